"""A hot spot's failure times after any planned inspections. The search asks for the same ones again and again."""

from collections import OrderedDict
from collections.abc import Callable
from functools import cache, partial
from typing import NamedTuple, TypeVar

import numpy as np

from genrbi._core.compile import kernel
from genrbi._core.types import FloatArray, SingleArray
from genrbi.planning.deterioration.failure_times import LEAST_MASS
from genrbi.planning.terms.years import Years
from genrbi.systems.dependence import ConditionalFailureTimes, mixture_bytes

MOST_MIXTURE_BYTES = 200e6
"""For the failure times of coated welds. Those that were used longest ago are made again when they are needed."""

_MOST_BYTES = 25e6
_BYTES_AROUND_AN_ENTRY = 600
_MOST_HOT_SPOT_YEARS = 40_000

_Made = TypeVar("_Made")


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


class Memory:
    """What a structure's search keeps, so as not to work it out again: the futures that were last used, up to a bound.

    Its `size` is its hot spots times its years. `present` has each hot spot's failure times before any planned
    inspection, unless the structure is large. `latest` has its last ones, and their years.
    """

    def __init__(self, size: int) -> None:
        self._is_large = size > _MOST_HOT_SPOT_YEARS
        self._kept: OrderedDict[object, Future] = OrderedDict()
        self._bytes = 0
        self._mixtures: dict[object, int] = {}
        self.present: dict[object, ConditionalFailureTimes] = {}
        self.latest: dict[object, tuple[Years, ConditionalFailureTimes]] = {}

    def clear(self) -> None:
        self._kept.clear()
        self._bytes = 0
        self._mixtures.clear()
        self.present.clear()
        self.latest.clear()

    def present_of(self, name: object, make: Callable[[], ConditionalFailureTimes]) -> ConditionalFailureTimes:
        failure_times = self.present[name] if name in self.present else make()
        if not self._is_large:
            self.present[name] = failure_times
        if size := mixture_bytes(failure_times):
            self._mixtures.pop(name, None)
            self._mixtures[name] = 2 * size  # With its latest.
            while len(self._mixtures) > 1 and sum(self._mixtures.values()) > MOST_MIXTURE_BYTES:
                oldest = next(iter(self._mixtures))
                for kept in (self._mixtures, self.present, self.latest):
                    kept.pop(oldest, None)
        return failure_times

    def kept_unless_large(self, make: Callable[[], _Made]) -> Callable[[], _Made]:
        """A large structure makes it afresh each time, to save memory."""
        return make if self._is_large else cache(make)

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

    def __init__(self, present: Callable[[], ConditionalFailureTimes], memory: Memory) -> None:
        self._memory = memory
        self._name = object()
        self._present = partial(memory.present_of, self._name, present)
        mass = self._present().failure_time_pmf()
        self._scale = np.maximum(mass.sum(axis=0), 1e-300)
        self._first = Future(*_in_two_parts(mass, self._scale), 0)
        self.uninspected = self._first.pmf

    def after(self, years: Years) -> Future:
        if not years:
            return self._first
        if (future := self._memory.get((self._name, years))) is None:
            mass = self._given_no_repair(years).failure_time_pmf()
            future = Future(*_in_two_parts(mass[years[-1] :], self._scale), years[-1])
            self._memory.keep((self._name, years), future)
        return future

    def _given_no_repair(self, years: Years) -> ConditionalFailureTimes:
        """A schedule grows a year at a time, so the last answer is most often one step short of this one."""
        done, failure_times = self._memory.latest.get(self._name, ((), None))
        if failure_times is None or years[: len(done)] != done:
            done, failure_times = (), self._present()
        for year in years[len(done) :]:
            failure_times = failure_times.given_no_repair(year)
        self._memory.latest[self._name] = years, failure_times
        return failure_times
