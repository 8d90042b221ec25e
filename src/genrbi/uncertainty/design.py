"""The design value of a resistance: its quantile at Φ(−αR·β), by ECoV, by a chaos expansion and by sampling."""

from dataclasses import dataclass

import numpy as np

from genrbi._core.errors import InputError
from genrbi._core.notices import caution
from genrbi._core.numerics import special
from genrbi._core.types import FloatArray
from genrbi.uncertainty.chaos import quasi_random_scores
from genrbi.uncertainty.ecov import Ecov, ecov_methods
from genrbi.uncertainty.responses import ResponseModel, not_finite
from genrbi.uncertainty.results import Result
from genrbi.uncertainty.surrogates import Runs

EXPANSION_SAMPLES = 256
_QUANTILE_SAMPLES = 2**18
_HIGHEST_SCORE = 3.8  # About 20 of the samples lie beyond it.
_UNSAFE = 0.05


@dataclass(frozen=True, slots=True, kw_only=True)
class Sampled:
    mean: float
    std: float
    design_value: float
    evaluations: int


@dataclass(frozen=True, slots=True, kw_only=True)
class Chaos(Sampled):
    """The indices are None for correlated variables."""

    terms: int
    leave_one_out_error: float
    first_order: dict[str, float] | None
    total: dict[str, float] | None


@dataclass(frozen=True, kw_only=True)
class DesignValues(Result):
    """`probability` is that of a resistance below the design value. An outside solver's results give only `chaos`."""

    probability: float
    ecov: dict[str, Ecov] | None
    chaos: Chaos
    sampling: Sampled | None


def _sampled(responses: FloatArray, probability: float) -> Sampled:
    finite = responses[np.isfinite(responses)]
    lowest_if_unknown = np.where(np.isnan(responses), -np.inf, responses)
    return Sampled(
        mean=float(finite.mean()),
        std=float(finite.std()),
        design_value=float(np.quantile(lowest_if_unknown, probability, method="lower")),
        evaluations=responses.size,
    )


def design_values(model: ResponseModel, runs: Runs, is_own: bool, alpha: float, beta: float, seed: int) -> DesignValues:
    if not (0 < alpha <= 1 and 0 < alpha * beta <= _HIGHEST_SCORE):
        allowed = f"alpha up to 1, and a product above 0 and up to {_HIGHEST_SCORE}"
        raise InputError.of("beta", "times alpha is out of range", alpha * beta, allowed)
    probability = float(special.ndtr(-alpha * beta))
    scores = quasi_random_scores(_QUANTILE_SAMPLES, len(model.names), seed + 1)
    expansion, notices = runs.expansion(model)
    first_order, total = (None, None) if model.inputs.is_correlated else expansion.indices()
    chaos = Chaos(
        mean=expansion.mean,
        std=expansion.variance**0.5,
        design_value=float(np.quantile(expansion(scores), probability)),
        evaluations=runs.responses.size,
        terms=expansion.coefficients.size,
        leave_one_out_error=expansion.leave_one_out_error,
        first_order=first_order,
        total=total,
    )
    ecov = sampling = None
    if is_own:
        responses = model(scores)
        notices += not_finite(responses, "Sampling takes NaN as the lowest resistance.")
        sampling = _sampled(responses, probability)
        ecov = ecov_methods(model, alpha * beta)
        if ecov is None:
            notices.append(
                caution("ecov_not_applicable", "The ECoV methods need a resistance above 0, and are left out.")
            )
        values = {"chaos": chaos.design_value} | {name: each.design_value for name, each in (ecov or {}).items()}
        limit = sampling.design_value + _UNSAFE * abs(sampling.design_value)
        if unsafe := [name for name, value in values.items() if value > limit]:
            message = f"These are over 5 % above the sampled design value, on the unsafe side: {', '.join(unsafe)}."
            notices.append(caution("design_value_unsafe", message))
    return DesignValues(
        response=runs.response,
        seed=seed,
        notices=[*runs.notices, *notices, *model.notices],
        probability=probability,
        ecov=ecov,
        chaos=chaos,
        sampling=sampling,
    )
