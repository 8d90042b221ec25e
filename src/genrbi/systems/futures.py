"""A hot spot's failure times after any planned inspections. The search asks for the same ones again and again."""

from collections import OrderedDict
from typing import NamedTuple

import numpy as np

from genrbi._core.compile import kernel
from genrbi._core.types import FloatArray, SingleArray
from genrbi.planning.deterioration.failure_times import LEAST_MASS
from genrbi.planning.terms.years import Years
from genrbi.systems.dependence import ConditionalFailureTimes

_MOST_BYTES = 100e6
_BYTES_AROUND_AN_ENTRY = 600


class Future(NamedTuple):
    """`clean` is the chance of coming through the inspections with no repair: [node].

    `pmf` is the distribution of the year of failure given that, for the years after `since`: [year, node].
    """

    clean: FloatArray
    pmf: SingleArray
    since: int


@kernel
def _in_two_parts(mass: FloatArray, scale: FloatArray) -> tuple[FloatArray, SingleArray]:
    """From a mass, [year, node], to its total over the `scale`, [node], and the mass over its total."""
    total = np.maximum(mass.sum(axis=0), 1e-300)
    pmf = np.empty(mass.shape, np.float32)
    for t in range(mass.shape[0]):
        for z in range(mass.shape[1]):
            share = mass[t, z] / total[z]
            pmf[t, z] = share if share > LEAST_MASS else 0.0
    return np.maximum(total / scale, 1e-300), pmf


class RecentFutures:
    """Those of a whole structure that were last used, up to a bound on their memory."""

    def __init__(self) -> None:
        self._kept: OrderedDict[object, Future] = OrderedDict()
        self._bytes = 0

    def get(self, key: object) -> Future | None:
        if (future := self._kept.get(key)) is not None:
            self._kept.move_to_end(key)
        return future

    def keep(self, key: object, future: Future) -> None:
        self._kept[key] = future
        self._bytes += future.pmf.nbytes + _BYTES_AROUND_AN_ENTRY
        while self._bytes > _MOST_BYTES:
            self._bytes -= self._kept.popitem(last=False)[1].pmf.nbytes + _BYTES_AROUND_AN_ENTRY


class Futures:
    """One hot spot's. `uninspected` is its failure time's distribution with no more inspections: [year − 1, node]."""

    def __init__(self, present: ConditionalFailureTimes, recent: RecentFutures) -> None:
        self._present = present
        self._recent = recent
        self._name = object()
        self._latest: tuple[Years, ConditionalFailureTimes] = (), present
        mass = present.failure_time_pmf()
        self._scale = np.maximum(mass.sum(axis=0), 1e-300)
        self._first = Future(*_in_two_parts(mass, self._scale), 0)
        self.uninspected = self._first.pmf

    def after(self, years: Years) -> Future:
        if not years:
            return self._first
        if (future := self._recent.get((self._name, years))) is None:
            mass = self._given_no_repair(years).failure_time_pmf()
            future = Future(*_in_two_parts(mass[years[-1] :], self._scale), years[-1])
            self._recent.keep((self._name, years), future)
        return future

    def _given_no_repair(self, years: Years) -> ConditionalFailureTimes:
        """A schedule grows a year at a time, so the last answer is most often one step short of this one."""
        done, failure_times = self._latest
        if years[: len(done)] != done:
            done, failure_times = (), self._present
        for year in years[len(done) :]:
            failure_times = failure_times.given_no_repair(year)
        self._latest = years, failure_times
        return failure_times
