"""Thresholds by consequence class."""

from typing import Annotated, Literal

from pydantic import BeforeValidator, Field

from genrbi._core.errors import InputError, echo
from genrbi._core.json import parse_json
from genrbi._core.notices import Notice, caution, info
from genrbi._core.validation import ONE_ERROR
from genrbi.planning.terms.years import Threshold

# The JCSS Probabilistic Model Code's annual targets, by rising consequence, for each relative cost of safety.
_TABLES = {"jcss_costly": (1e-3, 5e-4, 1e-4), "jcss": (1e-4, 1e-5, 5e-6), "jcss_cheap": (1e-5, 5e-6, 1e-6)}
_CLASS_NAMES = (
    ("minor", "low", "1", "cc1"),
    ("moderate", "medium", "2", "cc2"),
    ("large", "high", "major", "3", "cc3"),
)


def _from_text(value: object) -> object:
    if not isinstance(value, str):
        return value
    return parse_json(value, "") if value.lstrip().startswith("{") else value.strip().lower()


ConsequenceThresholds = Annotated[
    Literal["jcss", "jcss_costly", "jcss_cheap"] | Annotated[dict[str, Threshold], Field(min_length=1, max_length=100)],
    BeforeValidator(_from_text),
    ONE_ERROR,
]


def _key(name: object) -> str:
    return str(name).strip().lower()


def class_rank(consequence_class: str | int | None) -> int | None:
    """0, 1 or 2 for a low, medium or high class by one of its usual names."""
    key = None if consequence_class is None else _key(consequence_class)
    return next((rank for rank, names in enumerate(_CLASS_NAMES) if key in names), None)


def class_threshold(
    consequence_class: str | int | None,
    thresholds: str | dict[str, float] | None,
    stated: float | None,
    else_strictest: bool = False,
) -> tuple[float | None, list[Notice]]:
    """The threshold that the class sets, if any. Of that and a `stated` one, the stricter stands."""
    if thresholds is None:
        message = "The consequence class does not set the threshold, since no consequence thresholds are given."
        return None, [] if consequence_class is None else [
            caution("field_not_used", message, field="consequence_class")
        ]
    if isinstance(thresholds, str):
        by_class = {name: each for names, each in zip(_CLASS_NAMES, _TABLES[thresholds], strict=True) for name in names}
    else:
        by_class = {_key(name): threshold for name, threshold in thresholds.items()}
    if consequence_class is None and stated is not None:
        return None, []
    if consequence_class is None and else_strictest:
        message = f"No consequence class is given, so the strictest threshold is used: {min(by_class.values()):g}."
        return min(by_class.values()), [caution("threshold_from_class", message, field="consequence_class")]
    if consequence_class is None or _key(consequence_class) not in by_class:
        fault = "is required, or a threshold" if consequence_class is None else "is not in consequence_thresholds"
        raise InputError.of(
            "consequence_class", fault, consequence_class, ", ".join(str(echo(name)) for name in by_class)
        )
    threshold = by_class[_key(consequence_class)]
    message = f"The consequence class {echo(consequence_class)!r} has a threshold of {threshold:g}."
    if stated is None or stated == threshold:
        return threshold, [info("threshold_from_class", message, field="consequence_class")]
    message += f" A threshold of {stated:g} is given too, and the stricter is used."
    return min(threshold, stated), [caution("threshold_from_class", message, field="consequence_class")]
