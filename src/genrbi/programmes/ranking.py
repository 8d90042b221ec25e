"""The hot spots by their risk if nothing is done now: the probability next year, times the consequence."""

import bisect
import math
from collections import defaultdict
from collections.abc import Iterable, Mapping, Sequence
from typing import Any, NamedTuple

from genrbi.planning.terms.consequences import class_rank
from genrbi.programmes.summary import ConsequenceBasis, Ranking, RiskMatrix

_PROBABILITY_EDGES = (1e-6, 1e-5, 1e-4, 1e-3, 1e-2)
_PROBABILITY_BANDS = ("under 1e-6", "1e-6 to 1e-5", "1e-5 to 1e-4", "1e-4 to 1e-3", "1e-3 to 1e-2", "over 1e-2")
_MOST_BANDS = 6
_CONSEQUENCE_TITLES = {
    "collapse_probability": "Probability of collapse once it has failed",
    "cost_failure": "Cost of failure",
    "consequence_class": "Consequence class",
}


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


def ranking_of(places: Iterable[int], stakes: Sequence[Stake], probabilities: Sequence[float]) -> Ranking:
    """`places` count from 0. They are the caller's, so that a large programme holds each number only once."""
    basis, weights = consequences(stakes)
    risks = [probability * weight for probability, weight in zip(probabilities, weights, strict=True)]
    order = sorted(places, key=risks.__getitem__, reverse=True)
    return {"consequence": basis, "places": order, "risks": [risks[place] for place in order]}


def _consequence_bands(stakes: Sequence[Stake]) -> tuple[ConsequenceBasis, list[str], list[int]]:
    """A band for each consequence where there are few, and else for each power of ten. Last, each hot spot's band."""
    basis, weights = consequences(stakes)
    if len(set(weights)) > _MOST_BANDS:
        weights = [10.0 ** math.floor(math.log10(weight)) if weight else 0.0 for weight in weights]
        names = {weight: f"{weight:g} to {10 * weight:g}" if weight else "0" for weight in set(weights)}
    elif basis == "consequence_class":
        classes = sorted(
            {(weight, str(each.consequence_class or "none")) for weight, each in zip(weights, stakes, strict=True)}
        )
        names = {weight: ", ".join(name for own, name in classes if own == weight) for weight, _ in classes}
    else:
        names = {weight: f"{weight:g}" for weight in set(weights)}
    bands = {weight: band for band, weight in enumerate(sorted(names))}
    return basis, [names[weight] for weight in bands], [bands[weight] for weight in weights]


def risk_matrix_of(places: Iterable[int], stakes: Sequence[Stake], probabilities: Sequence[float]) -> RiskMatrix:
    basis, names, bands = _consequence_bands(stakes)
    in_cell = defaultdict[tuple[int, int], list[int]](list)
    for place, probability, band in zip(places, probabilities, bands, strict=True):
        in_cell[bisect.bisect_right(_PROBABILITY_EDGES, probability), band].append(place)
    return {
        "probabilities": list(_PROBABILITY_BANDS),
        "consequences": names,
        "consequence_title": _CONSEQUENCE_TITLES[basis],
        "cells": [
            {"probability": row, "consequence": band, "places": in_cell[row, band]} for row, band in sorted(in_cell)
        ],
    }
