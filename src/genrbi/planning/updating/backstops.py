"""Backstops for welds: where the model cannot be trusted with a finding, a rule that can be checked by hand.

docs/in-service.md states the rules. They are our own, not a standard's.
"""

from collections.abc import Collection, Iterator, Sequence

from genrbi._core.notices import Notice, caution, danger
from genrbi.inspection.detection import is_by_eye
from genrbi.inspection.evidence import LONGEST_SHAPE, Observation, RenewalPeriod, since_cause_removed
from genrbi.inspection.findings import FLOODED_MEMBER_DETECTION
from genrbi.planning.terms.limits import LongestWait
from genrbi.planning.terms.settings import PlanSettings

_LENGTH_OVER_DEPTH = 5.0
"""About the least of the model's grown cracks, so that a depth taken from a length errs deep."""


def through_if_longer(weld: RenewalPeriod, longest_mm: float) -> RenewalPeriod:
    """A crack at or past the greatest length that the model grows is taken as through."""
    seen = [
        each._replace(result="through") if each.length and each.length.mm >= longest_mm else each
        for each in weld.observations
    ]
    return weld._replace(observations=seen)


def known_depth_mm(weld: RenewalPeriod) -> float | None:
    """The greatest depth of a weld's crack, measured or taken from a length alone. None if it was never sized."""
    sized = [crack for crack in weld.on_its_length().cracks if crack.size]
    depths = [crack.depth.mm for crack in sized if crack.depth]
    depths += [crack.length.mm / _LENGTH_OVER_DEPTH for crack in sized if crack.length and not crack.depth]
    return max(depths, default=None)


def _past_repair_depth(weld: RenewalPeriod, settings: PlanSettings) -> str | None:
    """Why the crack in place is due for repair, if it is. With no repair depth, leaving it was the owner's choice."""
    repair_depth = settings.repair_depths[-1]
    if not (weld.cracks and repair_depth) or weld.is_through:
        return None
    depth = known_depth_mm(weld)
    limit = f"the {'greatest ' * (len(settings.repair_depths) > 1)}repair depth of {repair_depth:g} mm"
    if depth is None:
        return f"The crack found {weld.cracks[0].when} has no size, so it may be past {limit}"
    is_measured = any(crack.depth and crack.depth.mm == depth for crack in weld.cracks)
    how = "" if is_measured else f" (a length of {depth * _LENGTH_OVER_DEPTH:g} mm over {_LENGTH_OVER_DEPTH:g})"
    return f"The crack in place is {depth:g} mm deep{how}, which is past {limit}" if depth > repair_depth else None


