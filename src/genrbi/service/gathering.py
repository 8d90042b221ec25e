"""Look-ups that arrive together are planned together, in one call of the kernel. None waits for another to arrive."""

import asyncio
from typing import NamedTuple

from genrbi.hot_spots.bulk import is_plain, plans_at_once
from genrbi.hot_spots.generic_database import GenericDatabase
from genrbi.hot_spots.planner import HotSpotPlanner
from genrbi.hot_spots.request import HotSpot
from genrbi.planning.decision.plan import Plan


class _Waiting(NamedTuple):
    planner: HotSpotPlanner
    answer: asyncio.Future[Plan]


class Gatherer:
    """Requests are kept apart by database, since a reload may come between two, and by event loop."""

    def __init__(self) -> None:
        self._waiting: dict[tuple[GenericDatabase, asyncio.AbstractEventLoop], list[_Waiting]] = {}

    async def plan(self, generic: GenericDatabase, hot_spot: HotSpot) -> Plan:
        planner = HotSpotPlanner(generic, hot_spot)
        if not is_plain(planner):
            return planner.plan()
        loop = asyncio.get_running_loop()
        if (generic, loop) not in self._waiting:
            self._waiting[generic, loop] = []
            loop.call_soon(self._answer_all, generic, loop)  # It runs after the requests that are ready now.
        answer: asyncio.Future[Plan] = loop.create_future()
        self._waiting[generic, loop].append(_Waiting(planner, answer))
        return await answer

    def _answer_all(self, generic: GenericDatabase, loop: asyncio.AbstractEventLoop) -> None:
        waiting = [each for each in self._waiting.pop((generic, loop)) if not each.answer.cancelled()]
        if not waiting:
            return
        try:
            plans = plans_at_once([each.planner for each in waiting])
        except Exception as error:
            for each in waiting:
                each.answer.set_exception(error)
            return
        for each, plan in zip(waiting, plans, strict=True):
            each.answer.set_result(plan)
