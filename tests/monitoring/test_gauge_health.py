import io
import json

import numpy as np
import pytest
from support import HOT_SPOT, ROOT, refusal

import genrbi
from genrbi.readers.records import formats

YEAR_S = 31_557_600
SAMPLES = 120_000


def sea(seed=1, calmest=0.3):
    """Narrow-band waves of ten samples each, under weather that changes gradually."""
    random = np.random.default_rng(seed)
    places = np.arange(SAMPLES)
    weather = np.interp(places, places[::1000], calmest + 6 * random.weibull(1.5, SAMPLES // 1000))
    heights = np.interp(places, places[::30], random.rayleigh(1, SAMPLES // 30))
    return weather * heights * np.sin(0.6 * places + np.cumsum(random.normal(0, 0.05, SAMPLES)))


def read(stress, **options):
    np.save(file := io.BytesIO(), stress)
    return genrbi.read_cycles(file.getvalue(), **{"unit": "mpa", "sampling_rate_hz": 10} | options)


def alarms(answer):
    return {notice.code: notice.level for notice in answer.notices if notice.level != "info"}


def dead_after_two_months(value=0.0):
    return np.where(np.arange(SAMPLES) < SAMPLES // 6, sea(), value)


def faded():
    return sea() * np.interp(np.arange(SAMPLES), [30_000, 50_000, 70_000, 90_000], [1, 0.002, 0.002, 1])


SOUND = {
    "fine": sea(),
    "coarse": np.round(sea()),
    "very coarse": 5 * np.round(sea(calmest=0) / 5),
    "coarse, mostly at rest": 5 * np.round(np.random.default_rng(3).normal(size=SAMPLES) ** 3 / 6),
    "coarse, with a long calm": np.round(faded()),
    "fine, with a long calm": faded(),
    "coarse and oversampled": np.round(np.interp(np.arange(SAMPLES) / 200, np.arange(SAMPLES), sea())),
    "each value held": np.repeat(sea()[:2000], 50),
    "constant amplitude": 50 * np.sin(np.arange(SAMPLES) * np.pi / 10),
    "constant amplitude, coarse": np.round(10.4 * np.sin(np.arange(SAMPLES) / 100)),
    "one block again and again": np.tile([-20, 10, -30, 50, -10, 30, -40, 40, -20], 500),
    "white noise": np.random.default_rng(3).normal(0, 20, SAMPLES).round(1),
    "Weibull ranges": np.random.default_rng(3).weibull(0.8, SAMPLES) * np.resize([4, -4], SAMPLES),
}


@pytest.mark.parametrize("kind", SOUND)
def test_a_sound_gauge_gets_no_alarm(kind):
    assert alarms(read(SOUND[kind])) == {}
    assert alarms(genrbi.count_cycles(SOUND[kind])) == {}


@pytest.mark.parametrize("piece", [2**20, 7001])
@pytest.mark.parametrize(
    "stress", [dead_after_two_months(), dead_after_two_months(300), dead_after_two_months().round()]
)
def test_a_dead_gauge_is_a_gap(stress, piece, monkeypatch):
    monkeypatch.setattr(formats, "PIECE", piece)
    assert "to row 120000" in refusal(read, stress).message
    cycles = read(stress, skip_gaps=True)
    assert alarms(cycles) == {"gauge_frozen": "danger", "gaps_skipped": "caution"}
    assert cycles.duration_s == pytest.approx(2000, abs=1)
    assert cycles.ranges_mpa[-1] == pytest.approx(np.ptp(stress[:20_000]))


def test_a_short_freeze_is_a_gap_unless_it_is_said_to_be_real():
    stress = sea()
    stress[5000:5100] = stress[5000]
    assert "from row 5001 to row 5100" in refusal(read, stress).message
    assert read(stress, skip_gaps=True).duration_s == pytest.approx(11_990.1)
    kept = read(stress, keep_flat=True)
    assert kept.duration_s == pytest.approx(12_000)
    assert alarms(kept) == {"gauge_frozen": "caution"}


def test_a_dead_gauge_that_reads_noise_is_named():
    noise = np.random.default_rng(2).normal(0, 0.02, SAMPLES)
    assert alarms(read(dead_after_two_months() + noise)) == {"gauge_quiet": "caution"}


@pytest.mark.parametrize(
    "stress",
    [
        sea().clip(-15, 15),
        sea().clip(None, 30),
        sea().clip(-15, 15).round(),
        (50 * np.sin(np.arange(SAMPLES) / 101)).clip(-30, 30),
    ],
)
def test_clipping_is_a_danger(stress):
    assert alarms(read(stress)) == {"gauge_clipped": "danger"}


def test_a_lone_spike_is_named_and_still_counted():
    stress = sea()
    stress[777] = 400
    cycles = read(stress)
    assert [(notice.code, notice.row) for notice in cycles.notices if notice.level != "info"] == [("gauge_spike", 778)]
    assert cycles.ranges_mpa[-1] == pytest.approx(np.ptp(stress))


def test_a_record_with_no_unit_never_relaxes_the_plan_unannounced(database):
    """Its numbers may be ksi, which are seven times as large."""
    text = "\n".join(map(str, sea() / 3)).encode()
    cycles = genrbi.read_cycles(text, sampling_rate_hz=SAMPLES / YEAR_S)
    result = genrbi.update_from_monitoring(database, cycles, HOT_SPOT)
    assert len(result.after.inspection_years) < len(result.before.inspection_years)
    assert (result.after.status, "no stated unit" in result.warnings[0]) == ("in_doubt", True)


@pytest.mark.parametrize("stress", [dead_after_two_months(), sea().clip(-15, 15)], ids=["dead", "clipped"])
def test_a_faulty_year_never_relaxes_the_plan_unannounced(database, stress):
    rate_hz = SAMPLES / YEAR_S
    from_file = read(stress, sampling_rate_hz=rate_hz, skip_gaps=True)
    saved = genrbi.read_cycles(json.dumps(from_file.to_dict()).encode())
    assert saved.notices == from_file.notices
    for cycles in (from_file, saved, genrbi.count_cycles(stress, sampling_rate_hz=rate_hz)):
        result = genrbi.update_from_monitoring(database, cycles, HOT_SPOT)
        assert "PUT OFF" in result.warnings[0]
        assert alarms(result.after)["inspection_put_off"] == "danger"
        assert result.after.status != "met"
        assert result.to_dict()["notices"][0]["level"] == "danger"


def test_one_gauge_of_several_that_dies_is_named():
    example = ROOT / "examples" / "monitoring"
    header, *lines = (example / "gauges.csv").read_text().splitlines()
    lines[1000:] = [line.rpartition(",")[0] + ",0" for line in lines[1000:]]
    record = "\n".join([header, *lines]).encode()
    assert "'G6' looks frozen" in refusal(genrbi.read_cycles, record, example / "modes.csv").message
    assert genrbi.read_cycles(record, example / "modes.csv", skip_gaps=True).samples == 1000
    assert genrbi.read_cycles(record, example / "modes.csv", exclude="G6").warnings == ()


def test_a_warning_without_a_code_stays_a_caution():
    cycles = genrbi.read_cycles(b'{"ranges_mpa": [1], "counts": [1], "warnings": ["Mind this."]}')
    assert cycles.warnings == ("Mind this.",)
    assert alarms(cycles) == {"record_warning": "caution"}
