"""Which hot spots join a campaign next: a few at a time, because each inspection also lowers the others' risk."""

import numpy as np

from genrbi._core.types import BoolArray, FloatArray, IntArray
from genrbi.planning.campaigns.fitting import ROUNDING
from genrbi.systems.structure import Structure

_SHARE_OF_THE_EXCESS = 0.6
_NEGLIGIBLE = 1e-6  # Of a threshold.
_GOLDEN = (5**0.5 - 1) / 2
_NONE = np.zeros(0, np.int64)


def _worth_of_visits(gain: FloatArray, price: FloatArray, visit: IntArray, cost: FloatArray) -> FloatArray:
    """The gain for the price of each hot spot, where the `cost` of its `visit` is still to be paid.

    A visit is worth what the best set of its hot spots gives for their price and its own. They all take that value.
    """
    worth = gain / price
    for each in np.unique(visit[cost[visit] > 0]):
        places = np.flatnonzero(visit == each)
        best_first = places[np.argsort(-worth[places])]
        of_the_best_set = (gain[best_first].cumsum() / (cost[each] + price[best_first].cumsum())).max()
        worth[places] = np.minimum(worth[places], of_the_best_set)
    return worth


class Picker:
    """`price` and `efforts` are those of an inspection: [hot spot]."""

    def __init__(self, structure: Structure, price: FloatArray, efforts: FloatArray) -> None:
        layout = structure.layout
        groups = layout.groups
        self._price = price
        self._efforts = np.maximum(efforts, ROUNDING)
        self._group = groups.number
        self._of_group = [np.flatnonzero(groups.number == group) for group in range(len(groups.thresholds))]
        self._thresholds = layout.thresholds
        self._takes_a_sample = structure.credit and groups.shared_correlation > 0
        numbers = {name: number for number, name in enumerate(dict.fromkeys(layout.access.of_hot_spot))}
        self._visit = np.array([numbers[name] for name in layout.access.of_hot_spot])
        self._visit_cost = np.array([layout.access.costs.get(name or "", 0.0) for name in numbers])
        # Steps of the golden ratio spread any number of like groups evenly over the register's order.
        self._turn = (np.arange(1, len(groups.names) + 1) * _GOLDEN) % 1 if groups.is_fleet else None

    def _best_first(self, values: FloatArray, groups: IntArray) -> IntArray:
        """In a fleet, those that differ only by rounding take their groups' turns."""
        if self._turn is None:
            return np.argsort(-values, kind="stable")
        return np.lexsort((self._turn[groups], -np.round(np.log(np.maximum(values, 1e-300)), 5)))

    def _to_remove(
        self, excess: float, gain: FloatArray, among: IntArray, inspected: BoolArray, is_limited: bool, fewest: int
    ) -> IntArray:
        """The best of these hot spots, until their `gain` would remove most of an `excess`. A visit is made in full."""
        # Where room is short, it is the effort that an inspection costs.
        price = (self._efforts if is_limited else self._price)[among]
        visit = self._visit[among]
        unpaid = self._visit_cost * (not is_limited)
        unpaid[self._visit[inspected]] = 0
        worth = _worth_of_visits(gain, price, visit, unpaid) if unpaid.any() else gain / price
        order = self._best_first(worth, self._group[among])
        enough = int(np.searchsorted(gain[order].cumsum(), _SHARE_OF_THE_EXCESS * excess)) + 1
        chosen, rest = np.split(order, [max(enough, fewest)])
        if unpaid[visit[last := chosen[-1]]]:
            chosen = np.append(chosen, rest[(visit[rest] == visit[last]) & (worth[rest] == worth[last])])
        return among[chosen]

    def _for_own_limits(self, times_own_limit: FloatArray, gain: FloatArray, is_limited: bool, most: int) -> IntArray:
        passing = np.flatnonzero(times_own_limit > 1)
        if is_limited:
            return passing[self._best_first(gain[passing] / self._efforts[passing], self._group[passing])]
        if self._takes_a_sample:
            order = self._best_first(times_own_limit[passing], self._group[passing])
            return passing[order[: most + np.isinf(times_own_limit).sum()]]
        return passing

    def _for_groups(
        self, gains: FloatArray, excess: FloatArray, inspected: BoolArray, is_limited: bool, most: int
    ) -> IntArray:
        """The groups that are furthest over their thresholds come first. A sample's results may spare the others."""
        worst = excess.argmax(axis=0)
        over = np.flatnonzero(excess.max(axis=0) > 0)
        thresholds = self._thresholds[1:]
        chosen = [_NONE]
        for group in over[self._best_first(excess[worst[over], over] / thresholds[over], over)]:
            own = self._of_group[group]
            own = own[gains[worst[group], own] > _NEGLIGIBLE * thresholds[group]]
            if own.size:
                gain = gains[worst[group], own]
                chosen.append(self._to_remove(excess[worst[group], group], gain, own, inspected, is_limited, 1))
            if self._takes_a_sample and len(chosen) > most:
                break
        return np.concatenate(chosen)

    def __call__(
        self,
        gains: FloatArray,
        excess: FloatArray,
        times_own_limit: FloatArray,
        inspected: BoolArray,
        is_limited: bool,
        attempt: int,
    ) -> IntArray:
        """Own limits come first, then the groups' thresholds, and then the whole structure's.

        `gains` are what an inspection now would remove, [year, hot spot], and `excess` is [year, limit]. Those already
        `inspected` this year have paid for their visits. More are taken at once as the `attempt`s drag on.
        """
        worst = int(excess[:, 0].argmax() if np.isfinite(self._thresholds[0]) else gains.sum(axis=1).argmax())
        sample = 1 + attempt // 8
        chosen = self._for_own_limits(times_own_limit, gains[worst], is_limited, sample)
        if not chosen.size and self._of_group:
            chosen = self._for_groups(gains, excess[:, 1:], inspected, is_limited, sample)
        if chosen.size or excess[worst, 0] <= 0:
            return chosen
        among = np.flatnonzero(gains[worst] > _NEGLIGIBLE * self._thresholds[0])
        if not among.size:
            return _NONE
        return self._to_remove(excess[worst, 0], gains[worst, among], among, inspected, is_limited, 2 ** (attempt // 6))
