"""Where a record could be read in two ways, it gives the greater damage, has a danger, or is refused."""

import json

import pytest
from support import ROOT, refusal, run_cli, workbook

import genrbi
from genrbi.readers.load_tables import read_load_table
from genrbi.readers.records import formats
from genrbi.readers.records.cells import SampleReader

YEAR_S = 31_557_600
WAVES = "0\n50\n-10\n20\n"


def read(text, **options):
    return genrbi.read_cycles(text if isinstance(text, bytes) else text.encode(), **options)


def levels(cycles):
    return {notice.code: notice.level for notice in cycles.notices}


@pytest.mark.parametrize(
    "text",
    [
        "time stress\n.00000+0 -.20000+2\n.10000+0 .10750+3\n.20000+0 .61204-1\n",
        "time;stress\n0.0D0;-2.0D1\n1.0D-1;1.075D2\n2.0D-1;0.61204D-1\n",
        ".00000+00,-.20000+02\n.10000+00,.10750+03\n.20000+00,.61204-01\n",
        "time,stress\n0,-20\n0.1,107.5\n0.2,6.1204-2\n",
    ],
)
def test_fortran_numbers_in_a_record(text):
    cycles = read(text)
    assert cycles.ranges_mpa == pytest.approx([107.5 - 0.061204, 127.5])
    assert cycles.duration_s == pytest.approx(0.3)


@pytest.mark.parametrize(
    ("text", "row"),
    [
        ("time,stress\n0,1.5\n0.1,******\n0.2,2.5\n", 3),
        ("time stress\n0.0 1.5\n0.1******\n0.2 2.5\n0.3 1.5\n", 3),
        ("time stress\n0.0 1.5\n0.1-123.5\n0.2 2.5\n0.3 1.5\n", 3),
        ("time stress\n0.0 1.5\n0.11234.5\n0.2 2.5\n0.3 1.5\n", 3),
        ("time stress\n0.0******\n0.1 1.5\n0.2 2.5\n0.3 1.5\n", 2),
        ("time stress\n0.0 ******\n0.1 1.5\n0.2 2.5\n", 2),
        ("stress\n******\n1.5\n2.5\n", 2),
        ("******\n1.5\n2.5\n", 1),
        ("1.5\n2.5\n******\n", 3),
    ],
)
def test_an_overflow_is_never_skipped_as_a_gap(text, row):
    said = str(refusal(read, text, skip_gaps=True))
    assert f"row {row}:" in said
    assert "the largest stress" in said


def test_a_ruled_line_of_stars_is_no_overflow():
    assert read(f"**** Leg B ****\nstress (MPa)\n{'*' * 40}\n{WAVES}").ranges_mpa[-1] == 60


@pytest.mark.parametrize(
    ("text", "options", "code", "level"),
    [
        (WAVES + "INF\n0\n", {"skip_gaps": True}, "no_reading", "danger"),
        (WAVES + "∞\n0\n", {"skip_gaps": True}, "no_reading", "danger"),
        (WAVES + "7999\n0\n", {"skip_gaps": True, "missing_value": -9999}, "no_reading", "danger"),
        (WAVES + "-9999\n0\n", {"skip_gaps": True, "missing_value": -9999}, "no_reading", "caution"),
        ("Sampling rate: 200 Hz\nG1\n" + WAVES, {"sampling_rate_hz": 20}, "rate_in_doubt", "danger"),
        ("Sampling rate: 20 Hz\nG1\n" + WAVES, {"sampling_rate_hz": 200}, "rate_in_doubt", "caution"),
        ("All in ksi\nG1\n" + WAVES, {"unit": "mpa"}, "unit_in_doubt", "danger"),
        ("G1 (kgf/mm2)\n" + WAVES, {"unit": "mpa"}, "unit_in_doubt", "danger"),
        ("All in kPa\nG1\n" + WAVES, {"unit": "mpa"}, "unit_in_doubt", "caution"),
        ("Strain gauge\nG1\n" + WAVES, {"unit": "mpa"}, "unit_in_doubt", "caution"),
        ("10,900\n20,90\n30,9\n", {}, "no_reversals", "danger"),
        ("time,G1\n" + "".join(f"12:{i // 100:02},{i % 7}\n" for i in range(400)), {}, "times_rounded", "danger"),
        ("Cycles per day\nrange,n\n10,9\n", {}, "counts_in_doubt", "danger"),
        ("Millions of cycles\nrange,n\n10,9\n", {}, "counts_in_doubt", "danger"),
        ("Annual cycles\nrange,count\n10,9\n", {"duration_s": 2 * YEAR_S}, "counts_in_doubt", "danger"),
        ("Annual cycles\nrange,count\n10,9\n", {"duration_s": YEAR_S}, "counts_in_doubt", None),
        ("Monthly report at 1000 Hz\nrange,n\n10,9\n", {}, "counts_in_doubt", None),
    ],
    ids=lambda value: value[:20] if isinstance(value, str) else "",
)
def test_a_doubt_is_a_danger_where_the_other_reading_does_more_damage(text, options, code, level):
    assert levels(read(text, **options)).get(code) == level


