"""Each kind of record, written in other ways. The weld's gauge holds ASTM E1049's example, times ten."""

import datetime
import io

import numpy as np
import pytest
from support import refusal, workbook

import genrbi

WELD = [-20, 10, -30, 50, -10, 30, -40, 40, -20]
COUNT = {30: 0.5, 40: 1.5, 60: 0.5, 80: 1, 90: 0.5}


def rows(form, part=slice(None)):
    """`i` counts from 0 and `n` from 1; `t` is the time, `w` the weld's stress and `r` another gauge's."""
    lines = [form.format(i=i, n=i + 1, t=i / 10, w=float(w), r=w / 10) + "\n" for i, w in enumerate(WELD)]
    return "".join(lines[part])


def stamped(form, start=datetime.datetime(2025, 2, 1, 23, 59, 59, 600_000)):
    return "".join(f"{start + datetime.timedelta(seconds=i / 10):{form}}{w}\n" for i, w in enumerate(WELD))


def savetxt(**keywords):
    np.savetxt(text := io.StringIO(), np.c_[np.arange(9) / 10, np.divide(WELD, 10), WELD], **keywords)
    return text.getvalue()


def lvm(x_columns, *segments, mark="."):
    head = f"LabVIEW Measurement\t\nSeparator\tTab\nDecimal_Separator\t{mark}\nX_Columns\t{x_columns}\n"
    return head + "Date\t2025/03/01\nTime\t12:00:00\n***End_of_Header***\t\n" + "".join(segments).replace(".", mark)


def segment(samples, start=0.0, clock="12:00:00", units="Volts\tMPa", step=0.1):
    return (
        f"\t\nChannels\t2\t\t\nSamples\t9\t9\t\nDate\t2025/03/01\t2025/03/01\t\nTime\t{clock}\t{clock}\t\n"
        f"Y_Unit_Label\t{units}\t\nX_Dimension\tTime\tTime\t\nX0\t{start:E}\t{start:E}\t\nDelta_X\t{step}\t{step}\t\n"
        f"***End_of_Header***\t\t\t\nX_Value\tref\tweld\tComment\n{samples}"
    )


def catman(names, units, steps, samples):
    head = "HBM_CATMAN_DATAFILE_40\n\n01.03.2025\n12:00\nCHANNELS: 3\nSEPARATOR: 59\nMAXLINES: 9\n\n"
    return f"{head}{names}\n{units}\n{steps}\n1;2;3\nSensor;Sensor;Sensor\n\n{samples.replace('.', ',')}"


def count_of(cycles):
    return dict(zip(cycles.ranges_mpa.round(6).tolist(), cycles.counts.tolist(), strict=True))


def read(text, **options):
    return genrbi.read_cycles(text if isinstance(text, bytes) else text.encode(), **options)


