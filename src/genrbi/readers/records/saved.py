"""The results of one step, saved so that the next can read them with their uncertainty."""

import re
from collections.abc import Iterable, Iterator
from typing import Annotated, Any

import numpy as np
from pydantic import ConfigDict, Field

from genrbi._errors import InputError
from genrbi._json import parse_json
from genrbi._text import decode_text
from genrbi._types import FloatArray
from genrbi._validation import NOT_BOOLEAN, Input
from genrbi.monitoring.cycles import Cycles, Sensing

_SENSED = re.compile(r"Virtually sensed with (checked|unchecked) bias (\S+) and CoV (\S+)")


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
    warnings: tuple[str, ...] = ()


def is_saved(start: bytes) -> bool:
    return start.lstrip(b"\xef\xbb\xbf\xff\xfe\0 \t\r\n").startswith(b"{")


def read_saved(data: bytes, sampling_rate_hz: float | None) -> Cycles:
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
    return Cycles(**fields)


def sensed_csv(sensing: Sensing, samples: Iterable[tuple[FloatArray, FloatArray]], timed: bool) -> Iterator[bytes]:
    """A hot spot's record. Its title carries the quality figures on to an update."""
    state = "checked" if sensing.checked else "unchecked"
    yield f"# Virtually sensed with {state} bias {sensing.bias!r} and CoV {sensing.cov!r}\n".encode()
    yield b"time (s),stress (MPa)\n" if timed else b"stress (MPa)\n"
    for times, stresses in samples:
        pairs = zip(times.tolist(), stresses.tolist(), strict=True)
        yield "".join(f"{time!r},{stress!r}\n" if timed else f"{stress!r}\n" for time, stress in pairs).encode()


def sensing_in(titles: str) -> Sensing | None:
    match = _SENSED.search(titles)
    figures = match and {"checked": match[1] == "checked", "bias": match[2], "cov": match[3]}
    return Sensing.parse(figures, under="record") if figures else None
