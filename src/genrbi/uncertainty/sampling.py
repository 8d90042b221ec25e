"""A sample plan, with its responses and their moments."""

from dataclasses import dataclass

import numpy as np

from genrbi._core.errors import InputError
from genrbi._core.notices import caution
from genrbi._core.types import FloatArray
from genrbi.uncertainty.hypercube import latin_hypercube
from genrbi.uncertainty.responses import ResponseModel, checked_count, not_finite
from genrbi.uncertainty.results import Result

MOST_SAMPLES = 100_000
_CLOSE_CORRELATION = 0.05


@dataclass(frozen=True, slots=True, kw_only=True)
class Moments:
    mean: float
    std: float
    skewness: float
    lowest: float
    highest: float


@dataclass(frozen=True, kw_only=True)
class Sample(Result):
    """`correlation_error` is the largest difference from a Pearson correlation that was asked for, 0 included."""

    variables: dict[str, list[float]]
    responses: dict[str, list[float]]
    moments: dict[str, Moments]
    correlation_error: float


def _moments(values: FloatArray) -> Moments:
    finite = values[np.isfinite(values)]
    if not finite.size:
        finite = np.full(1, np.nan)
    with np.errstate(all="ignore"):
        deviations = finite - finite.mean()
        return Moments(
            mean=float(finite.mean()),
            std=float(finite.std()),
            skewness=float(np.mean(deviations**3) / finite.std() ** 3),
            lowest=float(finite.min()),
            highest=float(finite.max()),
        )


def sample(model: ResponseModel, samples: int, strata: str, seed: int) -> Sample:
    if strata not in ("means", "medians"):
        raise InputError.of("strata", "is not a kind of hypercube", strata, "means or medians")
    count = checked_count(samples, 3, MOST_SAMPLES)
    values = latin_hypercube(model.inputs, count, "means" if strata == "means" else "medians", seed)
    responses = model.at_values(values)
    error = float(np.abs(np.corrcoef(list(values.values())) - model.inputs.pearson).max())
    notices = list(model.notices)
    for name, each in responses.items():
        notices += not_finite(each, f"The moments of {name} leave them out.")
    if error > _CLOSE_CORRELATION:
        message = f"A correlation is {error:.2f} from its target. Use more samples, or check that they are consistent."
        notices.append(caution("correlation_missed", message, field="correlations"))
    return Sample(
        response=model.response,
        seed=seed,
        notices=notices,
        variables={name: each.tolist() for name, each in values.items()},
        responses={name: each.tolist() for name, each in responses.items()},
        moments={name: _moments(each) for name, each in (values | responses).items()},
        correlation_error=error,
    )
