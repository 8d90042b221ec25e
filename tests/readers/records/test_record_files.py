"""Files as loggers and programs write them. Most hold ASTM E1049's example, times ten."""

from pathlib import Path

import pytest
from support import refusal

import genrbi

FILES = Path(__file__).parent / "files"
# Σ n·S³ of the standard's count: half cycles of 30, 60 and 90, one and a half of 40, and one of 80.
STRESS = 0.5 * 30**3 + 1.5 * 40**3 + 0.5 * 60**3 + 80**3 + 0.5 * 90**3
STRAIN = STRESS * (5 * 0.21) ** 3


def damage(cycles):
    return cycles.counts @ cycles.ranges_mpa**3


def notice(cycles, code):
    return next(each for each in cycles.notices if each.code == code)


@pytest.mark.parametrize(
    ("name", "options", "expected"),
    [
        ("hash-header.txt", {"channel": "weld", "sampling_rate_hz": 10}, STRESS),
        ("row-names.txt", {"channel": "weld", "sampling_rate_hz": 10}, STRESS),
        ("spaced-name.txt", {"channel": "Toe"}, STRESS),
        ("double-tab.tsv", {"channel": "G2"}, STRESS),
        ("sentinel.dat", {"skip_gaps": True}, STRAIN),
        ("overrange.dat", {"skip_gaps": True}, STRAIN),
        ("toa5-no-unit.dat", {"unit": "microstrain", "channel": "SG1", "skip_gaps": True}, STRAIN),
        ("toa5-min.dat", {"channel": "SG1"}, STRAIN),
        ("catman.asc", {"channel": "SG1"}, STRAIN),
        ("toa5-array.dat", {"channel": "Strain(1)"}, STRAIN),
        ("midnight.dat", {}, STRAIN),
        ("plain-strain.lvm", {"channel": "Gauge", "unit": "m/m"}, STRAIN),
        ("plain-strain.lvm", {}, STRAIN),
        ("lvm.lvm", {"channel": "Gauge"}, STRESS),
        ("dated-title.csv", {}, STRESS),
        ("spaced-unit.txt", {}, STRESS),
        ("hash-header-timed.txt", {}, STRESS),
        ("date-and-time.csv", {}, STRESS),
        ("local-stamps.csv", {}, STRESS),
        ("si-unit.csv", {}, STRESS),
        ("fortran.txt", {}, STRESS),
        ("temperature-t.csv", {"channel": "Stress"}, STRESS),
        ("bracket-name.csv", {"unit": "mpa"}, STRESS),
    ],
)
def test_a_file_gives_the_standards_count(name, options, expected):
    cycles = genrbi.read_cycles(FILES / name, **options)
    assert damage(cycles) == pytest.approx(expected)
    assert cycles.duration_s == pytest.approx(0.9)


def test_rounded_times_take_the_sampling_rate():
    cycles = genrbi.read_cycles(FILES / "coarse-time.csv", sampling_rate_hz=200)
    assert (damage(cycles), cycles.duration_s) == pytest.approx((STRESS, 0.045))


def test_counted_ranges_are_not_counted_again():
    assert damage(genrbi.read_cycles(FILES / "histogram.csv")) == pytest.approx(4.7637e9)


@pytest.mark.parametrize(
    ("name", "options", "words"),
    [
        ("sentinel.dat", {}, "row 9 holds -7999"),
        ("overrange.dat", {}, "row 9"),
        ("toa5-no-unit.dat", {"unit": "microstrain"}, "row 10"),
        ("title-unit.lvm", {"channel": "Gauge"}, "volts"),
        ("title-unit.lvm", {"unit": "mpa"}, "volts"),
        ("bracket-name.csv", {}, "north"),
        ("coarse-time.csv", {"sampling_rate_hz": 2000}, "differs"),
    ],
)
def test_a_file_is_refused(name, options, words):
    assert words in str(refusal(genrbi.read_cycles, FILES / name, **options))


@pytest.mark.parametrize(
    ("name", "options", "code", "words"),
    [
        ("numeric-preamble.txt", {"unit": "mpa"}, "first_sample_in_doubt", "Row 2 holds 200"),
        ("sentinel.dat", {"skip_gaps": True}, "no_reading", "-7999 in row 9"),
        ("catman.asc", {}, "encoding_guessed", "cp1252"),
        ("plain-strain.lvm", {"unit": "microstrain"}, "range_too_small", "a million times"),
        ("bracket-name.csv", {"unit": "mpa"}, "unit_in_doubt", "north"),
        ("lvm.lvm", {"youngs_modulus_mpa": 70_000}, "option_not_used", "youngs_modulus_mpa"),
    ],
)
def test_a_doubt_is_named(name, options, code, words):
    cycles = genrbi.read_cycles(FILES / name, **options)
    assert words in notice(cycles, code).message
    assert notice(cycles, code).message in cycles.warnings


def test_the_account_names_the_column_its_unit_its_times_and_what_was_not_read():
    cycles = genrbi.read_cycles(FILES / "toa5-min.dat", channel="SG1")
    assert cycles.warnings == ()
    for words in ("'SG1'", "microstrain", "210000 MPa", "'TIMESTAMP'", "0.1 s apart"):
        assert words in notice(cycles, "record_read").message
    assert "'RECORD', 'BattV_Min'" in notice(cycles, "column_not_read").message
