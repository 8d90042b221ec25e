import io
import struct

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from support import HOT_SPOT, refusal, run_cli, workbook

import genrbi
from genrbi.readers.records import formats

# ASTM E1049's example times 1.5, so that it has decimals.
STRESS = [-3.0, 1.5, -4.5, 7.5, -1.5, 4.5, -6.0, 6.0, -3.0]
RANGES, COUNTS = [4.5, 6, 9, 12, 13.5], [0.5, 1.5, 0.5, 1, 0.5]
TIMED = np.c_[np.arange(9) / 2, STRESS]


def text(header, row):
    return header + "".join(row.format(t=t, ms=1000 * t, s=s, e=s / 0.21, k=1000 * s) + "\n" for t, s in TIMED)


def npy(array):
    np.save(file := io.BytesIO(), array)
    return file.getvalue()


TIMED_FORMS = {
    "plain": text("time,stress\n", "{t},{s}").encode(),
    "no header": text("", "{t},{s}").encode(),
    "spaces": text("", "  {t}   {s}").encode(),
    "time last": text("stress_mpa,time_ms\n", "{s},{ms}").encode(),
    "decimal commas": text("Zeit [s];Spannung [N/mm²]\n", "{t};{s}").replace(".", ",").encode("cp1252"),
    "title and units row": text("Leg B, 2025\n\ntime\tG1\nms\tµε\n", "{ms}\t{e}").encode("utf-16"),
    "logger": text("TOA5,mast,x\nTIMESTAMP,RECORD,G1\nTS,RN,kPa\n,,Smp\n", '"2025-03-01 12:00:0{t}",7,{k}').encode(),
    "stamps": text("timestamp,G1 (microstrain)\n", "2025-03-01T12:00:0{t}Z,{e}").encode(),
    "clock": text("time,stress\r\n", "00:00:0{t},{s} MPa\r").encode("utf-8-sig"),
    "index column": text("sep=;\n;t;stress\n", "7;{t};{s}").encode(),
    "xlsx": workbook(notes=[["Leg B"]], data=[["time (s)", "stress (MPa)"], *TIMED.tolist()]),
    "npy": npy(TIMED),
    "npy by column": npy(np.asfortranarray(TIMED.astype(">f4"))),
}
BARE_FORMS = {
    "bare": text("", "{s}").encode(),
    "named": text("stress\n", "{s}").encode() + b"\n\n",
    "decimal commas": text("stress\n", "{s}").replace(".", ",").encode(),
    "npy": npy(STRESS),
}


def assert_is_the_example(cycles):
    assert np.repeat(cycles.ranges_mpa, (2 * cycles.counts).astype(int)) == pytest.approx(
        np.repeat(RANGES, [int(2 * count) for count in COUNTS])
    )
    assert cycles.duration_s == pytest.approx(4.5)


@pytest.mark.parametrize("form", TIMED_FORMS)
def test_records_with_times(form):
    assert_is_the_example(genrbi.read_cycles(TIMED_FORMS[form]))


@pytest.mark.parametrize("form", BARE_FORMS)
def test_records_without_times(form):
    assert_is_the_example(genrbi.read_cycles(BARE_FORMS[form], sampling_rate_hz=2))


def test_strain_takes_the_given_modulus():
    cycles = genrbi.read_cycles(b"0\n100\n", unit="microstrain", youngs_modulus_mpa=70_000)
    assert cycles.ranges_mpa == pytest.approx([7])


EMPTY = {
    "no bytes": b"",
    "blanks": b"\xef\xbb\xbf \r\n,,\n",
    "a header": b"time,stress\n",
    "a header of several gauges": b"time,a,b\ns,MPa,MPa\n",
    "a logger's header": b"TOA5,mast,x\nTIMESTAMP,RECORD,G1\nTS,RN,kPa\n,,Smp\n",
    "times alone": b"time,stress\n0,\n1,\n",
    "NaN": b"stress\nNaN\nNaN\n",
    "overloads": b"stress\nINF\n-9999\n",
    "one sample": b"time,stress\n0,5\n",
    "one value": b"5\n5\n5\n",
    "npy": npy(np.zeros(0)),
    "npy with columns": npy(np.zeros((0, 3))),
    "npy of NaN": npy(np.full(5, np.nan)),
    "a table's header": b"range,cycles\n",
    "a table of no cycles": b"range,cycles\n10,0\n20,0\nTotal,0\n",
    "a table of no range": b"range,cycles\n0,900\n",
    "saved": b'{"ranges_mpa": [], "counts": [], "duration_s": 3e7}',
    "saved with no range": b'{"ranges_mpa": [0], "counts": [9], "duration_s": 3e7}',
}


@pytest.mark.parametrize("form", EMPTY)
def test_an_empty_record_is_refused(form):
    problem = refusal(genrbi.read_cycles, EMPTY[form], skip_gaps=True)
    assert (problem.field, problem.message) == ("record", "is empty: it holds no stress cycles")


def test_an_empty_array_is_refused():
    assert "is empty" in refusal(genrbi.count_cycles, []).message


def test_a_dead_gauge_is_named():
    assert genrbi.read_cycles(b"5\n" * 30).notices[0].code == "gauge_flat"


def outb(file_id, *name_length):
    """Two channels of one step."""
    head = struct.pack(f"<{1 + len(name_length)}h2i2d4fi", file_id, *name_length, 2, 1, 0, 0.1, 1, 1, 0, 0, 4)
    return head + b"FASTTime      TwrBsMxt  TwrBsMyt  (s)       (kN-m)    (kN-m)    \1\0\2\0"


