"""The gauging plan of one corroding plate."""

import math
from collections.abc import Iterator, Mapping
from typing import Any

import numpy as np

from genrbi._core.notices import Notice, caution, info
from genrbi.corrosion import cells
from genrbi.corrosion.advice import plate_remedies, plate_table
from genrbi.corrosion.model import PlateModel
from genrbi.corrosion.readings import GAUGING, read_history
from genrbi.corrosion.request import CorrodingPlate
from genrbi.hot_spots.decision_table import NextInspection, with_table
from genrbi.hot_spots.remedies import needs_remedies, with_remedies
from genrbi.hot_spots.replanning import Fields, Replanner
from genrbi.hot_spots.scheduling import (
    DEFAULT_THRESHOLD,
    ECHOED_IF_GIVEN,
    campaigns,
    given_fields,
    refuse_past_years,
    threshold_of_class,
    unused_threshold,
)
from genrbi.inspection.repair import Repair
from genrbi.planning.decision.advice import IfFound, Remedy
from genrbi.planning.decision.plan import Plan, RemainingLife
from genrbi.planning.decision.planner import Assessment, Planner, PlanWithCosts
from genrbi.planning.terms.costs import CostModel, Prices
from genrbi.planning.terms.settings import PlanSettings
from genrbi.planning.terms.strategy import Safeguards
from genrbi.planning.terms.years import probability_at

_DEFAULT_PRICES = CostModel.parse({}).prices
_THRESHOLDS = (1e-5, 3e-5, 1e-4, 3e-4, 1e-3, 3e-3, 1e-2)
_SHARES = np.array([0.05, 0.5, 0.95])
_MEDIAN = np.array([0.5])
_ASSUMED = ("rate_cov", "coating_life_years", "coating_life_cov", "gauge_std_mm")


class CorrosionPlanner:
    """It has the methods of a `HotSpotPlanner` that a programme uses."""

    def __init__(self, request: CorrodingPlate, default_prices: Prices = _DEFAULT_PRICES) -> None:
        history = read_history(request)
        index = request.target_reliability_index
        kind = request.threshold_kind or ("annual" if index is None else "cumulative")
        prices = request.prices(default_prices)
        self.request = request
        self.settings = PlanSettings(
            request.service_life_years,
            GAUGING,
            kind == "cumulative",
            prices,
            Repair.of("as_new"),
            campaigns(request),
            request.commissioned_year,
            history.timeline,
            longest_interval_years=request.longest_interval_years,
            backstop=request.backstop,
        )
        stated = (request.threshold or DEFAULT_THRESHOLD) if index is None else probability_at(index)
        of_class, notices = threshold_of_class(request, request, stated, self.settings.cumulative, else_strictest=True)
        self._threshold = of_class or stated
        self.planner = Planner(PlateModel(request, self.settings, history))
        self.notices = [*self.planner.model.notices, *notices, *unused_threshold(request), *self._defaults()]
        unstated = {name for name, each in Safeguards.model_fields.items() if getattr(request, name) == each.default}
        unstated |= ECHOED_IF_GIVEN - {"inspection_years", *given_fields(request)}
        self.echo = {name: value for name, value in request.__dict__.items() if name not in unstated} | {
            "threshold": request.threshold if of_class or index is not None else stated,
            "threshold_kind": kind,
            "renewal_loss_mm": request.renewal_limit_mm,
            "history": [each.model_dump(exclude_none=True) for each in request.history or ()] or None,
        }
        self.echo.update(zip(("cost_inspection", "cost_repair", "cost_failure", "discount_rate"), prices, strict=True))
        self._outlook: dict[str, Any] | None = None

    def _defaults(self) -> Iterator[Notice]:
        request = self.request
        names = [name for name in _ASSUMED if name not in request.model_fields_set]
        if not request.coating_life_years and "coating_life_cov" in names:
            names.remove("coating_life_cov")
        if "coating_life_years" in names and self.planner.model.period.observations:
            names.remove("coating_life_years")
            message = (
                "No coating life is given, so the loss that was read is spread over the plate's whole life. If the "
                "plate was coated, it now corrodes faster than that and this plan may be too late. Give "
                "the coating life, or 0 for a plate that was always bare."
            )
            yield caution("coating_not_given", message, field="coating_life_years")
        if names:
            taken = ", ".join(f"{name} {getattr(request, name):g}" for name in names)
            yield info("default_used", f"These are not given, and are taken as: {taken}.")

    def plan_with_costs(self) -> PlanWithCosts:
        request = self.request
        if self._threshold == "optimal":
            allowed = [each for each in _THRESHOLDS if each <= request.max_threshold] or [request.max_threshold]
            plans = (self.answer(self.planner.at_threshold(each)) for each in allowed)
            return min(plans, key=lambda each: (not each.plan.meets_threshold, each.plan.expected_cost.total))
        if request.inspection_years is None:
            return self.answer(self.planner.at_threshold(self._threshold))
        refuse_past_years(request.inspection_years, self.settings.current_year)
        given = self.planner.with_years(request.inspection_years, self._threshold)
        return self.answer(self.planner.with_missing_years(given))

    def advised(self, with_costs: PlanWithCosts) -> Plan:
        """One of its plans, with remedies where that is not met, and with any decision table that is asked for."""
        plan = with_remedies(with_costs, self.remedies(with_costs))
        return with_table(plan, self.if_found(plan.inspection_years)) if self.request.decision_table else plan

    def remedies(self, with_costs: PlanWithCosts) -> list[Remedy] | None:
        """None for a plan that is met."""
        plan, _, assessment = with_costs
        if assessment is None or plan.meets_threshold is not False:
            return None
        model = self.planner.model
        return plate_remedies(self.replanner(), plan, model) if needs_remedies(assessment.verdict, model) else []

    def replanner(self) -> Replanner:
        return plate_replanner(self.echo)

    def if_found(self, years: list[int]) -> list[IfFound]:
        """The decision table of a plan with these years."""
        model = self.planner.model
        if not years:
            return []
        return plate_table(NextInspection(self.replanner(), model, years[0], years[1:]), model)

    def _without_further_gauging(self) -> dict[str, Any]:
        """The loss and the life of the plate that is there now, given that it has lasted so far."""
        own = self.planner.model.own
        origin = own.period.origin
        now = self.settings.current_year
        belief = own.belief.alive_after(now - origin)
        grid = belief.grid
        of_cells = grid.rate, belief.mass, grid.coating_life, grid.law
        mean, std = cells.loss_by_year(*of_cells, grid.years)
        ages = cells.ages_at_loss(*of_cells, grid.allowance_mm, _SHARES).tolist()
        [renewal_age] = cells.ages_at_loss(*of_cells, max(grid.renewal_limit_mm, 0.0), _MEDIAN).tolist()
        return {
            "loss_mm": [0.0] * origin + (own.earlier_loss_mm + mean).tolist(),
            "loss_std_mm": [0.0] * origin + std.tolist(),
            "remaining_life_years": RemainingLife(
                *(round(max(origin + age - now, 0.0), 1) if math.isfinite(age) else None for age in ages)
            ),
            "renewal_year": max(origin + int(renewal_age), now) if math.isfinite(renewal_age) else None,
        }

    @property
    def plan_fields(self) -> dict[str, Any]:
        """Those of a `Plan` that a plate adds, whatever its years."""
        self._outlook = self._outlook or self._without_further_gauging()
        fields = self._outlook | {"cracked": None, "method": "quadrature", "database": None}
        if self.planner.model.failure:
            fields["remaining_life_years"] = RemainingLife(0.0, 0.0, 0.0)
        if self.planner.model.is_renewal_due:
            fields["renewal_year"] = self.settings.current_year
        return fields

    def answer(self, assessment: Assessment) -> PlanWithCosts:
        return self.planner.answer(assessment, self.notices, hot_spot=self.echo, **self.plan_fields)


