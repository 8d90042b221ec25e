import numpy as np
import pytest
from scipy import stats
from support import refusal

from genrbi.inspection.detection import NDT_METHODS, DetectionCurve

SIZES = np.array([0.05, 0.5, 3.0, 40.0])


@pytest.mark.parametrize(
    ("name", "x0", "b"),
    [
        ("mpi_good", 0.41, 1.43),
        ("mpi_above_water", 0.45, 0.90),
        ("mpi_underwater", 1.16, 0.90),
        ("ultrasonic", 0.410, 0.642),
        ("visual_easy", 15.78, 1.079),
        ("visual_moderate", 37.15, 0.954),
        ("visual_difficult", 83.03, 1.079),
    ],
)
def test_li_and_brennan_tables_1_and_2(name, x0, b):
    seen = 10 * SIZES if name.startswith("visual") else SIZES
    quiet = NDT_METHODS[name].probability_of_no_indication(SIZES, 10 * SIZES)
    assert quiet == pytest.approx(stats.fisk.sf(seen, b, scale=x0), rel=1e-6)


def test_false_indications_add_to_what_is_missed():
    curve = DetectionCurve(form="exponential", mean_mm=1.95, false_indication=0.1)
    found = stats.expon.cdf(SIZES, scale=1.95)
    assert 1 - curve.probability_of_no_indication(SIZES, SIZES) == pytest.approx(found + (1 - found) * 0.1, rel=1e-6)


def test_a_table_starts_at_the_origin_and_stays_level():
    curve = DetectionCurve(form="table", sizes_mm=(1, 5), probabilities=(0.5, 0.9))
    assert curve.probability_of_miss(SIZES) == pytest.approx([0.975, 0.75, 0.3, 0.1])


@pytest.mark.parametrize(
    ("curve", "field"),
    [
        ({"form": "exponential"}, "mean_mm"),
        ({"form": "exponential", "mean_mm": 1, "b": 1}, "b"),
        ({"form": "table", "sizes_mm": [2, 1], "probabilities": [0.1, 0.2]}, "sizes_mm"),
        ({"form": "table", "sizes_mm": [1, 2], "probabilities": [50, 90]}, "probabilities"),
        ({"form": "table", "sizes_mm": [1, 2], "probabilities": [0.5]}, "probabilities"),
    ],
)
def test_a_wrong_curve_is_refused(curve, field):
    assert refusal(DetectionCurve.parse, curve).field == field


def test_leiras_signal_and_noise():
    stated = {"signal_mean": [0.8, 0.1], "signal_std": [0.3, -0.01], "noise_std": 0.5, "false_call_rate": 0.01}
    curve, sizes = DetectionCurve.parse({"form": "signal_noise", **stated}), np.array([0, 2, 8.0])
    expected = stats.norm.cdf(stats.norm.isf(0.01, scale=0.5), 0.8 + 0.1 * sizes, 0.3 - 0.01 * sizes)
    assert curve.probability_of_no_indication(sizes, sizes) == pytest.approx(expected, rel=1e-6)
    assert curve.probability_of_miss(np.array([30, 50, np.inf], np.float32)).tolist() == [0, 0, 0]
