from dataclasses import replace

import numpy as np
import pytest
import rainflow
from support import HOT_SPOT, ROOT, refusal

import genrbi
from genrbi.monitoring.sensing import ModeShapes, VirtualSensor

EXAMPLE = ROOT / "examples" / "monitoring"
GAUGES, MODES = EXAMPLE / "gauges.csv", EXAMPLE / "modes.csv"


def damage(cycles):
    return cycles.counts @ cycles.ranges_mpa**3


def true_damage():
    stress = np.loadtxt(EXAMPLE / "true_stress.csv", delimiter=",", skiprows=1)[:, 1]
    return sum(count * size**3 for size, count in rainflow.count_cycles(stress.tolist()))


def with_gauge_scaled(column, factor):
    table = np.loadtxt(GAUGES, delimiter=",", skiprows=1)
    table[:, column] *= factor
    return "\n".join([GAUGES.read_text().splitlines()[0], *(",".join(map(str, row)) for row in table)]).encode()


def test_the_example_files_are_the_scripts(cantilever, tmp_path):
    cantilever.write_files(tmp_path)
    assert (tmp_path / "modes.csv").read_text() == MODES.read_text()
    made, kept = (np.loadtxt(path, delimiter=",", skiprows=1) for path in (tmp_path / "gauges.csv", GAUGES))
    assert np.abs(made - kept).max() < 0.011


def test_the_cantilevers_hot_spot_matches_the_true_stress():
    cycles = genrbi.read_cycles(GAUGES, MODES)
    assert damage(cycles) == pytest.approx(true_damage(), rel=0.03)
    assert cycles.sensing.checked
    assert cycles.sensing.uncertainty < 0.02
    assert cycles.warnings == ()


def test_the_figures_of_a_gain_error_have_closed_forms():
    # Two gauges on one mode, of which the first reads 1.25 times too much.
    sensor = VirtualSensor(ModeShapes(("a", "b", "toe"), ("1",), np.array([[1.0], [1.0], [2.0]])), ["a", "b"], "toe")
    stress = np.random.default_rng(3).normal(40, 10, 2000)
    sensed = np.concatenate([sensor.add(piece) for piece in np.split(np.c_[1.25 * stress, stress], [700])])
    assert sensed == pytest.approx(2.25 * stress)
    first, second = sensor.quality()[0].gauges
    assert (first.trac, first.cod, second.cod) == pytest.approx((1, 1 - 0.2**2, 1 - 0.25**2))
    assert (first.bias, second.bias, first.cov) == pytest.approx((1.25, 0.8, 0), abs=2e-3)


@pytest.mark.parametrize(("gauge", "factor"), [(1, 0.7), (2, 0), (3, 1.3), (4, -1)])
def test_a_faulty_gauge_is_named_and_can_be_excluded(gauge, factor):
    record = with_gauge_scaled(gauge, factor)
    cycles = genrbi.read_cycles(record, MODES)
    assert [each.name for each in cycles.sensing.gauges if each.faulty] == [f"G{gauge}"]
    assert f"G{gauge} looks faulty" in cycles.warnings[0]
    assert damage(genrbi.read_cycles(record, MODES, exclude=f"g{gauge}")) == pytest.approx(true_damage(), rel=0.1)


def test_with_no_spare_gauge_quality_is_unchecked():
    cycles = genrbi.read_cycles(GAUGES, MODES, exclude="G2,G4,G6")
    assert (cycles.sensing.checked, cycles.sensing.cov) == (False, 0.3)
    assert "unchecked" in cycles.warnings[0]


def test_poor_modes_cannot_put_off_the_first_inspection_unnoticed(cantilever, database):
    """Li and Brennan's test case 2: here the table holds a wrong mode, and the ranges are under-predicted."""
    shapes = cantilever.stress_shapes()
    rows = zip([*cantilever.GAUGES, "toe"], shapes[:, 0] - 0.1 * shapes[:, 1], strict=True)
    poor = genrbi.read_cycles(GAUGES, ("location,mode 1\n" + "".join(f"{n},{v:.4f}\n" for n, v in rows)).encode())
    good = genrbi.read_cycles(GAUGES, MODES)
    assert damage(poor) < true_damage() / 2

    def after_a_year(cycles):
        year = replace(cycles, counts=cycles.counts * 3000, duration_s=31_557_600)
        return genrbi.update_from_monitoring(database, year, HOT_SPOT)

    naive, guarded = after_a_year(replace(poor, sensing=None)), after_a_year(poor)
    first = [min(each.after.inspection_years, default=20) for each in (guarded, after_a_year(good), naive)]
    assert first[0] <= first[1] < first[2]
    assert any("Virtual sensing is poor" in warning for warning in guarded.warnings)


@pytest.mark.parametrize(
    ("modes", "options", "field", "words"),
    [
        (MODES, {"exclude": "G1,G2,G3,G4"}, "modes", "ill-conditioned"),
        (b"name,mode 1,mode 2\nG1,1,2\nG2,0.5,1.001\nG3,0.2,0.4\ntoe,2,1\n", {}, "modes", "ill-conditioned"),
        (b"name,mode 1\nG1,1e-4\nG2,2e-4\ntoe,1\n", {}, "modes", "ill-conditioned"),
        (b"name,mode 1\nG1,1\nG2,\ntoe,1\n", {}, "modes", "B3"),
        (b"name,mode 1\nG1,1\nG1,2\ntoe,1\n", {}, "modes", "row 3"),
        (b"name,mode 1,unit\nG1,1,microstrain\ntoe,1,MPa\n", {}, "modes", "mixes units"),
        (b"name,mode 1\nG1,1\ntoe,1\nheel,2\n", {}, "channel", "required"),
        (MODES, {"use_modes": "4"}, "use_modes", "no mode"),
        (MODES, {"exclude": "G9"}, "exclude", "not a gauge"),
    ],
)
def test_refusals(modes, options, field, words):
    problem = refusal(genrbi.read_cycles, GAUGES, modes, **options)
    assert problem.field == field
    assert words in problem.message


def test_a_column_of_positions_is_not_a_mode():
    modes = b"Beam model\nlocation;x (m);Mode 1\n;m;MPa\nG1;3;0,5\ntoe;0;1,5\nheel;1;1\n"
    assert genrbi.read_cycles(b"G1\n0\n10\n", modes, channel="Toe").ranges_mpa == pytest.approx([30])


def test_the_mode_tables_columns_can_come_in_any_order():
    modes = b"mode 1,where,mode 2,static\n1,a,0,7\n0,b,1,7\n2,toe,3,7\n"
    cycles = genrbi.read_cycles(b"a,b\n0,0\n10,1\n", modes)
    assert cycles.ranges_mpa == pytest.approx([23])
    assert any("static" in warning for warning in cycles.warnings)
