"""The least limits found under which everything fits. Each trial is the planning that those limits would get."""

import bisect
import math
from collections.abc import Callable, Iterator, Mapping, Sequence
from typing import Any, NamedTuple

from genrbi._core.notices import Notice, caution, danger
from genrbi.planning.campaigns.demand import Years
from genrbi.planning.campaigns.fitting import effort_by_year, is_within
from genrbi.planning.decision.advice import Remedy, RemedyKind, remedy_words
from genrbi.planning.decision.expected_cost import ExpectedCost
from genrbi.planning.terms.capacity import CampaignLimits

Trial = Callable[[CampaignLimits], Sequence[Years] | None]
"""The schedule under some limits, or None if they leave any hot spot worse off than no limits do."""

CROWDED_OUT = danger("crowded_out", "The campaigns have no room to inspect this hot spot in time.")

_STEPS = 100


class Enough(NamedTuple):
    """A `capacity` in every year and a number of `campaigns`, each only where the stated one is too low."""

    capacity: float | None
    campaigns: int | None
    changes: dict[str, Any]
    schedule: Sequence[Years]

    @property
    def _limits(self) -> list[tuple[RemedyKind, float]]:
        both: list[tuple[RemedyKind, float | None]] = [
            ("max_campaigns", self.campaigns),
            ("campaign_capacity", self.capacity),
        ]
        return [(name, value) for name, value in both if value is not None]

    @property
    def words(self) -> str:
        return " and ".join(remedy_words(name, value, None) for name, value in self._limits)

    def remedy(self, years: list[int], cost: ExpectedCost) -> Remedy:
        name, value = self._limits[-1]
        return Remedy(remedy=name, value=value, inspection_years=years, expected_cost=cost, changes=self.changes)


def _capacities(low: float, high: float, efforts: Sequence[float], precision: float) -> list[float]:
    """Round numbers over `low`, the last of them at least `high`. They are whole where the efforts are."""
    step = 10.0 ** math.floor(math.log10(high * max(precision, 1 / _STEPS)))
    if all(float(effort).is_integer() for effort in efforts):
        step = max(step, 1.0)
    step *= max(int(high * precision / step), 1)
    last = math.ceil(high / step - 1e-9)
    return [round(count * step, 9) for count in range(min(math.floor(low / step) + 1, last), last + 1)]


def enough_limits(
    stated: CampaignLimits, trial: Trial, efforts: Sequence[float], lowest_capacity: float, precision: float
) -> Enough | None:
    """First the campaigns that are enough at any capacity, then the capacity to a share of `precision`."""
    found: dict[str, Sequence[Years] | None] = {}

    def schedule(changes: Mapping[str, Any]) -> Sequence[Years] | None:
        limits = stated.model_copy(update=changes)
        key = repr((limits.campaign_capacity, limits.max_campaigns))
        if key not in found:
            found[key] = trial(limits)
        return found[key]

    free = schedule({"campaign_capacity": None, "max_campaigns": None})
    if free is None:
        return None
    changes: dict[str, Any] = {}
    if stated.max_campaigns and schedule({"campaign_capacity": None}) is None:
        counts = range(stated.max_campaigns + 1, len(effort_by_year(efforts, free)))
        place = bisect.bisect_left(
            counts, True, key=lambda count: schedule({"campaign_capacity": None, "max_campaigns": count}) is not None
        )
        changes["max_campaigns"] = counts.start + place
    capacity = None
    if stated.campaign_capacity is not None and not (changes and schedule(changes) is not None):
        peak = max(effort_by_year(efforts, schedule(changes | {"campaign_capacity": None}) or free).values())
        capacities = _capacities(lowest_capacity, peak or 1.0, efforts, precision)
        place = bisect.bisect_left(
            capacities[:-1],
            True,
            key=lambda each: schedule(changes | {"campaign_capacity": stated.raised_to(each)}) is not None,
        )
        capacity = capacities[place]
        changes["campaign_capacity"] = stated.raised_to(capacity)
    fitting = schedule(changes) if changes else None
    return None if fitting is None else Enough(capacity, changes.get("max_campaigns"), changes, fitting)


def limit_notices(
    limits: CampaignLimits,
    effort: Mapping[int, float],
    span: range,
    shift: int | None,
    what_fails: str,
    enough: Enough | None,
) -> Iterator[Notice]:
    """What to say of a schedule with this `effort` by year. `what_fails` for want of room is "" if nothing does."""
    if what_fails:
        remedy = f" Everything would fit with {enough.words}." if enough else ""
        message = f"The campaigns are too small or too few: {what_fails}. The most urgent work goes first.{remedy}"
        yield danger("campaigns_too_small", message)
    if not is_within(effort, limits.capacities(span, shift), limits.max_campaigns):
        message = (
            "The years that you gave for some hot spots pass the limits on the campaigns by themselves, and stand."
        )
        yield caution("limits_passed", message, field="inspection_years")
    yield from limits.capacity_notices(span, shift)
