"""Fortran's numbers, fractions of an inch and mils, and the ranges and dates that look like them."""

import pytest
from hypothesis import given
from hypothesis import strategies as st

from genrbi.readers.numbers import CellError, NumberReader
from genrbi.readers.units import LENGTH, LOSS_RATE, RATIO, YEARS


def read(cell, units=RATIO, column_unit=""):
    return NumberReader([cell], ",").read(cell, units, column_unit)


@pytest.mark.parametrize(
    ("cell", "expected"),
    [
        (".61204-1", 0.061204),
        (".10750+1", 1.075),
        ("-.10750+03", -107.5),
        ("6.1204-2", 0.061204),
        ("0.12345-102", 0.12345e-102),
        ("0.123-102", 0.123e-102),
        (".612-01", 0.0612),
        (".108+1", 1.08),
        (".00000+0", 0),
        ("1.2D-3", 0.0012),
        ("1.d2", 100),
    ],
)
def test_fortran_numbers(cell, expected):
    assert read(cell) == expected


@pytest.mark.parametrize(
    "cell",
    [
        *("10-12", "1.5-2", "2.5-3", "0.25-1", "0.125-1", ".5-1", "0.0001-1", "0.5-100", "12.5000-15", "9.5+3"),
        *("2024-05", "1.2024-2025", "1.10.2024-3", "0.1000-0.2000", ".61204-1-2", ".61204 -1", "1.2D", "10³", "25¹"),
    ],
)
def test_a_range_a_date_or_a_footnote_is_no_number(cell):
    with pytest.raises(CellError, match="not a number"):
        read(cell)


@given(st.integers(0, 9999), st.integers(0, 2), st.integers(0, 999))
def test_no_range_as_people_type_it_is_read(low, decimals, high):
    with pytest.raises(CellError):
        read(f"{low / 100:.{decimals}f}-{high}")


def test_d_after_a_number_is_still_days():
    assert read("730.5d", YEARS) == 2


@pytest.mark.parametrize(
    ("cell", "column_unit", "expected_mm"),
    [
        ("5/8", "in", 15.875),
        ("1 1/4", "inches", 31.75),
        ('1-1/4"', "", 31.75),
        ("1-1/4 in.", "in", 31.75),
        ("⅝", "in", 15.875),
        ("1¼″", "", 31.75),
        ("1 ¼”", "", 31.75),
        ("11/16", "in", 17.4625),
        ("110", "mils", 2.794),
        ("110 thou", "", 2.794),
    ],
)
def test_fractions_and_thousandths_of_an_inch(cell, column_unit, expected_mm):
    assert read(cell, LENGTH, column_unit) == expected_mm


@pytest.mark.parametrize(
    ("cell", "column_unit", "cause"),
    [
        ("5/8", "", "only in inches"),
        ("5/8", "mm", "only in inches"),
        ("5/8 mm", "in", "only in inches"),
        ('5/8"', "mm", "its column is in mm"),
        *((cell, "in", "nor a fraction") for cell in ("10/12", "12/16", "11/4", "1/0")),
        *((cell, "in", "not a number") for cell in ("1/4-1/2", "5/8/24", "1.1/4", "-1/4", "1.¼")),
        ("0.3125-1", "in", "could be a range"),
        ("3 mil", "", "write mils or mm"),
        ("******", "", "too large for its column"),
    ],
)
def test_a_length_in_doubt_is_refused(cell, column_unit, cause):
    with pytest.raises(CellError, match=cause):
        read(cell, LENGTH, column_unit)


@pytest.mark.parametrize("cell", ["4 mpy", "4 mils/yr", "4 mils per year", "4 thou/year", "0.004 in/yr", "0.004 ipy"])
def test_loss_rates_in_inches(cell):
    assert read(cell, LOSS_RATE) == 0.1016


def test_a_mil_a_year_could_be_a_millimetre():
    with pytest.raises(CellError, match="write mils or mm"):
        read("0.2 mil/yr", LOSS_RATE)