def plate_replanner(echo: Mapping[str, Any]) -> Replanner:
    """For a plan's `hot_spot`, without any fields that only a system has."""
    return Replanner({name: value for name, value in echo.items() if name in CorrodingPlate.model_fields}, _planner_of)


def _planner_of(fields: Fields) -> CorrosionPlanner:
    return CorrosionPlanner(CorrodingPlate.parse(fields))


def plan_corrosion(plate: Mapping[str, Any] | None = None, /, **fields: Any) -> Plan:
    """When to gauge a corroding plate, what that costs, and how long the plate has left. It needs no database.

    Parameters
    ----------
    plate : mapping, optional
        Any of the fields below, which keywords replace. The service life, the threshold, the costs, the calendar and
        the campaigns are those of `Database.plan`.
    allowance_mm : float
        The loss of thickness that is failure.
    rate_mm_per_year : float
        The mean of a lognormal rate, whose CoV is `rate_cov` (0.5).
    coating_life_years : float, default 0
        The mean of a lognormal life, whose CoV is `coating_life_cov` (0.4).
    loss_model : {"linear", "power", "levelling"}, default "linear"
        With `loss_exponent` or `levelling_years`.
    renewal_loss_mm : float, optional
        A reading past it is a renewal. Readings have an error of `gauge_std_mm` (0.3).
    history : list of mapping, optional
        Each with a `year` or a `date`, and `loss_mm`, `remaining_mm`, `renewed` or `recoated`.
    backstop : bool, default True
        Gauge again within half the time in which the greatest rate that was read uses up the allowance.
    robust : bool, default False
        Hold the threshold under a rate that changes after the last reading too.
    consequence_class, consequence_thresholds : optional
        As for `Database.plan`.
    inspection_years : list of int, optional
        A plan of your own, to be judged.
    decision_table : bool, default False
        Add `if_found`: what to do with each reading of the next gauging.

    Returns
    -------
    Plan
        With `remaining_life_years`, `renewal_year`, `loss_mm` and `loss_std_mm`.

    Examples
    --------
    >>> plate = {"allowance_mm": 4, "rate_mm_per_year": 0.15, "coating_life_years": 10}
    >>> plan_corrosion(plate, service_life_years=30, threshold=1e-3).inspection_years
    [14, 16, 18, 20, 22, 24, 26, 28]
    """
    planner = _planner_of({**(plate or {}), **fields})
    return planner.advised(planner.plan_with_costs())