UNREADABLE = {
    "tdms": (b"TDSm" + struct.pack("<2i2q", 14, 4713, 0, 0), "TDMS file (.tdms)", "npTDMS"),
    "tdms_index": (b"TDSh" + struct.pack("<2i2q", 14, 4713, 0, 0), ".tdms_index", "the .tdms beside it"),
    "catman": (struct.pack("<hih", 5012, 600, 0) + bytes(64), "catman binary", "ASCII"),
    "outb": (outb(2), "OpenFAST binary", "OutFileFmt"),
    "outb with a length of names": (outb(4, 10), "OpenFAST binary", "OutFileFmt"),
    "empty": (b"", "is empty", "samples"),
}


@pytest.mark.parametrize("form", UNREADABLE)
def test_every_way_in_names_an_unreadable_file_and_its_remedy(form, client, tmp_path):
    record, kind, remedy = UNREADABLE[form]
    (path := tmp_path / "record").write_bytes(record)
    command = run_cli("monitor", "cycles", path)
    upload = client.post("/v1/monitor", files={"record": record}, params=HOT_SPOT)
    body = client.post("/v1/cycles", content=record)
    assert (command.code, upload.status_code, body.status_code) == (2, 422, 422)
    for said in (str(refusal(genrbi.read_cycles, record)), " ".join(command.err.split()), upload.text, body.text):
        assert kind in said
        assert remedy in said


@pytest.mark.parametrize(
    ("record", "options", "field", "words"),
    [
        (b"1\n9\nnan\n2\n", {}, "record", "row 3"),
        (b"stress\n1\n9\n\n2\n", {}, "record", "row 4"),
        (b"t,stress\n0,1\n1,\n2,3\n", {}, "record", "row 3"),
        (b"t,stress\n0,1\n1,2\n2,3\n9,1\n", {}, "record", "row 5"),
        (b"t,stress\n0,1\n1,2\n1,3\n", {"skip_gaps": True}, "record", "row 4"),
        (b"1\n2\nabc\n", {"skip_gaps": True}, "record", "row 3"),
        (b"t,G1 (kPa)\n#REF!,4\n1,2\n", {}, "record", "row 2"),
        (b"G1 (kPa)\nn/a\n1\n", {}, "record", "row 2"),
        (b"1\n2\ninf\n", {}, "record", "row 3"),
        (b"t,stress\n0,1\n1,2,5\n", {}, "record", "row 3"),
        (b"time,stress\n31/31/2025 10:00,1\n", {}, "record", "ISO 8601"),
        (npy([1, np.nan]), {}, "record", "row 2"),
        (npy(STRESS)[:-3], {}, "record", "damaged"),
        (b"some\nwords\n", {}, "record", "no rows of numbers"),
        (b"load (kN)\n1\n2\n", {}, "unit", "cannot be converted"),
        (b"t,G1\ns,mV\n0,1\n1,2\n", {}, "unit", "cannot be converted"),
        (b"strain\n1\n2\n", {}, "unit", "required"),
        (b"All in microstrain\nt,G1\n0,1\n1,2\n", {}, "unit", "required"),
        (b"G1 (MPa)\n1\n2\n", {"unit": "microstrain"}, "unit", "differs"),
        (b"t,a,b\n0,1,2\n", {}, "channel", "required"),
        (b"3,5\n-2,25\n", {}, "channel", "required"),
        (b"t,a\n0,1\n100,2\n", {"sampling_rate_hz": 10}, "sampling_rate_hz", "differs"),
        (b"1\n2\n", {"encoding": "nonsense"}, "encoding", "cannot read"),
        (b'{"ranges_mpa": [1, 2], "counts": [1]}', {}, "counts", "must match"),
    ],
)
def test_refusals(record, options, field, words):
    problem = refusal(genrbi.read_cycles, record, **options)
    assert problem.field == field
    assert words in problem.message


def test_skipped_gaps_are_reported_keep_their_peaks_and_take_no_time():
    cycles = genrbi.read_cycles(b"t,stress\n0,0\n0.5,90\n1,NaN\n1.5,-10\n2,0\n50,5\n50.5,0\n", skip_gaps=True)
    assert (cycles.ranges_mpa[-1], cycles.gaps, cycles.duration_s) == (100, 2, 3)
    assert any("row 5, 7" in warning and "48 s" in warning for warning in cycles.warnings)


def test_pieces_keep_their_row_numbers_and_counts(monkeypatch):
    monkeypatch.setattr(formats, "PIECE", 1000)
    values = np.random.default_rng(2).integers(-99, 99, 20_000)
    lines = [f"{i / 10},{value}" for i, value in enumerate(values)]
    lines[18_000] += " MPa"
    expected = genrbi.count_cycles(values)
    for record in ("\n".join(lines).encode(), npy(np.c_[np.arange(20_000) / 10, values])):
        cycles = genrbi.read_cycles(record)
        assert np.array_equal(cycles.counts, expected.counts)
        assert cycles.duration_s == pytest.approx(2000)
    del lines[19_000]
    assert "row 19001 " in refusal(genrbi.read_cycles, "\n".join(lines).encode()).message


_PARTS = ["1", "2.5", "-3", "1e999", ",", ";", "\t", " ", "\n", "\n", '"', "nan", "time", "(MPa)", "ms", "0:00:01", "é"]


@given(st.lists(st.sampled_from(_PARTS), max_size=25), st.booleans())
def test_any_text_is_counted_or_refused(parts, skip):
    try:
        cycles = genrbi.read_cycles("".join(parts).encode(), skip_gaps=skip)
    except genrbi.InputError:
        return
    assert np.isfinite(cycles.ranges_mpa).all()