EARLY, LATE = slice(5), slice(5, None)
TOA5 = '"TOA5","Rig","CR6"\n"TIMESTAMP","RECORD","weld"\n"TS","RN","MPa"\n"","","Smp"\n'
TIMED = {
    "savetxt": savetxt(header="time ref weld"),
    "savetxt, commas in the header only": savetxt(header="time (s), ref (MPa), weld (MPa)"),
    "savetxt, commas in the rows only": savetxt(header="time ref weld", delimiter=","),
    "savetxt, titles and a footer": savetxt(header="Leg B\n2025-03-01\nt [s] ref [MPa] weld [MPa]", footer="end"),
    "savetxt, units row": savetxt(header="time ref weld\ns MPa MPa", fmt="%.2f"),
    "savetxt, tabs": savetxt(header="time\tref\tweld", delimiter="\t"),
    "to_csv": ",time,ref,weld\n" + rows("{i},{t},{r},{w}"),
    "to_csv, time as the index": ",ref,weld\n" + rows("{t},{r},{w}"),
    "to_csv, dates as the index": ",ref,weld\n" + rows("2025-03-01 12:00:0{t}00+01:00,{r},{w}"),
    "to_csv, timedelta": "time,weld\n" + rows("0 days 00:00:0{t}00000,{w}"),
    "to_string": "   time  wave height  weld\n" + rows("{i}  {t:4}  {r:11} {w:5}"),
    "to_string, no index": " time wave height  weld\n" + rows("{t:5} {r:11} {w:5}"),
    "to_string, named index": "      ref  weld\ntime           \n" + rows("{t:<4} {r:4} {w:5}"),
    "to_string, dates": " " * 25 + "ref  weld\n" + rows("2025-03-01 12:00:0{t}00 {r:4} {w:5}"),
    "write.table": '"time" "wave height" "weld"\n' + rows('"{n}" {t} {r} {w}'),
    "write.table, no quotes": "time ref weld\n" + rows("{n} {t} {r} {w}"),
    "write.table, tabs": '"time"\t"weld"\t"ref"\n' + rows('"{n}"\t{t}\t{w}\t{r}'),
    "write.csv": '"","time","ref","weld"\n' + rows('"{n}",{t},{r},{w}'),
    "write.csv2": '"";"time";"ref";"weld"\n' + rows('"{n}";{t};{r};{w}').replace(".", ","),
    "units as words": "time s ref MPa weld MPa\n" + rows("{t} {r} {w}"),
    "a comment below the header": "time ref weld\n# zeroed last week\n" + rows("{t} {r} {w}"),
    "a rate in the title": "Sampling rate: 10 Hz\nref,weld\n" + rows("{r},{w}"),
    "ruled": "Time (s)  weld (MPa)\n--------  ----------\n" + rows("{t:8}  {w:10}"),
    "a stamp among spaces": "time weld ref\n" + rows("2025-03-01 12:00:0{t} {w} {r}"),
    "uneven tabs": "time\t\tref\tweld\n" + rows("{t}\t{r}\t\t{w}", EARLY) + rows("{t}\t\t\t{r}\t{w}", LATE),
    "stamp and elapsed time": "timestamp,elapsed (s),weld\n" + rows("2025-03-01T12:00:0{t},{t},{w}"),
    "a period in seconds": "time (s),wave period (s),weld\n" + rows("{t},8.5,{w}"),
    "T beside time": "time,T,weld\n" + rows("{t},8.{i},{w}"),
    "an unfilled comment": "time,weld,comment\n" + rows("{t},{w}"),
    "settings above": "Rate (Hz),10\nGauge factor,2.1\n2025-03-01\ntime,weld\n" + rows("{t},{w}"),
    "nanoseconds": "time (ns),weld\n" + rows("{i}00000000,{w}"),
    "day first": "time,weld\n" + stamped("%d/%m/%Y %H:%M:%S.%f,"),
    "month first": "time,weld\n" + stamped("%m/%d/%Y %I:%M:%S.%f %p,"),
    "two-digit year": "time;weld\n" + stamped("%d.%m.%y %H:%M:%S,%f;"),
    "named month": "time\tweld\n" + stamped("%b %d, %Y %H:%M:%S.%f\t"),
    "year first": "time,weld\n" + stamped("%Y/%m/%d %H:%M:%S.%f,"),
    "date and time": "Datum;Uhrzeit;weld\n" + stamped("%d.%m.%Y;%H:%M:%S,%f;"),
    "a clock past midnight": "time,weld\n" + stamped("%H:%M:%S.%f,"),
    "minutes and seconds": "time,weld\n" + rows("00:0{t},{w}"),
    "TOA5 twice": "".join(TOA5 + rows('"2025-03-01 12:00:0{t}",{i},{w}', part) for part in (EARLY, LATE)),
    "lvm, no X": lvm("No", segment(rows("\t{r}\t{w}"))),
    "lvm, decimal commas": lvm("One", segment(rows("{t:.3f}\t{r:.3f}\t{w:.3f}")), mark=","),
    "lvm, a comment": lvm("One", segment(rows("{t}\t{r}\t{w}\tstart", EARLY) + rows("{t}\t{r}\t{w}", LATE))),
    "lvm, segments": lvm("One", segment(rows("{t}\t{r}\t{w}", EARLY)), segment(rows("{t}\t{r}\t{w}", LATE), 0.5)),
    "lvm, segments from 0": lvm(
        "No", segment(rows("\t{r}\t{w}", EARLY)), segment(rows("\t{r}\t{w}", LATE), clock="12:00:00.5")
    ),
    "lvm, an X for each": lvm(
        "Multi",
        "\nChannels\t2\nY_Unit_Label\tVolts\t\tMPa\t\nDelta_X\t1\t\t0.1\t\n***End_of_Header***\n"
        "X_Value\tref\tX_Value\tweld\tComment\n" + rows("{i}\t{r}\t{t}\t{w}"),
    ),
    "lvm, a special block": lvm(
        "One", "***Start_Special***\nPacket_Notes\n1\t2\n***End_Special***\n", segment(rows("{t}\t{r}\t{w}"))
    ),
    "catman, rounded times last": catman(
        "ref;weld;Time  1 - default sample rate",
        "mm;N/mm²;s",
        "dt =100 ms;dt =100 ms;dt =100 ms",
        rows("{r:.3f};{w:.3f};{t:.0f};"),
    ),
    "catman, no times": catman("a;weld;b", "mm;MPa;mm", "dt =100 ms;dt =100 ms;dt =100 ms", rows("1;{w:.3f};2;")),
    "workbook": workbook(
        data=[
            ["Date", "Time", "weld"],
            *([datetime.date(2025, 3, 1), datetime.time(12, 0, 0, i * 100_000), w] for i, w in enumerate(WELD)),
        ]
    ),
}


