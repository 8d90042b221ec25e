"""The same structure at correlation 0, to show how much of a verdict rests on the correlation."""

import numpy as np

from genrbi._core.notices import Notice, caution
from genrbi.systems.choosing import Chooser, Chosen
from genrbi.systems.results import Uncorrelated
from genrbi.systems.risk import risk_of, times_threshold
from genrbi.systems.search import Groundwork, Search
from genrbi.systems.structure import without_correlation
from genrbi.systems.verdicts import judged, of_the_whole, opened_now, past_of


def at_no_correlation(chooser: Chooser, chosen: Chosen) -> tuple[Uncorrelated | None, list[Notice]]:
    """The chosen schedule is always judged there. A plan is made for it unless the caller leaves that out."""
    if not chooser.structure.is_correlated:
        return None, []
    schedule = chosen.choice.schedule
    structure = without_correlation(chooser.as_read)
    past = past_of(structure)
    structure = opened_now(structure, past)
    risk = risk_of(structure, schedule, False)
    this_plan_holds = bool(of_the_whole(judged(structure, past, risk)[0]).meets_threshold)
    own_thresholds = np.array([component.threshold for component in structure.components])
    is_over = np.vstack((past.annual, risk.annual)).max(axis=0) > own_thresholds
    late = sum(is_over[index] for index, (verdict, _) in enumerate(chosen.of_components) if verdict.meets_threshold)
    which = "its" if structure.layout.groups.thresholds else "the system"
    peak = times_threshold(structure, risk.collapse)
    message = f"This verdict rests on the correlation. At 0 this plan reaches {peak:.3g} times {which} threshold"
    message += f", {late:,} more of the hot spots pass their own" * bool(late)
    uncorrelated = None
    if structure.system.uncorrelated_plan:
        groundwork = chooser.groundwork if chooser.groundwork.serves(structure) else Groundwork(structure)
        own = Search(structure, groundwork, "Searching at correlation 0").choice(structure.system)
        verdicts, _ = judged(structure, past, risk_of(structure, own.schedule, False))
        uncorrelated = Uncorrelated(
            annual_system_failure_probability=risk.system.tolist(),
            this_plan_holds=this_plan_holds,
            inspections=sum(map(len, own.schedule)),
            expected_cost=own.cost,
            meets_threshold=bool(of_the_whole(verdicts).meets_threshold),
        )
        outcome = "meets the threshold" if uncorrelated.meets_threshold else "is overdue or does not meet the threshold"
        message += (
            f", and the plan made for 0 has {uncorrelated.inspections} inspections in place of "
            f"{sum(map(len, schedule))}, and {outcome}"
        )
    rests_on_it = bool(chosen.verdict.meets_threshold) and bool(late or not this_plan_holds)
    return uncorrelated, [caution("rests_on_correlation", f"{message}.", field="correlation")] * rests_on_it
