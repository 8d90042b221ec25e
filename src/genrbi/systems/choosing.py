"""A structure's schedule under every model that it must hold on, with its verdicts."""

from collections.abc import Callable, Iterable, Mapping
from dataclasses import replace
from typing import Any, NamedTuple

from genrbi._core.errors import InputError
from genrbi._core.notices import Notice, caution
from genrbi.hot_spots.generic_database import GenericDatabase
from genrbi.hot_spots.models import ALTERNATIVE_CRACK_MODELS
from genrbi.planning.decision.verdict import Verdict
from genrbi.planning.terms.capacity import CampaignLimits
from genrbi.systems.risk import Risk, Schedule, SystemState, risk_of, schedule_cost
from genrbi.systems.search import Search, topped_up
from genrbi.systems.structure import OTHER_ENVIRONMENT, Structure, read_structure
from genrbi.systems.top_up import Choice
from genrbi.systems.verdicts import judged, judged_in_its_group, opened_now

NO_LIMITS = CampaignLimits.model_construct()

_LEAST_CREDIBLE = 0.01


class Chosen(NamedTuple):
    """`faults` word what fails the `verdict`, and `remarks` what else the alternatives showed."""

    structure: Structure
    choice: Choice
    baseline: Schedule
    risk: Risk
    verdict: Verdict
    faults: list[Notice]
    remarks: list[Notice]
    of_members: list[tuple[Verdict, list[Notice]]]
    failing: frozenset[int]


def _failing(of_members: Iterable[tuple[Verdict, list[Notice]]]) -> frozenset[int]:
    """The hot spots that fail their own threshold or waits in the years to come."""
    own = (verdict._replace(rests_on=verdict.rests_on[:1]) for verdict, _ in of_members)
    return frozenset(index for index, verdict in enumerate(own) if not verdict.holds_from_now)


def _alternatives(structure: Structure) -> list[str]:
    """The other crack models and S-N curves under which some hot spot asks for the schedule to hold."""
    crack_models = list(ALTERNATIVE_CRACK_MODELS) if any(model.echo.get("robust") for model in structure.models) else []
    has_other_curve = any(model.echo.get("other_environment") for model in structure.models)
    return [*crack_models, *[OTHER_ENVIRONMENT] * has_other_curve]


class Chooser:
    """Reads a structure once, and then chooses its schedule under any limits on the campaigns."""

    def __init__(self, generic: GenericDatabase | None, fields: Mapping[str, Any], on_step: Callable[[], None]) -> None:
        self.generic = generic
        self.fields = fields
        self.structure = opened_now(read_structure(generic, fields, on_step))
        self._searches: dict[bool, Search] = {}

    def _search(self, structure: Structure) -> Search:
        if structure.credit not in self._searches:
            self._searches[structure.credit] = Search(structure)
        return self._searches[structure.credit]

    def _with_credit_settled(self, limits: CampaignLimits) -> tuple[Structure, Choice]:
        """Unless the caller says, credit is taken only where it is not a bet on next to impossible luck."""
        structure = self.structure
        search = self._search(structure)
        is_open = structure.system.future_credit is None and any(not m.is_fixed for m in structure.members)
        if not (is_open and max(structure.correlations) > 0):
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
        structure = replace(structure, credit=False, notices=[caution("no_future_credit", note), *structure.notices])
        return structure, self._search(structure).choice(limits)

    def _under_alternatives(
        self, structure: Structure, choice: Choice, limits: CampaignLimits
    ) -> tuple[Choice, list[Verdict], list[Notice]]:
        """Add what the schedule needs under each alternative. An inspection more never raises a risk."""
        schedule = choice.schedule
        verdicts = []
        notices = []
        for name in _alternatives(structure):
            field = OTHER_ENVIRONMENT if name == OTHER_ENVIRONMENT else "robust"
            what = "the other S-N curve" if name == OTHER_ENVIRONMENT else f"the alternative model {name}"
            try:
                alternative = opened_now(read_structure(self.generic, self.fields, structure.on_step, name))
            except InputError:
                message = f"A history rules out {what}, so the plan is not held to it."
                notices.append(caution("alternative_ruled_out", message, field=field))
                continue
            alternative = replace(alternative, credit=structure.credit)
            schedule = topped_up(alternative, schedule, limits).schedule
            verdict, faults = judged(alternative, risk_of(alternative, schedule, structure.credit))
            verdicts.append(verdict)
            notices += (replace(fault, message=f"Under {what}: {fault.message}", field=field) for fault in faults)
        if schedule is not choice.schedule:
            choice = replace(choice, schedule=schedule, cost=schedule_cost(structure, schedule))
        return choice, verdicts, notices

    def chosen(self, limits: CampaignLimits) -> Chosen:
        structure, choice = self._with_credit_settled(limits)
        choice, under_alternatives, notices = self._under_alternatives(structure, choice, limits)
        risk = risk_of(structure, choice.schedule, structure.credit)
        verdict, faults = judged(structure, risk)
        verdict = verdict._replace(rests_on=tuple(under_alternatives))
        past = SystemState(structure, False).annual(0, structure.now)
        members = zip(structure.models, choice.schedule, risk.annual.T, past.T, strict=True)
        of_members = [judged_in_its_group(*member, verdict) for member in members]
        return Chosen(
            structure,
            choice,
            self._search(structure).baseline,
            risk,
            verdict,
            faults or [each for each in notices if each.level == "danger"],
            [each for each in notices if each.level != "danger"],
            of_members,
            _failing(of_members),
        )
