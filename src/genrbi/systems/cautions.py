"""What a structure's plan counts on, and what it leaves out."""

from collections import Counter
from collections.abc import Iterator

from genrbi._core.errors import first_named
from genrbi._core.notices import Notice, caution, info
from genrbi.systems.information import MonitoringValue
from genrbi.systems.request import PAIR_FACTOR, STRESS_INCREASE
from genrbi.systems.risk import Risk
from genrbi.systems.structure import Structure

_LIKELY = 0.5
_MANY_FAILED = 0.1


def _on_credit(structure: Structure, risk: Risk, cautious: Risk) -> Iterator[Notice]:
    """With many inspections, that all are clean is a lucky outcome, and a plan that counts on it must say so."""
    thresholds = structure.layout.thresholds
    if ((cautious.collapse.max(axis=0) > thresholds) & (risk.collapse.max(axis=0) <= thresholds)).any():
        chance = risk.probability_of_no_indication
        odds = f"That has a chance of {chance:.2g}" + (", so expect to inspect more" if chance < _LIKELY else "")
        in_a_fleet = ", in the same year, since a finding can call for a wider sample at once"
        yield caution(
            "future_credit",
            "After the first campaign this plan holds only while no inspection finds anything at any hot spot. "
            f"{odds}. Plan again with the results of each campaign{in_a_fleet * structure.layout.groups.is_fleet}. "
            "For a plan that does not count on the other hot spots' results, set future credit to false.",
        )


def _on_surveys(structure: Structure) -> Iterator[Notice]:
    system = structure.system
    if system.failures_found == "within_year":
        message = (
            "Every failed member is taken to be found, and made good, within its year. That needs a yearly survey."
        )
        yield info("failures_found_within_year", message, field="failures_found")
    elif system.survey_interval_years:
        level = caution if structure.now >= system.survey_interval_years else info
        message = (
            f"A survey is taken to find every failed member in each year of service that is a multiple of "
            f"{system.survey_interval_years}, and any such survey in the past to have found none. Its cost is left out."
        )
        yield level("surveys_assumed", message, field="survey_interval_years")


def _without_bays(structure: Structure, risk: Risk) -> Iterator[Notice]:
    """It is for the groups that have members which could back each other up, and no bay."""
    redundancy, groups = structure.layout.redundancy, structure.layout.groups
    with_bays = {redundancy.members[bay.members[0]].group for bay in redundancy.bays if len(bay.members) > 1}
    members = Counter(member.group for member in redundancy.members)
    if groups.is_fleet:  # A member whose loss is a collapse anyway gains nothing from a second.
        members = Counter(member.group for member in redundancy.members if member.collapse_probability < 1)
    exposed = [group for group, count in members.items() if count > 1 and group not in with_bays]
    where = f" in {first_named([groups.names[each] or 'the rest' for each in exposed])}" * bool(with_bays)
    counted = "Only the listed combinations count two failed members" if redundancy.combinations else ""
    remedy = (
        "Give each hot spot its member, and members that back each other up one bay; and from a pushover analysis, "
        "a pair factor and a stress increase, or combinations."
    )
    if any(groups.correlations[group] for group in exposed):
        start = f"{counted}, and no load is shed" if counted else "Failed members are counted one at a time"
        message = (
            f"{start}{where}. Correlated members fail together, so the risk of collapse may be several times higher."
        )
        yield caution("several_failures", f"{message} {remedy}", field="bay")
    elif exposed and risk.failed.sum(axis=1).max() > _MANY_FAILED and not counted:
        message = f"Over 0.1 failed members are expected in some year. Collapse after two failures is left out{where}."
        yield caution("several_failures", f"{message} {remedy}", field="bay")
    elif (exposed or (len(members) > 1 and not groups.is_fleet)) and not with_bays:
        message = (
            f"{counted or 'Failed members are counted one at a time'}. If two together are far worse than each alone"
        )
        yield info("several_failures", f"{message}, collapse is more likely than stated. {remedy}", field="bay")


def _on_bays(structure: Structure) -> Iterator[Notice]:
    layout = structure.layout
    redundancy = layout.redundancy
    bays = [bay for bay in redundancy.bays if len(bay.members) > 1]
    if not bays:
        return
    in_bays = sum(len(bay.members) for bay in bays)
    message = (
        f"Several failed members are counted in {len(bays):,} bays, which hold {in_bays:,} of the "
        f"{len(redundancy.members):,} members. Failures in different bays only add up."
    )
    if any(bay.pair_factor == PAIR_FACTOR or bay.stress_increase == STRESS_INCREASE for bay in bays):
        message += (
            f" The default pair_factor of {PAIR_FACTOR:g} and stress_increase of {STRESS_INCREASE:g} rest on the "
            "analysis of one truss; your own pushover results are better."
        )
    yield info(
        "several_failures", f"{message} The probabilities are those of the present welds: plan again after a repair."
    )
    in_triples = {member for each in redundancy.combinations if each.at_least > 2 for member in each.members}
    unlisted = [b.name for b in bays if b.pair_factor == 1 and len(b.members) > 2 and in_triples.isdisjoint(b.members)]
    if unlisted:
        message = (
            "With a pair factor of 1, three failed members count for no more than their pairs in "
            f"{first_named(unlisted)}. Add a combination for at least 3 of each such bay."
        )
        yield caution("several_failures", message, field="combinations")


def _on_fleets(structure: Structure) -> Iterator[Notice]:
    layout = structure.layout
    if not layout.system.limits_the_sum:
        message = "No system_threshold is given, so each group is held to its own threshold, and their sum to none."
        yield info("default_used", message, field="system_threshold")
    elif layout.groups.is_fleet and layout.intact and len(layout.groups.names) > 1:
        message = (
            "The intact probability of collapse counts once in the sum over the groups. If each group has that "
            f"probability, the sum is higher by {layout.intact * (len(layout.groups.names) - 1):.3g}."
        )
        yield caution("intact_counted_once", message, field="intact_collapse_probability")


def cautions(structure: Structure, risk: Risk, cautious: Risk) -> Iterator[Notice]:
    """`cautious` is the risk with no credit for planned inspections elsewhere."""
    yield from _on_credit(structure, risk, cautious)
    yield from _on_surveys(structure)
    yield from _without_bays(structure, risk)
    yield from _on_bays(structure)
    yield from _on_fleets(structure)


def monitoring_cautions(monitoring: MonitoringValue | None) -> Iterator[Notice]:
    for outcome in monitoring.outcomes if monitoring else ():
        if not outcome.meets_threshold:
            yield caution(
                "monitoring_outcome_not_met",
                f"If monitoring shows {outcome.loading} loading (a chance of {outcome.probability:.2g}), no schedule "
                "found holds the system threshold. The value of monitoring leaves out the cost of further measures.",
            )
