"""A counted record, and how far it can be trusted."""

import math
from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any

from pydantic import Field

from genrbi._core.errors import InputError
from genrbi._core.notices import Notice, cautions_for, most_urgent_first, warnings_of
from genrbi._core.types import FloatArray
from genrbi._core.validation import Input, Number

LARGEST_STRESS_MPA = 1e6
LARGEST_RATIO = 100
"""Ratios of measured to predicted ranges are clipped to this, so that a dead gauge has finite figures."""


class GaugeQuality(Input):
    """One gauge against its prediction from the others. The figures are null where the others cannot give one."""

    name: str
    trac: Number | None = None
    cod: Number | None = None
    bias: Number | None = None
    cov: Number | None = None
    faulty: bool = False


class Sensing(Input):
    """The quality of a virtually sensed record."""

    bias: Number = Field(
        ge=1 / LARGEST_RATIO, le=LARGEST_RATIO, description="measured over predicted ranges, 0.01 to 100"
    )
    cov: Number = Field(ge=0, le=LARGEST_RATIO, description="the CoV of that ratio, 0 to 100")
    checked: bool = Field(True, description="false where some gauge could not be left out, and cov is an allowance")
    gauges: tuple[GaugeQuality, ...] = ()
    hot_spot: str | None = None
    modes: tuple[str, ...] = ()
    condition_number: Number | None = None

    @property
    def uncertainty(self) -> float:
        """What virtual sensing adds to the stress CoV."""
        return math.hypot(math.log(self.bias), self.cov)


def empty_record(field: str = "record") -> InputError:
    """Counted as no damage, an empty record would put inspections off."""
    allowed = "samples of a stress or strain that changes, or a table with a range and a count above 0"
    return InputError.of(field, "is empty: it holds no stress cycles", allowed=allowed)


def with_bare_warnings(notices: Sequence[Notice], warnings: Sequence[str]) -> list[Notice]:
    """The notices, and a caution for each warning that has none, the most urgent first."""
    return most_urgent_first([*notices, *cautions_for(warnings, notices, "record_warning")])


@dataclass(frozen=True, kw_only=True, eq=False)
class Cycles:
    """A record's rainflow count (ASTM E1049, 5.4.4).

    Attributes
    ----------
    ranges_mpa, counts : ndarray
        The distinct ranges in MPa, in rising order, and how many whole cycles each has.
    samples : int
        How many samples were counted; 0 for a table of counted ranges.
    duration_s : float or None
        The record's length in seconds, less its gaps. None where it has no times and no sampling rate.
    binned : bool
        Whether the ranges were rounded up, by at most 0.1 %.
    gaps : int
        How many gaps were skipped.
    sensing : Sensing or None
        The quality of a virtually sensed record.
    notices : tuple of Notice
        What was read, passed over, assumed or doubted, the most urgent first.
    warnings : tuple of str
        The messages of the cautions and dangers. One that is given without a notice becomes a caution.

    Examples
    --------
    >>> import genrbi
    >>> cycles = genrbi.count_cycles([0, 50, 0, 50, 0], sampling_rate_hz=10)
    >>> cycles.ranges_mpa.tolist(), cycles.counts.tolist(), cycles.duration_s
    ([50.0], [2.0], 0.5)
    """

    ranges_mpa: FloatArray
    counts: FloatArray
    samples: int = 0
    duration_s: float | None = None
    binned: bool = False
    gaps: int = 0
    sensing: Sensing | None = None
    notices: tuple[Notice, ...] = ()
    warnings: tuple[str, ...] = ()

    def __post_init__(self) -> None:
        notices = with_bare_warnings(self.notices, self.warnings)
        object.__setattr__(self, "notices", tuple(notices))
        object.__setattr__(self, "warnings", tuple(warnings_of(notices)))

    def to_dict(self) -> dict[str, Any]:
        """The count as the service sends it. It can be read again in place of the record.

        Examples
        --------
        >>> import json
        >>> import genrbi
        >>> saved = json.dumps(genrbi.count_cycles([0, 50, 0]).to_dict())
        >>> genrbi.read_cycles(saved.encode()).ranges_mpa.tolist()
        [50.0]
        """
        return vars(self) | {
            "ranges_mpa": self.ranges_mpa.tolist(),
            "counts": self.counts.tolist(),
            "sensing": self.sensing and self.sensing.model_dump(mode="json"),
            "notices": [notice.to_dict() for notice in self.notices],
            "warnings": list(self.warnings),
        }