def _half_the_time(weld: RenewalPeriod, crack: Observation, since: int) -> LongestWait:
    took = crack.year - weld.origin
    years = max(took // 2, 1)
    at_least = " and at least one" if took < 2 else ""
    kind = "went through the wall" if crack.result == "through" else "surprised the model"
    working = (
        f"The crack found {crack.when} {kind}, and took {took} years to grow. Until its cause is removed the "
        f"weld is inspected within half that time: {took} / 2, in whole years{at_least}, is {years}."
    )
    return LongestWait(since, years, working=working)


def _eye_can_follow(weld: RenewalPeriod, settings: PlanSettings) -> bool:
    """Only if it found the crack. Among mixed options never, since a blank method is read as the weakest of them."""
    has_mixed_options = len({is_by_eye(ndt) for ndt in settings.methods}) > 1
    return not has_mixed_options and any(is_by_eye(crack.ndt) for crack in weld.cracks)


def following_methods(weld: RenewalPeriod, settings: PlanSettings) -> list[str]:
    """The planned methods that can follow the weld's crack, if it has one. A survey for flooding cannot."""
    if not weld.cracks:
        return settings.methods
    at_the_weld = [ndt for ndt in settings.methods if ndt != FLOODED_MEMBER_DETECTION]
    return [ndt for ndt in at_the_weld if not is_by_eye(ndt) or _eye_can_follow(weld, settings)]


def _last_looked_at(weld: RenewalPeriod, settings: PlanSettings) -> int:
    """A clean result by a method that cannot follow the crack, such as a general survey, does not count."""
    found_it = (crack.ndt for crack in weld.cracks if not is_by_eye(crack.ndt) or _eye_can_follow(weld, settings))
    methods = {*following_methods(weld, settings), *found_it}
    looks = [seen.year for seen in weld.observations if seen.result != "clean" or seen.ndt in methods]
    return max([weld.origin, *looks, *(weld.dry_years if FLOODED_MEMBER_DETECTION in methods else ())])


def weld_backstops(
    welds: Sequence[RenewalPeriod], surprising: Collection[int], settings: PlanSettings
) -> Iterator[LongestWait]:
    """`surprising` are the places in the history of the findings that the model finds very unlikely."""
    *repaired, present = welds
    since = _last_looked_at(present, settings)
    for weld in (*since_cause_removed(repaired), present):
        for crack in [each for each in weld.cracks if each.result == "through" or each.place in surprising][:1]:
            yield _half_the_time(weld, crack, since)
    if not present.cracks:
        return
    found = present.cracks[0]
    years = settings.crack_follow_up_years
    working = f"The crack found {found.when} is still in place, so it is looked at again within {years} years"
    yield LongestWait(since, years, working=f"{working} of each inspection (crack_follow_up_years).")
    years_left = settings.service_life_years - 1 - since
    if since == present.cracks[-1].year and 0 < years_left < years:
        working = f"The crack found {found.when} is still in place, so it is looked at again before the end of service."
        yield LongestWait(since, years_left, repeats=False, working=working)
    if years_left and (reason := _past_repair_depth(present, settings)):
        yield LongestWait(since, 1, repeats=False, working=f"{reason}, so it is seen to within a year.")


def _beyond_the_model(
    weld: RenewalPeriod, is_repaired: bool, longest_mm: float, settings: PlanSettings
) -> Iterator[Notice]:
    for crack in reversed(weld.cracks):
        if crack.length is None:
            continue
        start = f"The crack found {crack.when} is {crack.length.mm:g} mm long"
        if crack.length.mm >= longest_mm:
            message = f"{start}, and the model's cracks are through the wall at {longest_mm:.0f} mm."
            taken = "It is taken as through."
        elif crack.depth and crack.is_long_for_its_depth:
            message = f"{start}, over {LONGEST_SHAPE:g} times its depth, which is outside the model's shapes."
            taken = "It is planned on its length too."
        else:
            continue
        level = caution if is_repaired else danger
        advice = "" if is_repaired else "Assess it apart, or repair it."
        yield level(
            "crack_beyond_model", " ".join(filter(None, (message, taken * settings.backstop, advice))), field="history"
        )
        return


def crack_notices(welds: Sequence[RenewalPeriod], longest_mm: float, settings: PlanSettings) -> Iterator[Notice]:
    """What to say of a hot spot's cracks. `longest_mm` is the greatest length that its model grows."""
    *repaired, present = welds
    uncured = since_cause_removed(repaired)
    if reason := _past_repair_depth(present, settings):
        yield danger("repair_due", f"{reason}. Its repair is due.", field="history")
    for weld in (present, *uncured):
        yield from _beyond_the_model(weld, weld is not present, longest_mm, settings)
    if present.cracks:
        message = f"A crack was found {present.cracks[0].when}, and is still in place."
        if following_methods(present, settings) or present.is_through:
            yield caution("known_crack", message, field="history")
        else:
            doubt = f"The planned method may not see it. Plan {present.cracks[0].ndt}, which found it, or repair it."
            yield danger("known_crack", f"{message} {doubt}", field="history")
    count = len(repaired) + bool(present.cracks)
    if count > 1:
        is_cured = not (uncured or present.cracks)
        has_relapsed = any(weld.cause_removed for weld in repaired[:-1])
        advice = "The plan relies on its cause having been removed." if is_cured else "Find and remove the cause."
        if is_cured and has_relapsed:
            advice += " That was said of an earlier repair too, and the weld cracked again."
        if present.cracks and present.cracks[0].year == present.origin:
            advice += " If the last crack is the one that was repaired, list it before its repair."
        level = caution if is_cured and not has_relapsed else danger
        message = (
            f"This hot spot has cracked {count} times, so its stress is likely to be higher than calculated. {advice}"
        )
        yield level("repeated_cracks", message, field="history")


def surprise_notice(seen: Observation, chance: float | None, is_repaired: bool) -> Notice:
    """A through crack needs no `chance`: it is the failure that the plan was there to prevent."""
    if chance is None:
        message = f"The crack found {seen.when} had gone through the wall."
    else:
        odds = f"about {chance:.0e}" if chance > 1e-18 else "under 1e-18"
        message = f"What was found {seen.when} had a chance of {odds} under this hot spot's model."
    message += " The fatigue life may be wrong, or the flaw may not be a fatigue crack."
    if is_repaired:
        message += " A repair does not change that: find and remove the cause, and log it as Cause removed."
    return danger("surprising_outcome", message, field="history")
