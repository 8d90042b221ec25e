"""The one verdict, and the scheduling limits whose facts it takes."""

import math

import pytest
from hypothesis import given
from hypothesis import strategies as st

from genrbi.planning.decision.verdict import Verdict, status_of
from genrbi.planning.terms.limits import Gap, LongestWait, SchedulingLimits, every_year, no_year, year_mask

GAP = Gap(0, 9, LongestWait(0, 5))


@pytest.mark.parametrize(
    ("facts", "status"),
    [
        ({}, "met"),
        ({"peak": 1e-4}, "met"),
        ({"peak": 1.0001e-4}, "not_met"),
        ({"peak": math.nan}, "not_met"),
        ({"gap": GAP}, "not_met"),
        ({"has_failed": True}, "not_met"),
        ({"rests_on": (Verdict(1e-4), Verdict(1e-5, 2e-5))}, "not_met"),
        ({"rests_on": (Verdict(1e-4),)}, "met"),
        ({"passed_in": 3}, "overdue"),
        ({"missed": GAP}, "overdue"),
        ({"is_checked": False}, "not_checked"),
        ({"is_checked": False, "peak": 1e-3}, "not_met"),
    ],
)
def test_any_one_fact_decides(facts, status):
    verdict = Verdict(1e-4, **facts)
    assert status_of(verdict.meets_threshold, verdict.is_overdue) == status
    assert bool(verdict.meets_threshold) == (status == "met")
    doubted = status_of(verdict.meets_threshold, verdict.is_overdue, is_doubted=True)
    assert doubted == ("in_doubt" if status == "met" else status)


def limits_of(allowed, *waits, now=0):
    return SchedulingLimits(year_mask(allowed, 20), no_year(20), waits, now)


@pytest.mark.parametrize(
    ("allowed", "planned", "expected"),
    [
        (range(1, 20), [], 5),
        ([2, 4, 9], [], 4),
        ([7, 9], [], 7),
        ([12], [8], 12),
        ([], [], 20),
        ([3, 17], [5, 10, 15], 20),
    ],
)
def test_the_year_that_a_wait_of_five_years_adds(allowed, planned, expected):
    due = limits_of(allowed, LongestWait(0, 5)).forcing(planned).due_years(every_year(20))
    assert due[max(planned, default=0)] == expected


@pytest.mark.parametrize(("now", "is_missed"), [(7, False), (8, True)])
def test_a_wait_is_missed_only_after_its_last_year(now, is_missed):
    assert bool(limits_of([], LongestWait(2, 5), now=now).missed) == is_missed


@given(st.sets(st.integers(1, 19)), st.integers(1, 8))
def test_both_ways_of_keeping_a_wait_keep_it_wherever_the_allowed_years_can(allowed, longest):
    """A threshold plan looks up the next due year. A system walks through the years, and asks who cannot wait."""
    limits = limits_of(allowed, LongestWait(0, longest))
    added, walked = [], []
    due = limits.due_years(every_year(20))
    while (year := due[max(added, default=0)]) < 20:
        added.append(year)
    for year in sorted(allowed):
        walked += [year] * limits.cannot_wait(year, walked)

    def holds(years):
        return max(end - start for start, end in zip([0, *years], [*years, 20], strict=True)) <= longest

    assert added == walked or not holds(sorted(allowed))
    assert holds(added) == holds(walked) == holds(sorted(allowed)) == (limits.first_gap(added) is None)