@pytest.mark.parametrize("form", TIMED)
def test_the_named_gauge_is_counted_over_its_own_time(form):
    cycles = read(TIMED[form], channel="weld")
    assert count_of(cycles) == COUNT
    assert cycles.duration_s == pytest.approx(0.9)


@pytest.mark.parametrize(
    ("text", "options", "words"),
    [
        ("time,weld\n" + rows("{t},{r},{w}"), {}, "does not line up"),
        ("ref,weld,web\n" + rows("{r},{w}"), {}, "does not line up"),
        ("time wave height weld\n" + rows("{t} {r} {w}"), {}, "does not line up"),
        ("time ref weld\ns kPa\n" + rows("{t} {r} {w}"), {}, "does not line up"),
        ("time weld ref\n" + rows("{t} {w} {r}") + "0.9 4.0\n", {}, "row 11"),
        (TOA5 + rows('"2025-03-01 12:00:0{t}",{i},{r},{w}'), {}, "does not line up"),
        ("ref MPa weld MPa\n" + rows("{r} {r} {r} {w}"), {}, "does not line up"),
        ("Unit: V\ntime,weld\n" + rows("{t},{w}"), {}, "required"),
        ("time,weld (V)\n" + rows("{t},{w}"), {"unit": "mpa"}, "cannot be converted"),
        ("time,weld\n" + rows("{t},{w}"), {"unit": "kN"}, "microstrain"),
        ("t1 (s),ref,t2 (s),weld\n" + rows("{i},{r},{t},{w}"), {}, "more than one time column"),
        (lvm("No", segment(rows("\t{r}\t{w}")), segment(rows("\t{r}\t{w}"), clock="13:00:00")), {}, "comes 3599.2 s"),
        (lvm("No", segment(rows("\t{r}\t{w}")), segment(rows("\t{r}\t{w}"), units="Volts\tkPa")), {}, "other channels"),
    ],
    ids=lambda value: value if isinstance(value, str) and len(value) < 30 else "",
)
def test_what_could_be_misread_is_refused(text, options, words):
    assert words in str(refusal(read, text, channel="weld", **options))


@pytest.mark.parametrize(("unit", "mpa"), [("kPa", 1e-3), ("N/mm²", 1), ("ksi", 6.894757), ("mm/m", 210), ("%", 2100)])
def test_any_unit_can_be_an_option(unit, mpa):
    assert read("0\n100\n", unit=unit).ranges_mpa == pytest.approx([100 * mpa])


def test_labviews_default_step_gives_way_to_a_sampling_rate():
    cycles = read(lvm("No", segment(rows("\t{r}\t{w}"), step=1)), channel="weld", sampling_rate_hz=10)
    assert cycles.duration_s == pytest.approx(0.9)


@pytest.mark.parametrize("stated", [False, True])
@pytest.mark.parametrize(("rate_hz", "digits"), [(200, 2), (128, 2), (80, 2), (60, 2), (30, 2), (20, 0)])
def test_rounded_times_hide_no_gap_and_make_none(rate_hz, digits, stated):
    options = {"sampling_rate_hz": rate_hz} if stated else {}
    lines = [f"{i / rate_hz:.{digits}f},{WELD[i % 9]}\n" for i in range(2000)]
    assert read("time (s),stress\n" + "".join(lines), **options).duration_s == pytest.approx(2000 / rate_hz, rel=2e-3)
    del lines[1000:1100]
    assert "row 1002 " in refusal(read, "time (s),stress\n" + "".join(lines), **options).message


