"""The numeric parameters of the model, each declared once.

The request's fields, a spec's keys and axes, the command line's options and a register's headings all derive
from this table. It imports no library, so that the command line's help is quick.
"""

from dataclasses import dataclass
from typing import TYPE_CHECKING, Literal


@dataclass(frozen=True)
class ModelParameter:
    """A number that can be set for a spec, set for one detail, or made an axis that queries choose on.

    Attributes
    ----------
    name, meaning : str
        Its name in every interface, and what help and errors say of it.
    low, high : float
        The bounds, which are themselves allowed.
    default : float or None
        None where every detail must state its own.
    shapes_curves : {"always", "two_stage", "never"}
        Under which growth laws it changes the growth curves, and not only their calibration.
    unit : {"1", "mm", "1/year"}
        As the database file writes it. It also decides which units a register's column may be in.
    is_logarithmic : bool
        Whether its axis is spaced and interpolated in the logarithm.
    headers : tuple of str
        What a register may call it, besides its name.
    """

    name: str
    meaning: str
    low: float
    high: float
    default: float | None
    shapes_curves: Literal["always", "two_stage", "never"]
    unit: Literal["1", "mm", "1/year"] = "1"
    is_logarithmic: bool = False
    headers: tuple[str, ...] = ()

    @property
    def bounds(self) -> str:
        return f"{self.low:g} to {self.high:g}"

    @property
    def description(self) -> str:
        return f"{self.meaning}, {self.bounds}"


# The order is that of a spec's JSON and of the stored axes, so it is part of every content hash: add at the end.
# The initial depth is that of Leira et al. (2019, Table 3); the S-N scatter and Miner sum are DNV-RP-C203's.
_TABLE = (
    ModelParameter(
        "cycles_per_year",
        "stress cycles a year",
        low=1e3,
        high=1e10,
        default=5e6,
        shapes_curves="two_stage",
        unit="1/year",
        is_logarithmic=True,
        headers=("cycles a year", "annual cycles"),
    ),
    ModelParameter(
        "weibull_shape",
        "shape of the stress ranges",
        low=0.4,
        high=3,
        default=0.9,
        shapes_curves="two_stage",
        headers=("weibull shape parameter", "weibull h"),
    ),
    ModelParameter(
        "log_n_std",
        "the S-N curve's sd of log N",
        low=0.1,
        high=0.5,
        default=0.2,
        shapes_curves="never",
    ),
    ModelParameter(
        "miner_cov",
        "CoV of the Miner sum at failure",
        low=0,
        high=1,
        default=0.3,
        shapes_curves="never",
    ),
    ModelParameter(
        "initial_depth_mm",
        "mean initial depth",
        low=0.001,
        high=2,
        default=0.11,
        shapes_curves="always",
        unit="mm",
        is_logarithmic=True,
        headers=("initial depth", "initial crack depth", "a0"),
    ),
    ModelParameter(
        "initial_aspect_ratio",
        "initial a/c",
        low=0.05,
        high=1,
        default=0.2,
        shapes_curves="always",
    ),
    ModelParameter(
        "footprint_ratio",
        "weld footprint L/t",
        low=0.5,
        high=2.75,
        default=None,
        shapes_curves="always",
    ),
    ModelParameter(
        "degree_of_bending",
        "bending share of stress",
        low=0,
        high=1,
        default=None,
        shapes_curves="always",
        headers=("dob",),
    ),
    ModelParameter(
        "paris_exponent",
        "m of Paris' law",
        low=2,
        high=5,
        default=3.0,
        shapes_curves="always",
    ),
    ModelParameter(
        "initiation_share",
        "share of life with no crack",
        low=0,
        high=0.5,
        default=0.0,
        shapes_curves="always",
    ),
)
MODEL_PARAMETERS = {parameter.name: parameter for parameter in _TABLE}

if TYPE_CHECKING:
    from genrbi._core.validation import Input

    class ParameterFields(Input):
        """The names again, for type checkers, which cannot read a table. A test holds the two together."""

        cycles_per_year: float | None = None
        weibull_shape: float | None = None
        log_n_std: float | None = None
        miner_cov: float | None = None
        initial_depth_mm: float | None = None
        initial_aspect_ratio: float | None = None
        footprint_ratio: float | None = None
        degree_of_bending: float | None = None
        paris_exponent: float | None = None
        initiation_share: float | None = None
