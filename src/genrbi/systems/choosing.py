"""A structure's schedule under every model that it must hold on, with its verdicts."""

from collections.abc import Iterable, Mapping, Sequence
from dataclasses import replace
from typing import Any, NamedTuple

from genrbi._core.errors import InputError
from genrbi._core.notices import Notice, caution
from genrbi.hot_spots.generic_database import GenericDatabase
from genrbi.hot_spots.models import ALTERNATIVE_CRACK_MODELS, in_other_environment
from genrbi.planning.decision.verdict import Verdict
from genrbi.planning.terms.capacity import CampaignLimits
from genrbi.systems.request import Part, SystemHotSpot
from genrbi.systems.risk import Risk, Schedule, risk_of, schedule_cost
from genrbi.systems.search import Groundwork, Search, topped_up
from genrbi.systems.structure import Structure, with_changed_welds
from genrbi.systems.top_up import Choice
from genrbi.systems.verdicts import judged, judged_in_its_group, of_the_whole, opened_now, past_of

NO_LIMITS = CampaignLimits.model_construct()

_LEAST_CREDIBLE = 0.01
_OTHER_ENVIRONMENT = "other_environment"


class Chosen(NamedTuple):
    """`verdicts` are on the `Layout.thresholds`. `faults` word what fails them, and `remarks` what else was seen."""

    structure: Structure
    choice: Choice
    baseline: Schedule
    risk: Risk
    verdicts: list[Verdict]
    faults: list[Notice]
    remarks: list[Notice]
    of_components: list[tuple[Verdict, list[Notice]]]
    failing: frozenset[int]

    @property
    def verdict(self) -> Verdict:
        return of_the_whole(self.verdicts)


def _failing(of_components: Iterable[tuple[Verdict, list[Notice]]]) -> frozenset[int]:
    """The hot spots that fail their own threshold or waits in the years to come."""
    own = (verdict._replace(rests_on=verdict.rests_on[:1]) for verdict, _ in of_components)
    return frozenset(index for index, verdict in enumerate(own) if not verdict.holds_from_now)


def _under(alternative: str, part: Part, generic: GenericDatabase) -> Mapping[str, Any]:
    """The changes that put a weld under another crack model or on its other S-N curve, if it asks to hold there too."""
    if not isinstance(part, SystemHotSpot):
        return {}
    if alternative == _OTHER_ENVIRONMENT and part.other_environment:
        ndt = generic.resolver.resolve(part).settings.ndt
        return in_other_environment(generic, part, ndt) | {"robust": False}
    if alternative != _OTHER_ENVIRONMENT and part.robust:
        return {"method": "direct", "robust": False, **ALTERNATIVE_CRACK_MODELS[alternative]}
    return {}


class Chooser:
    """Chooses a structure's schedule under any limits on the campaigns. `as_read` is before `opened_now`."""

    def __init__(self, generic: GenericDatabase | None, structure: Structure) -> None:
        self.generic = generic
        self.as_read = structure
        self.past = past_of(structure)
        self.structure = opened_now(structure, self.past)
        self.groundwork = Groundwork(self.structure)
        self._searches: dict[bool, Search] = {}

    def _search(self, structure: Structure) -> Search:
        if structure.credit not in self._searches:
            stage = "Searching without credit" if self._searches else "Searching"
            self._searches[structure.credit] = Search(structure, self.groundwork, stage)
        return self._searches[structure.credit]

    def _with_credit_settled(self, limits: CampaignLimits) -> tuple[Structure, Choice]:
        """Unless the caller says, credit is taken only where it is not a bet on next to impossible luck."""
        structure = self.structure
        search = self._search(structure)
        is_open = structure.system.future_credit is None and any(not each.is_fixed for each in structure.components)
        if not (is_open and structure.is_correlated):
            return structure, search.choice(limits)
        # Fewer inspections are likelier to be all clean, but a want of room must not earn a credit.
        chance = risk_of(structure, search.choice(NO_LIMITS).schedule, True).probability_of_no_indication
        if chance >= _LEAST_CREDIBLE and limits.has_limits:
            chance = risk_of(structure, search.choice(limits).schedule, True).probability_of_no_indication
        if chance >= _LEAST_CREDIBLE:
            return structure, search.choice(limits)
        note = (
            f"Planned inspections count only for their own hot spots: that all of them find nothing has a chance "
            f"of {chance:.1g}. Real results do count for the others, so plan again after each campaign."
        )
        if structure.layout.groups.shared_correlation:
            note += " To inspect a sample, and more only if it shows something, set future_credit to true."
        structure = replace(structure, credit=False, notices=[caution("no_future_credit", note), *structure.notices])
        return structure, self._search(structure).choice(limits)

    def _under_alternatives(
        self, structure: Structure, choice: Choice, limits: CampaignLimits
    ) -> tuple[Choice, list[Sequence[Verdict]], list[Notice]]:
        """Add what the schedule needs under each alternative. An inspection more never raises a risk."""
        schedule = choice.schedule
        verdicts: list[Sequence[Verdict]] = []
        notices = []
        for name in (*ALTERNATIVE_CRACK_MODELS, _OTHER_ENVIRONMENT) if self.generic else ():
            assert self.generic is not None
            changes = [_under(name, model.part, self.generic) for model in structure.models]
            if not any(changes):
                continue
            field = _OTHER_ENVIRONMENT if name == _OTHER_ENVIRONMENT else "robust"
            what = "the other S-N curve" if name == _OTHER_ENVIRONMENT else f"the alternative model {name}"
            try:
                alternative = with_changed_welds(self.generic, structure, changes, keeps_rules=True)
            except InputError:
                message = f"A history rules out {what}, so the plan is not held to it."
                notices.append(caution("alternative_ruled_out", message, field=field))
                continue
            past = past_of(alternative)
            alternative = replace(opened_now(alternative, past), credit=structure.credit)
            schedule = topped_up(alternative, schedule, limits).schedule
            under_it, faults = judged(alternative, past, risk_of(alternative, schedule, structure.credit))
            verdicts.append(under_it)
            notices += (replace(fault, message=f"Under {what}: {fault.message}", field=field) for fault in faults)
        if schedule is not choice.schedule:
            choice = replace(choice, schedule=schedule, cost=schedule_cost(structure, schedule))
        return choice, verdicts, notices

    def chosen(self, limits: CampaignLimits) -> Chosen:
        structure, choice = self._with_credit_settled(limits)
        choice, under_alternatives, notices = self._under_alternatives(structure, choice, limits)
        risk = risk_of(structure, choice.schedule, structure.credit)
        verdicts, faults = judged(structure, self.past, risk)
        verdicts = [
            own._replace(rests_on=tuple(others)) for own, *others in zip(verdicts, *under_alternatives, strict=True)
        ]
        of_components = []
        for index, (model, component) in enumerate(zip(structure.models, structure.components, strict=True)):
            of_collapse = [verdicts[limit] for limit in structure.layout.limits_on(component.group)]
            probabilities = risk.annual[:, index], self.past.annual[:, index]
            of_components.append(
                judged_in_its_group(model, component, choice.schedule[index], *probabilities, of_collapse)
            )
        return Chosen(
            structure,
            choice,
            self._search(structure).baseline,
            risk,
            verdicts,
            faults or [each for each in notices if each.level == "danger"],
            [each for each in notices if each.level != "danger"],
            of_components,
            _failing(of_components),
        )
