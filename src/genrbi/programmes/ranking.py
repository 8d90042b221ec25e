"""The hot spots by their risk if nothing is done now: the probability next year, times the consequence."""

from collections.abc import Mapping, Sequence
from typing import Any, NamedTuple

from genrbi.planning.terms.consequences import class_rank
from genrbi.programmes.summary import ConsequenceBasis, Ranking


class Stake(NamedTuple):
    """What is given of the consequence of one hot spot's failure. A class may have set its `threshold`."""

    collapse_probability: float | None
    cost_failure: float
    consequence_class: str | int | None
    threshold: float | None

    @classmethod
    def of(cls, hot_spot: Mapping[str, Any], threshold: float | None) -> "Stake":
        return cls(
            hot_spot.get("collapse_probability"),
            hot_spot.get("cost_failure", 1.0),
            hot_spot.get("consequence_class"),
            threshold if hot_spot.get("consequence_thresholds") else None,
        )


def _highest_where_missing(values: Sequence[float | None]) -> list[float]:
    highest = max(value for value in values if value is not None)
    return [highest if value is None else value for value in values]


def consequences(stakes: Sequence[Stake]) -> tuple[ConsequenceBasis, list[float]]:
    """One measure serves the whole register: the first of the three that is given. A row without it takes the highest.

    A class counts by how much stricter its threshold is than the loosest; or else 1, 10 or 100 from low to high.
    """
    if any(stake.collapse_probability is not None for stake in stakes):
        return "collapse_probability", _highest_where_missing([stake.collapse_probability for stake in stakes])
    costs = [stake.cost_failure for stake in stakes]
    if len(set(costs)) > 1:
        return "cost_failure", costs
    if loosest := max((stake.threshold or 0 for stake in stakes), default=0):
        return "consequence_class", _highest_where_missing(
            [each.threshold and loosest / each.threshold for each in stakes]
        )
    ranks = [class_rank(stake.consequence_class) for stake in stakes]
    if any(rank is not None for rank in ranks):
        return "consequence_class", _highest_where_missing([None if rank is None else 10.0**rank for rank in ranks])
    return "cost_failure", [cost or 1.0 for cost in costs]


def ranking_of(stakes: Sequence[Stake], probabilities: Sequence[float]) -> Ranking:
    basis, weights = consequences(stakes)
    risks = [probability * weight for probability, weight in zip(probabilities, weights, strict=True)]
    order = sorted(range(len(risks)), key=risks.__getitem__, reverse=True)
    return {"consequence": basis, "places": order, "risks": [risks[place] for place in order]}
