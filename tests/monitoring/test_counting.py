import numpy as np
import pytest
import rainflow
from hypothesis import given
from hypothesis import strategies as st
from support import refusal

import genrbi


def pairs(cycles):
    return list(zip(cycles.ranges_mpa.tolist(), cycles.counts.tolist(), strict=True))


def in_pieces(record, cuts):
    counter = genrbi.CycleCounter()
    for piece in np.split(np.array(record, float), sorted(cuts)):
        counter.add(piece)
        counter.cycles()
    return counter.cycles()


def test_the_astm_e1049_example():
    cycles = genrbi.count_cycles([-2, 1, -3, 5, -1, 3, -4, 4, -2], sampling_rate_hz=2)
    assert pairs(cycles) == [(3, 0.5), (4, 1.5), (6, 0.5), (8, 1), (9, 0.5)]
    assert cycles.duration_s == 4.5


@pytest.mark.parametrize(
    ("record", "expected"),
    [([3], []), ([3, 3, 3], []), ([1, 4], [(3, 0.5)]), ([5, 5, 4, 2, 2], [(3, 0.5)])],
)
def test_flat_and_monotonic_records(record, expected):
    assert pairs(genrbi.count_cycles(record)) == expected


@given(
    st.lists(st.integers(-5, 5) | st.floats(-500, 500, width=32), min_size=3, max_size=80),
    st.lists(st.integers(0, 80), max_size=3),
)
def test_agrees_with_the_rainflow_package_however_the_record_is_cut(record, cuts):
    assert pairs(in_pieces(record, cuts)) == [pair for pair in rainflow.count_cycles(record) if pair[0]]


def test_a_ring_down_longer_than_a_block_agrees_with_the_rainflow_package():
    record = np.r_[np.linspace(90, 1, 40_000) * (-1) ** np.arange(40_000), 200]
    assert pairs(genrbi.count_cycles(record)) == rainflow.count_cycles(record.tolist())


def test_many_ranges_are_binned_upward_whatever_the_cuts():
    record = np.random.default_rng(1).normal(0, 20, 330_000)
    cycles = genrbi.count_cycles(record)
    assert cycles.binned
    assert "rounded up" in cycles.warnings[0]
    assert pairs(in_pieces(record, [1, 99_999, 310_001])) == pairs(cycles)
    ranges, counts = np.array(rainflow.count_cycles(record.tolist())).T
    ratios = np.repeat(cycles.ranges_mpa, (2 * cycles.counts).astype(int)) / np.repeat(ranges, (2 * counts).astype(int))
    assert 1 <= ratios.min() <= ratios.max() <= 1.001


@pytest.mark.parametrize("bad", [np.nan, np.inf, -1e300])
def test_a_bad_sample_is_named_and_changes_nothing(bad):
    counter = genrbi.CycleCounter()
    counter.add([0, 5])
    assert "sample 4" in refusal(counter.add, [90, bad]).message
    assert pairs(counter.cycles()) == [(5, 0.5)]


@pytest.mark.parametrize("bad", [[[1, 2], [3, 4]], [[1], [2, 3]], ["a"], 3, np.ma.masked_equal([1, 2], 2)])
def test_only_a_series_of_numbers_is_counted(bad):
    assert refusal(genrbi.count_cycles, bad).field == "stress_mpa"
