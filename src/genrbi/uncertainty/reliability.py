"""The probability that a response is below 0; over a sweep of a constant; and the constant that meets a target."""

import math
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace
from functools import cache

from genrbi._core.errors import InputError
from genrbi._core.notices import Notice, caution, danger
from genrbi._core.numerics import optimize, special
from genrbi._core.types import Progress
from genrbi.uncertainty.form import Form, first_order
from genrbi.uncertainty.responses import ResponseModel, checked_count, no_progress
from genrbi.uncertainty.results import Result
from genrbi.uncertainty.subset import MOST_LEVELS, RUNS, Estimate, subset_sampling

LEVEL_SAMPLES = 200_000
MOST_SWEPT = 200
_DISAGREEMENT = 0.3
_IMPRECISE = 0.1
_WIDENINGS = 8


@dataclass(frozen=True, kw_only=True)
class Reliability(Result):
    """By subset sampling, with FORM beside it. `levels` are points of the response's distribution, from one run."""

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
    estimate = subset_sampling(model, checked_count(samples, 2000, 10**7), seed, progress)
    form = first_order(model, estimate.nearest)
    return Reliability(
        response=model.response,
        seed=seed,
        notices=[*_doubts(estimate, form), *model.notices],
        probability=estimate.probability,
        standard_error=estimate.standard_error,
        reliability_index=float(-special.ndtri(estimate.probability)),
        form=form,
        evaluations=estimate.evaluations,
        not_a_number=estimate.not_a_number,
        constants=dict(model.constants),
        levels=estimate.levels,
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
        estimate = subset_sampling(model.changed(None, {name: value}), samples, seed, no_progress)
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