@pytest.mark.parametrize("code", ["-9999", "9999", "-999.25", "-6999", "32767", "9.9E37", "-INF", "NAN", "1.#INF"])
def test_a_code_for_no_reading_is_a_gap(code):
    text = "weld (MPa)\n" + rows("{w}", EARLY) + f"{code}\n" + rows("{w}", LATE)
    assert "row 7" in refusal(read, text).message
    assert count_of(read(text, skip_gaps=True)) == COUNT


def test_a_code_among_the_readings_is_a_reading_unless_it_is_named():
    text = "weld (microstrain)\n900\n-950\n-999\n800\n"
    assert read(text).ranges_mpa[-1] == pytest.approx(1899 * 0.21)
    assert read(text, missing_value=-999, skip_gaps=True).ranges_mpa[-1] == pytest.approx(1850 * 0.21)


def test_pandas_numbered_columns_are_not_a_sample():
    assert count_of(read(",0\n" + rows("{i},{w}"))) == COUNT
    assert "number the columns" in read("0,1\n" + rows("{r},{w}"), channel="2", unit="mpa").warnings[0]


def test_a_gauge_that_freezes_keeps_its_last_reading():
    assert count_of(read(rows("{w}") + "-20\n" * 40, skip_gaps=True)) == COUNT


def test_ranges_under_another_name_are_not_counted_again_in_silence():
    assert "only rise" in read("S (MPa),n\n10,900\n30,90\n50,9\n", channel="S").warnings[0]
    assert count_of(read("range,SG1,SG2\n10,900,1\n20,90,2\n", channel="SG1")) == {10: 900, 20: 90}


def test_a_loggers_averages_are_named():
    cycles = read(TOA5.replace("Smp", "Avg") + rows('"2025-03-01 12:00:0{t}",{i},{w}'))
    assert "statistic" in cycles.warnings[0]


TABLES = {
    "plain": "range,count\n10,900\n20,90.5\n",
    "counts first": "N;Δσ [MPa]\n900;10\n90,5;20\n",
    "means": "Range (MPa),Mean (MPa),Cycles\n10,0,400\n10,5,500\n20,0,90.5\n30,0,0\n",
    "the rainflow package": "rng,mean,count,i_start,i_end\n10,1,900,0,1\n20,1,90.5,1,2\n",
    "amplitudes": "Stress amplitude (MPa),Number of cycles\n5,900\n10,90.5\n",
    "half cycles": "Range (kPa),Half cycles\n10000,1800\n20000,181\n",
    "bins in a cell": "Stress range (MPa),Cycles\n0-10,900\n10 - 20,90.5\nTotal,990.5\n",
    "pandas intervals": 'range,cycles\n"(0, 10]",900\n"(10, 20]",90.5\n',
    "bin edges": "Bin,Range from (MPa),Range to (MPa),Cycles,Cumulative cycles\n1,0,10,900,990.5\n2,10,20,90.5,90.5\n",
    "from and to as bins": "from,to,count\n0,10,900\n15,20,90.5\n",
    "from and to as levels": "from,to,count\n5,-5,900\n-5,15,90.5\n",
    "spaces": "Stress range (MPa)   Cycles\n10 900\n20 90.5\n",
    "workbook": workbook(data=[["Leg B"], ["Range", "Cycles"], ["MPa", "-"], [10, 900], [20, 90.5]]),
}


@pytest.mark.parametrize("form", TABLES)
def test_tables_of_counted_ranges(form):
    cycles = read(TABLES[form], duration_s=3600)
    assert count_of(cycles) == {10: 900, 20: 90.5}
    assert cycles.duration_s == 3600


def test_cycles_a_year_are_scaled_to_the_time_measured():
    assert count_of(read("range,cycles per year\n10,900\n", duration_s=2 * 365.25 * 86400)) == {10: 1800}


@pytest.mark.parametrize(
    ("text", "words"),
    [
        ("stress (MPa),cycles\n10,900\n20,90\n", "no column is named as their ranges"),
        ("range (MPa)\n10\n20\n", "no column holds their counts"),
        ("range,cumulative cycles\n10,990\n20,90\n", "cumulative"),
        ("range,cycles\n10,900\n>20,90\n", "row 3"),
        ("range,cycles\n10,-900\n", "row 2"),
        ("range,full cycles,half cycles\n10,900,2\n", "several columns of counts"),
        ("range,cycles (millions)\n10,9\n", "cannot be converted"),
    ],
)
def test_an_unclear_table_of_counts_is_refused(text, words):
    assert words in str(refusal(read, text))