def test_a_spreadsheets_dates_are_not_taken_for_seconds():
    rows = "".join(f"{45717.5 + i / 86400},{i % 3}\n" for i in range(9))
    assert "in days" in refusal(read, "time,G1\n" + rows).message
    assert read("time (d),G1\n" + rows).duration_s == pytest.approx(9)


def test_of_two_rates_in_the_titles_the_higher_is_taken():
    assert read("Sampling rate: 1 Hz (wind)\nSampling rate: 20 Hz (gauges)\nG1\n" + WAVES).duration_s == 0.2


@pytest.mark.parametrize(
    ("text", "ranges_mpa"),
    [
        ("Bin,Amplitude (MPa),Cycles\n1,5,900\n2,10,90\n", [10, 20]),
        ("Bin,From,To,Cycles\n1,0,10,900\n2,10,20,90\n", [10, 20]),
        ("Bin,Frequency\n10,900\n20,90\n", [10, 20]),
        ("Half range,Cycles\n5,900\n10,90\n", [10, 20]),
        ("Δσ/2 (MPa),Cycles\n5,900\n10,90\n", [10, 20]),
        ("from,to,count\n20,10,90\n10,0,900\n", [10, 20]),
        ("from,to,count\n0,15,900\n10,20,90\n", [15, 20]),
        ("minimum,maximum,count\n0,10.01,900\n10,20,90\n", [10.01, 20]),
        ("left,right,count\n-0.5,10,900\n10,20,90\n", [10.5, 20]),
        ("minimum,maximum,count\n40,50,900\n35,55,90\n", [10, 20]),
        ("range,cycles\n20-10,90\n10-0,900\n", [10, 20]),
        ("range,cycles,kind\n10,900,total\n20,90,total\n", [10, 20]),
        ("range cycles\n.50000-1 .90000+3\n.20000+2 .90000+2\n", [0.05, 20]),
        ("range,cycles\n2.5000-5,900\n5-10,90\n", [5, 10]),
    ],
)
def test_a_tables_ranges_are_never_understated(text, ranges_mpa):
    cycles = read(text)
    assert cycles.ranges_mpa == pytest.approx(ranges_mpa)
    assert cycles.counts.tolist() == [900, 90]


@pytest.mark.parametrize(
    ("text", "options", "words"),
    [
        ("Bin,Stress (MPa),Cycles\n1,10,900\n2,20,90\n", {}, "no column is named as their ranges"),
        ("range,cycles (1000)\n10,9\n", {}, "scaled counts"),
        ("range,cycles per day\n10,9\n20,1\n", {"channel": "cycles per day"}, "scaled counts"),
        ("range,cycles\n10,******\n", {}, "stars"),
        ("range\tcycles\n10\t900.000\n20\t90.000\n", {}, "could be 900 or 900000"),
        ("G1 (µε)\n980\n1.250\n-400\n", {}, "could be 1.25 or 1250"),
        ("time,stress\n0,1.5\n0.1,2.5-3\n", {"skip_gaps": True}, "could be a range"),
        (
            "LabVIEW Measurement\t\nX_Unit_Label\tms\n***End_of_Header***\nX_Value\tG1\n0\t1\n0.5\t2\n",
            {},
            "not against seconds",
        ),
    ],
)
def test_what_could_understate_the_damage_is_refused(text, options, words):
    assert words in str(refusal(read, text, **options))


def test_a_point_in_a_late_row_may_group_thousands_unless_other_rows_show_that_it_does_not(monkeypatch):
    monkeypatch.setattr(formats, "PIECE", 1000)
    calm = "".join(f"{i % 90}\n" for i in range(50_000))
    assert "row 50001" in refusal(read, calm + "1.250\n").message
    assert read(calm + "1.250\n", decimal="comma").ranges_mpa[-1] == 1250
    monkeypatch.delattr(SampleReader, "tolerant")  # Clean records are not read cell by cell.
    assert read(calm + "100.250\n0.5\n").ranges_mpa[-1] == 100.25
    assert read("1.250\n100.250\n").ranges_mpa[-1] == 99


def test_a_workbooks_own_numbers_are_not_in_doubt():
    assert read(workbook(data=[["range", "cycles"], [10, 900.125]])).counts.tolist() == [900.125]


def test_a_load_with_grouped_thousands_is_not_read_as_a_small_one():
    assert "could be 12.5 or 12500" in refusal(read_load_table, b"H\tT\tshear\n5\t8\t900\n25\t14\t12.500\n").message


def test_a_years_counts_are_not_spread_over_a_duration_that_is_given_later():
    saved = json.dumps(read("range,cycles per year\n10,900\n").to_dict())
    assert refusal(read, saved, duration_s=2 * YEAR_S).field == "duration_s"


def test_a_sensed_record_keeps_its_gauges_cautions(tmp_path):
    example = ROOT / "examples" / "monitoring"
    header, *lines = (example / "gauges.csv").read_text().splitlines()
    lines[-1] = lines[-1].rpartition(",")[0] + ",-9999"
    (gauges := tmp_path / "gauges.csv").write_text("\n".join([header, *lines]))
    sensed = tmp_path / "sensed.csv"
    flags = "--modes", example / "modes.csv", "--skip-gaps", "--missing-value=-9999", "--output", sensed
    assert run_cli("monitor", "sense", gauges, *flags).code == 0
    assert levels(genrbi.read_cycles(sensed))["no_reading"] == "caution"
