"""Plans made for one hot spot at a time: the baseline, and starting points for the system's search.

Masks of years, and the `ceiling` on the probability of collapse, are [year − 1].
"""

import math

import numpy as np

from genrbi._core.types import BoolArray, FloatArray
from genrbi.planning.decision.inspection_years import threshold_plan
from genrbi.planning.reliability.engines import given_plan
from genrbi.planning.reliability.threshold_rule import Branch
from genrbi.planning.terms.limits import no_year, years_of
from genrbi.planning.terms.years import Years
from genrbi.systems.members import Member
from genrbi.systems.risk import system_failure_probability
from genrbi.systems.structure import Structure

_LADDER = (1e-2, 3e-3, 1e-3, 3e-4, 1e-4, 3e-5, 1e-5)
_BISECTIONS = 10


def threshold_plans(member: Member, allowed: BoolArray) -> dict[Years, Branch]:
    """The different plans that a ladder of thresholds gives, from no inspection to the most."""
    plans: dict[Years, Branch] = {(): given_plan(member.alone, ())}
    peak = plans[()].annual_pf.max()
    for threshold in _LADDER:
        if threshold < peak:
            branch = member.alone.follow(threshold, allowed, no_year(allowed.size))
            plans[tuple(branch.years)] = branch
    return plans


def self_paying(structure: Structure, calendar: BoolArray) -> list[Years]:
    """Each hot spot's cheapest plan in the calendar's years, with no regard to any threshold."""
    schedule = []
    for member in structure.members:
        structure.on_step()
        years = member.forced_years
        # Where all its failures cost less than the cheapest inspection, no inspection can pay.
        if not member.is_fixed and member.uninspected_cost > member.present_values[0, -1]:
            plans = threshold_plans(member, structure.limits_of(member).allowed & calendar)
            years = tuple(sorted({*years, *min(plans, key=lambda option: member.cost_alone(plans[option]))}))
        schedule.append(years)
    return schedule


def lowest_risk(structure: Structure) -> FloatArray:
    """The system's probability, [year − 1], with every hot spot inspected whenever it can be, each taken alone."""
    failed = []
    for member in structure.members:
        allowed, forced, *_ = structure.limits_of(member)
        failed.append(member.failed_alone(given_plan(member.alone, years_of(allowed | forced))))
    return system_failure_probability(structure, np.transpose(failed))


def equal_shares(structure: Structure, ceiling: FloatArray) -> list[Years]:
    """Threshold plans that give every hot spot the same allowance of collapse risk: the largest that holds."""
    members = structure.members
    resting = [given_plan(member.alone, member.forced_years) for member in members]
    peaks = [branch.annual_pf.max() for branch in resting]
    # The waits are kept when a schedule is topped up, which can then put their inspections into its campaigns.
    limits = [structure.limits_of(member)._replace(waits=()) for member in members]

    def attempt(allowance: float) -> tuple[list[Years], bool]:
        schedule = []
        failed = []
        for member, branch, peak, own_limits in zip(members, resting, peaks, limits, strict=True):
            structure.on_step()
            share = allowance / member.collapse_probability if member.collapse_probability else math.inf
            threshold = min(share, member.threshold)
            if peak > threshold and not member.is_fixed:
                branch = threshold_plan(member.alone, threshold, own_limits)
            schedule.append(tuple(branch.years))
            failed.append(member.failed_alone(branch))
        return schedule, bool((system_failure_probability(structure, np.transpose(failed)) <= ceiling).all())

    high = structure.system.system_threshold - structure.intact
    best, holds = attempt(high)
    if holds:
        return best
    low = high / len(members) / 30 / (structure.system.surveys_every or structure.life)
    best = []
    for _ in range(_BISECTIONS):
        middle = math.sqrt(low * high)
        schedule, holds = attempt(middle)
        low, high, best = (middle, high, schedule) if holds else (low, middle, best)
    return best or attempt(low)[0]
