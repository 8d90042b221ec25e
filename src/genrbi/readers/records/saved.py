"""The results of one step, saved so that the next can read them with their uncertainty."""

import re
from collections.abc import Iterable, Iterator
from typing import Annotated, Any

import numpy as np
from pydantic import ConfigDict, Field

from genrbi._core.errors import InputError
from genrbi._core.json import parse_json
from genrbi._core.notices import Level, Notice, caution
from genrbi._core.text import decode_text
from genrbi._core.types import FloatArray
from genrbi._core.validation import NOT_BOOLEAN, Input
from genrbi.monitoring.cycles import Cycles, Sensing
from genrbi.readers.records.options import RecordOptions
from genrbi.readers.units import STRESS

_SENSED = re.compile(r"Virtually sensed with (checked|unchecked) bias (\S+) and CoV (\S+)")


class SavedNotice(Input):
    """One thing to know about a count."""

    code: str
    level: Level
    message: str
    row: int | None = Field(None, ge=0, le=2**53)
    field: str | None = None


class SavedCycles(Input):
    """A record's rainflow count. It can be sent again in place of the record."""

    model_config = ConfigDict(
        json_schema_extra={
            "examples": [{"ranges_mpa": [5, 20, 60], "counts": [4e6, 9e5, 2e4], "duration_s": 31_557_600}]
        }
    )

    ranges_mpa: list[Annotated[float, Field(ge=0, le=1e7), NOT_BOOLEAN]] = Field(description="ranges of 0 to 1e7 MPa")
    counts: list[Annotated[float, Field(ge=1e-6, le=1e15), NOT_BOOLEAN]] = Field(
        description="the cycles of each range, 1e-6 to 1e15"
    )
    samples: int = Field(0, ge=0, le=2**53, description="how many samples were counted")
    duration_s: Annotated[float | None, NOT_BOOLEAN] = Field(
        None, ge=0, le=1e12, description="the record's length less its gaps, up to 1e12 s"
    )
    binned: bool = Field(False, description="whether the ranges were rounded up, by at most 0.1 %")
    gaps: int = Field(0, ge=0, le=2**53, description="how many gaps were skipped")
    sensing: Sensing | None = None
    notices: tuple[SavedNotice, ...] = ()
    warnings: tuple[str, ...] = ()


def is_saved(start: bytes) -> bool:
    return start.lstrip(b"\xef\xbb\xbf\xff\xfe\0 \t\r\n").startswith(b"{")


def read_saved(data: bytes, options: RecordOptions) -> Cycles:
    if STRESS.get(options.unit or "mpa") != 1:
        raise InputError.of("unit", "does not apply to cycles that are already counted")
    sampling_rate_hz = options.sampling_rate_hz
    saved = SavedCycles.parse(parse_json(decode_text(data, name="record"), "record"))
    if len(saved.counts) != len(saved.ranges_mpa):
        raise InputError.of("counts", "must match ranges_mpa", len(saved.counts), f"{len(saved.ranges_mpa)} numbers")
    ranges, places = np.unique(np.array(saved.ranges_mpa, np.float64), return_inverse=True)
    counts = np.bincount(places, saved.counts).astype(np.float64)
    fields: dict[str, Any] = vars(saved) | {"ranges_mpa": ranges, "counts": counts}
    if saved.duration_s and saved.duration_s < 1e-9:
        raise InputError.of("duration_s", "is too short", saved.duration_s, "1e-9 to 1e12")
    if sampling_rate_hz and saved.duration_s is not None:
        raise InputError.of("sampling_rate_hz", "cannot be given with cycles that have a duration", sampling_rate_hz)
    if sampling_rate_hz:
        fields["duration_s"] = saved.samples / sampling_rate_hz
    if options.duration_s:
        if fields["duration_s"] not in (None, options.duration_s):
            raise InputError.of("duration_s", "differs from that of the saved cycles", options.duration_s, "none")
        is_yearly = any((notice.code, notice.field) == ("counts_converted", "duration_s") for notice in saved.notices)
        if is_yearly and saved.duration_s is None:
            fault = "cannot be added to saved cycles a year"
            raise InputError.of("duration_s", fault, options.duration_s, "duration_s with the table itself")
        fields["duration_s"] = options.duration_s
    notices = [Notice(**notice.model_dump()) for notice in saved.notices]
    for name in ("channel", "youngs_modulus_mpa", "missing_value", "sheet"):
        if name in options.model_fields_set and getattr(options, name) is not None:
            notices.append(
                caution("option_not_used", f"{name} is not used: the cycles are already counted.", field=name)
            )
    fields["notices"] = tuple(notices)
    return Cycles(**fields)


def sensed_csv(counted: Cycles, samples: Iterable[tuple[FloatArray, FloatArray]], timed: bool) -> Iterator[bytes]:
    """A hot spot's record. Its title carries the quality figures, and every doubt, on to an update."""
    sensing = counted.sensing
    assert sensing is not None
    state = "checked" if sensing.checked else "unchecked"
    yield f"# Virtually sensed with {state} bias {sensing.bias!r} and CoV {sensing.cov!r}\n".encode()
    for level, code in dict.fromkeys((notice.level, notice.code) for notice in counted.notices):
        if level != "info" and code != "ranges_binned":
            yield f"# {level.capitalize()} in its gauges: {code}\n".encode()
    yield b"time (s),stress (MPa)\n" if timed else b"stress (MPa)\n"
    for times, stresses in samples:
        pairs = zip(times.tolist(), stresses.tolist(), strict=True)
        yield "".join(f"{time!r},{stress!r}\n" if timed else f"{stress!r}\n" for time, stress in pairs).encode()


def doubts_in(titles: str) -> list[Notice]:
    """The dangers and cautions that the title of a sensed record carries."""
    return [
        Notice(code, level.lower(), f"This record was sensed from gauges that had the notice {code}.")
        for level, code in re.findall(r"# (Danger|Caution) in its gauges: (\w+)", titles)
    ]


def sensing_in(titles: str) -> Sensing | None:
    match = _SENSED.search(titles)
    figures = match and {"checked": match[1] == "checked", "bias": match[2], "cov": match[3]}
    return Sensing.parse(figures, under="record") if figures else None
