"""Plans made for one hot spot at a time: the baseline, and starting points for the system's search."""

import math

import numpy as np

from genrbi._core.types import BoolArray, FloatArray
from genrbi.planning.engine import Branch
from genrbi.planning.policies import given_plan, threshold_plan, year_mask
from genrbi.systems.members import Member, Years
from genrbi.systems.structure import Structure

_LADDER = (1e-2, 3e-3, 1e-3, 3e-4, 1e-4, 3e-5, 1e-5)
_BISECTIONS = 10


def threshold_plans(member: Member, allowed: BoolArray) -> dict[Years, Branch]:
    """The different plans that a ladder of thresholds gives, from no inspection to the most."""
    never = np.zeros_like(allowed)
    plans: dict[Years, Branch] = {(): given_plan(member.alone, ())}
    peak = plans[()].annual.max()
    for threshold in _LADDER:
        if threshold < peak:
            branch = member.alone.follow(threshold, allowed, never)
            plans[tuple(branch.years)] = branch
    return plans


def usable_years(structure: Structure, member: Member) -> BoolArray:
    return np.asarray(member.open_years & (np.arange(1, structure.life + 1) >= structure.first_year))


def self_paying(structure: Structure, calendar: BoolArray) -> list[Years]:
    """Each hot spot's cheapest plan in the calendar's years, with no regard to any threshold."""
    schedule = []
    for member in structure.members:
        structure.on_step()
        years = member.least_years
        # Where all its failures cost less than the cheapest inspection, no inspection can pay.
        if member.fixed_years is None and member.uninspected_cost > member.present_values[0, -1]:
            plans = threshold_plans(member, usable_years(structure, member) & calendar)
            years = tuple(sorted({*years, *min(plans, key=lambda option: member.cost_alone(plans[option]))}))
        schedule.append(years)
    return schedule


def lowest_risk(structure: Structure) -> FloatArray:
    """The system's probability with every hot spot inspected whenever it can be, each taken alone."""
    system = np.full(structure.life, structure.intact)
    for member in structure.members:
        years = sorted({*member.least_years, *(np.flatnonzero(usable_years(structure, member)) + 1).tolist()})
        system += member.collapse_probability * member.failed_alone(given_plan(member.alone, years))
    return system


def equal_shares(structure: Structure, limit: FloatArray) -> list[Years]:
    """Threshold plans that give every hot spot the same allowance of collapse risk: the largest that holds."""
    members = structure.members
    resting = [given_plan(member.alone, member.least_years) for member in members]
    peaks = [branch.annual.max() for branch in resting]
    usable = [usable_years(structure, m) for m in members]

    def attempt(allowance: float) -> tuple[list[Years], bool]:
        schedule = []
        system = np.full(structure.life, structure.intact)
        for member, branch, peak, allowed in zip(members, resting, peaks, usable, strict=True):
            structure.on_step()
            share = allowance / member.collapse_probability if member.collapse_probability else math.inf
            threshold = min(share, member.threshold or math.inf)
            if peak > threshold and member.fixed_years is None:
                branch = threshold_plan(
                    member.alone, threshold, allowed, forced=year_mask(member.least_years, allowed.size)
                )[0]
            schedule.append(tuple(branch.years))
            system += member.collapse_probability * member.failed_alone(branch)
        return schedule, bool((system <= limit).all())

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
