"""The probability that a response is below 0; over a sweep of a constant; and the constant that meets a target."""

import math
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace
from functools import cache

from genrbi._core.errors import InputError
from genrbi._core.notices import Notice, caution, danger, info
from genrbi._core.numerics import optimize, special
from genrbi._core.types import Progress
from genrbi.uncertainty.form import Form, first_order
from genrbi.uncertainty.responses import ResponseModel, checked_count, no_progress, on_one_scale
from genrbi.uncertainty.results import Result
from genrbi.uncertainty.subset import MOST_LEVELS, RUNS, Estimate, subset_sampling
from genrbi.uncertainty.widened import widened_sampling

LEVEL_SAMPLES = 200_000
MOST_SWEPT = 200
_DISAGREEMENT = 0.3
_IMPRECISE = 0.1
_WIDENINGS = 8
_LEAST_CHECKING_SAMPLES = 20_000


@dataclass(frozen=True, kw_only=True)
class Reliability(Result):
    """By the `method` of sampling, with FORM beside it.

    `levels` are points of the response's distribution, from one run of subset sampling of a single failure mode.
    """

    method: str
    probability: float
    standard_error: float
    reliability_index: float
    form: Form | None
    evaluations: int
    not_a_number: int
    constants: dict[str, float]
    levels: list[tuple[float, float]]


@dataclass(frozen=True, kw_only=True)
class Sweep(Result):
    constant: str
    results: list[Reliability]

    def to_dict(self) -> dict[str, object]:
        return super().to_dict() | {"results": [each.to_dict() for each in self.results]}


def _is_better(check: Estimate, subset: Estimate) -> bool:
    """Both methods are unbiased, and go wrong by missing a region of failure. So the higher figure is the evidence."""
    if not check.probability or not subset.probability:
        return check.probability > 0
    check_cov = check.standard_error / check.probability
    subset_cov = subset.standard_error / subset.probability
    excess = math.log(check.probability / subset.probability)
    is_higher = excess > 2.5 * math.hypot(check_cov, subset_cov)
    # Where only a few runs of subset sampling came upon a region, their mean is wild, and may be too high.
    is_much_steadier = subset_cov > 2 * check_cov
    has_higher_lower_bound = excess > 3 * (check_cov - subset_cov)
    return is_higher or (is_much_steadier and has_higher_lower_bound)


def _sampled(
    model: ResponseModel, scaled: ResponseModel, samples: int, seed: int, progress: Progress
) -> tuple[Estimate, list[Notice]]:
    """Subset sampling follows the least margin, so modes on different scales mislead it. Its check uses only signs."""
    subset = subset_sampling(scaled, samples, seed, progress)
    try:
        check = widened_sampling(model, max(samples // 2, _LEAST_CHECKING_SAMPLES), seed, progress)
    except Exception as error:  # A caller's function may raise anything.
        message = (
            f"The model raised {error!r} far out in its variables' tails, so the probability could not be checked. It "
            "may be far too low if there are several failure modes. Let the function return a number there."
        )
        return subset, [danger("not_checked", message)]
    evaluations = subset.evaluations + check.evaluations
    if not _is_better(check, subset):
        return subset._replace(evaluations=evaluations), []
    message = (
        f"The probability is by widened sampling. Subset sampling gave {subset.probability:.3g} ± "
        f"{subset.standard_error:.1g}, which is lower or less precise, as where modes are on different scales."
    )
    return check._replace(evaluations=evaluations), [info("subset_overruled", message)]


def _doubts(estimate: Estimate, form: Form | None) -> Iterator[Notice]:
    probability = estimate.probability
    if estimate.not_a_number:
        message = f"{estimate.not_a_number:,} responses were not a number. They are counted as failures."
        yield danger("response_not_a_number", message)
    if estimate.runs_without_failure:
        message = (
            f"{estimate.runs_without_failure} of {RUNS} runs found no failure. Either the probability is under "
            f"1e-{MOST_LEVELS}, or the response is level or leads away from failure, and this figure is too low."
        )
        yield danger("no_failure_found", message)
    elif estimate.standard_error > _IMPRECISE * probability:
        yield caution("estimate_imprecise", "The standard error is over 10 % of the probability. Use more samples.")
    if form is None:
        yield caution("form_failed", "FORM found no design point. The sampled probability does not depend on it.")
    elif abs(form.probability - probability) > _DISAGREEMENT * probability + 3 * estimate.standard_error:
        message = (
            f"FORM gives {form.probability:.3g} and sampling {probability:.3g}. The limit state is curved or has "
            "several design points, so the importance factors tell only part of it."
        )
        yield caution("form_disagrees", message)


def reliability(model: ResponseModel, samples: int, seed: int, progress: Progress = no_progress) -> Reliability:
    scaled = on_one_scale(model)
    estimate, notices = _sampled(model, scaled, checked_count(samples, 2000, 10**7), seed, progress)
    form = first_order(scaled, estimate.nearest)
    return Reliability(
        response=model.response,
        seed=seed,
        notices=[*_doubts(estimate, form), *notices, *model.notices],
        method=estimate.method,
        probability=estimate.probability,
        standard_error=estimate.standard_error,
        reliability_index=float(-special.ndtri(estimate.probability)),
        form=form,
        evaluations=estimate.evaluations,
        not_a_number=estimate.not_a_number,
        constants=dict(model.constants),
        levels=estimate.levels if scaled is model else [],
    )


def sweep(
    model: ResponseModel, name: str, values: Sequence[float], samples: int, seed: int, progress: Progress
) -> Sweep:
    checked_count(len(values), 1, MOST_SWEPT, "sweep")
    results = []
    for done, value in enumerate(values, 1):
        results.append(reliability(model.changed(None, {name: float(value)}), samples, seed))
        progress("Sweeping", done, len(values))
    notices = [
        replace(notice, message=f"At {name} = {each.constants[name]:g}: {notice.message}")
        for each in results
        for notice in each.notices
    ]
    return Sweep(response=model.response, seed=seed, notices=notices, constant=name, results=results)


def solve(model: ResponseModel, name: str, target: float, samples: int, seed: int, progress: Progress) -> Reliability:
    """The search widens from the constant's own value, and keeps its sign. Every trial has the same random numbers."""
    if not 1e-15 <= target <= 0.5:
        raise InputError.of("target", "is out of range", target, "a probability from 1e-15 to 0.5")
    if name not in model.constants:
        raise InputError.of("solve", "names no constant", name, ", ".join(model.constants) or "none")
    start = model.constants[name]
    checked_count(samples, 2000, 10**7)

    @cache
    def gap(value: float) -> float:
        trial = model.changed(None, {name: value})
        estimate, _ = _sampled(trial, on_one_scale(trial), samples, seed, no_progress)
        progress("Solving", min(gap.cache_info().currsize + 1, 19), 20)
        return math.log(max(estimate.probability, 1e-30) / target)

    for widening in range(_WIDENINGS):
        factor = 1.1 ** (2**widening)
        for end in (start * factor, start / factor) if start else (factor - 1, 1 - factor):
            if gap(start) * gap(end) <= 0:
                value = float(optimize.brentq(gap, start, end, xtol=1e-4 * abs(start or 1), rtol=1e-4))
                progress("Solving", 20, 20)
                answer = reliability(model.changed(None, {name: value}), samples, seed)
                if abs(answer.probability - target) > 4 * answer.standard_error + 0.02 * target:
                    answer.notices.append(danger("target_not_met", "The probability jumps past the target here."))
                return answer
    raise InputError.of(
        "solve", f"no value of {name} near {start:g} gives the target", target, "a nearer starting value"
    )
