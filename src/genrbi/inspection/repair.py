"""What is done when an inspection finds something."""

from typing import Annotated, Literal, NamedTuple

import numpy as np

from genrbi._core.compile import kernel
from genrbi._core.types import SingleArray
from genrbi._core.validation import ANY_CASE
from genrbi.inspection.findings import SIZING_STD_MM

RepairRule = Annotated[Literal["as_new", "as_no_indication"], ANY_CASE]


class Grinding(NamedTuple):
    """A crack to be repaired that is measured shallower than `depth_mm` is ground out, at this cost."""

    depth_mm: float
    cost: float


class Repair(NamedTuple):
    """A repair that `renews` gives a new weld. Otherwise the hot spot goes on as if nothing had been found.

    These are the two simplifications of the decision tree in Straub and Faber (2004). An indication is repaired
    if it is measured deeper than `depth_mm`, with a normal error; at a depth of 0, every one is.
    """

    renews: bool = True
    depth_mm: float = 0.0
    sizing_std_mm: float = SIZING_STD_MM
    grinding: Grinding | None = None

    @classmethod
    def of(cls, rule: RepairRule) -> "Repair":
        return _RENEWING if rule == "as_new" else _NOT_RENEWING


_RENEWING = Repair(renews=True)
_NOT_RENEWING = Repair(renews=False)


@kernel
def _normal_tail(z: np.float32) -> np.float32:
    """1 − Φ(z) for z ≥ 0, to 1.5e-7 (Abramowitz and Stegun, 26.2.19). Unlike `erfc`, a loop over it is vectorised."""
    series = np.float32(0.0000053830)
    series = series * z + np.float32(0.0000488906)
    series = series * z + np.float32(0.0000380036)
    series = series * z + np.float32(0.0032776263)
    series = series * z + np.float32(0.0211410061)
    series = series * z + np.float32(0.0498673470)
    series = series * z + np.float32(1)
    for _ in range(4):
        series *= series
    return np.float32(0.5) / series


@kernel
def no_repair_table(no_indication: SingleArray, depth_mm: SingleArray, limit_mm: float, std_mm: float) -> SingleArray:
    """1 − PoI·Φ((a − a_R)/sd): the crack is missed, or is measured shallower than the limit."""
    result = np.empty_like(no_indication)
    flat = result.reshape(-1)
    missed = no_indication.reshape(-1)
    depth = depth_mm.reshape(-1)
    limit = np.float32(limit_mm)
    unit = np.float32(1 / std_mm)
    one = np.float32(1)
    for k in range(flat.size):
        z = (depth[k] - limit) * unit
        tail = _normal_tail(min(abs(z), np.float32(8)))
        measured_shallower = tail if z > 0 else one - tail
        flat[k] = missed[k] + (one - missed[k]) * measured_shallower
    return result
