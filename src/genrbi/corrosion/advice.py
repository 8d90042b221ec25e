"""A plate's remedies, and what to do with its next reading. Both come from planning again."""

import itertools
import math
from collections.abc import Iterator

import numpy as np

from genrbi._core.numerics import TINY
from genrbi.corrosion.model import PlateModel
from genrbi.hot_spots.decision_table import NextInspection, monotone
from genrbi.hot_spots.remedies import checked, first_that_holds, shorter_life
from genrbi.hot_spots.replanning import Replanner
from genrbi.planning.decision.advice import Action, IfFound, Remedy
from genrbi.planning.decision.plan import Plan

_BANDS = 4


def plate_remedies(replanner: Replanner, plan: Plan, model: PlateModel) -> list[Remedy]:
    """A recoating needs a reading of its year. Failing one, the loss is taken as its mean plus one deviation."""
    now = plan.current_year or 0
    remedies = []
    if now and plan.loss_mm and plan.loss_std_mm:
        renewed = {"year": now, "renewed": True}
        renewals = {"renewed": renewed, "cause_removed": renewed | {"cause_removed": True}}
        remedies.append(
            first_that_holds(
                checked(replanner, "repair", name, replanner.history_with([entry])) for name, entry in renewals.items()
            )
        )
        recoated: dict[str, float] = {"year": now, "recoated": True}
        if model.period.last_seen < now:
            recoated["loss_mm"] = round(max(plan.loss_mm[now - 1] + plan.loss_std_mm[now - 1], model.worst_loss_mm), 2)
        if replanner.fields["coating_life_years"] and not model.is_renewal_due:
            remedies.append(checked(replanner, "repair", "recoated", replanner.history_with([recoated])))
    remedies.append(shorter_life(replanner, plan))
    return [remedy for remedy in remedies if remedy]


def _bands(inspection: NextInspection, model: PlateModel) -> Iterator[IfFound]:
    """Up to the renewal limit a plate is kept for as long as its plan then holds."""
    from scipy.special import ndtr  # Only when needed, for a quick start.

    own = model.own
    age = inspection.year - own.period.origin
    mass = own.belief.alive_after(age).mass
    loss_mm = own.earlier_loss_mm + own.belief.grid.loss_mm(age)

    def read_over(edge_mm: float | None) -> float:
        if edge_mm is None:
            return 1.0
        return float((mass * ndtr((loss_mm - edge_mm) / own.belief.grid.gauge_std_mm)).sum() / max(mass.sum(), TINY))

    fields = inspection.replanner.fields
    least_mm = model.worst_loss_mm
    edges = np.linspace(least_mm, fields["renewal_loss_mm"], _BANDS + 1)[1:].tolist()
    edges = sorted({math.floor(10 * edge + 1e-9) / 10 for edge in edges})
    low = None
    at_low = inspection.after(loss_mm=least_mm)
    actions: Iterator[Action] = itertools.chain(["none"], itertools.repeat("watch"))
    for high in () if model.is_renewal_due else (edge for edge in edges if edge >= least_mm):
        at_high = inspection.after(loss_mm=high)
        if at_high is None or not at_high.holds or "renewal_due" in at_high.dangers:
            break
        probability = read_over(low) - read_over(high)
        yield inspection.row(
            "gauged", next(actions), [at_low, at_high], from_mm=low, to_mm=high, probability=probability
        )
        low, at_low = high, at_high
    worst_mm = max(fields["allowance_mm"], least_mm)
    middle_mm = round((max(fields["renewal_loss_mm"], least_mm) + worst_mm) / 2, 1)
    first, middle, worst = (inspection.after(loss_mm=mm, renewed=True) for mm in (low or least_mm, middle_mm, worst_mm))
    probability = read_over(low) - read_over(middle_mm)
    yield inspection.row("gauged", "repair", [first, middle], from_mm=low, to_mm=middle_mm, probability=probability)
    yield inspection.row("gauged", "repair", [middle, worst], from_mm=middle_mm, probability=read_over(middle_mm))


def plate_table(inspection: NextInspection, model: PlateModel) -> list[IfFound]:
    return monotone(_bands(inspection, model))
