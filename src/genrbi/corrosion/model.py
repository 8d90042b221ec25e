"""One plate's model: its posterior after its history, and what the readings demand beside it."""

import itertools
import math
from typing import NamedTuple

from genrbi._core.errors import InputError
from genrbi._core.notices import caution, danger, info
from genrbi.corrosion.backstop import half_remaining_life, steepest_span
from genrbi.corrosion.belief import PlateBelief, new_plate
from genrbi.corrosion.cells import Lognormal
from genrbi.corrosion.readings import BEYOND_ERROR, CoatingPeriod, Gauged, History
from genrbi.corrosion.request import CorrodingPlate
from genrbi.inspection.evidence import RenewalPeriod
from genrbi.planning.reliability.engines import BeliefEngine, Engine
from genrbi.planning.terms.limits import LongestWait
from genrbi.planning.terms.settings import InspectionRules, PlanSettings
from genrbi.planning.updating.hot_spot_model import HotSpotModel
from genrbi.planning.updating.posterior import SURPRISING
from genrbi.uncertainty.variables import lognormal_parameters

_IMPOSSIBLE = 1e-13
_SLOWEST_RATE = 1e-4
_BARE_AND_LINEAR = {"coating_life_years": 0.0, "loss_exponent": None, "levelling_years": None}
_MAY_BE_WHOLE = info(
    "backstop",
    "The plate is gauged no later than if its last reading had shown no new loss. That loss alone would put the "
    "gauging off, because it shows a slow rate; but if the coating is still whole, the rate is yet to be seen.",
    field="backstop",
)


class PlatePosterior(NamedTuple):
    """A belief about the loss since the origin of its `period`, beside the loss before then."""

    belief: PlateBelief
    period: RenewalPeriod
    earlier_loss_mm: float

    def by_age(self, rules: InspectionRules, settings: PlanSettings) -> Engine:
        return BeliefEngine(self.belief, self.belief.grid.years, settings.cumulative, self.period.age_last_seen)


class PlateModel(HotSpotModel):
    """A plate that is renewed or recoated keeps any higher rate that it showed before."""

    def __init__(self, request: CorrodingPlate, settings: PlanSettings, history: History) -> None:
        super().__init__(settings, False)
        self._request = request
        self.is_renewal_due = False
        self.worst_loss_mm = max(history.worst.loss_mm, 0.0) if history.worst else 0.0
        self._judge(history.worst)
        self.notices += history.notices
        self._rate = stated = Lognormal(*lognormal_parameters(request.rate_mm_per_year, request.rate_cov))
        for period, following in itertools.pairwise(history.periods):
            self._rate = stated if period.cause_removed else self._rate_after(period, following.origin)
        if self._rate != stated:
            factor = math.exp(self._rate.log_mean - stated.log_mean)
            before = "was recoated" if history.periods[-1].is_recoated else "was renewed"
            message = f"The plate corroded fast before it {before}, so it is planned at {factor:.2g} times the rate."
            self.notices.append(caution("rate_remembered", message, field="history"))

        present = history.periods[-1]
        belief = self._updated(present)
        posteriors = [PlatePosterior(belief, self.period, present.earlier_loss_mm)] if belief else []
        if belief is None or (present.readings and (request.robust or present.has_paused)):
            posteriors.append(self._at_a_new_rate(present))
        elif request.robust:
            message = "robust allows for a rate that changes after a reading, and has no effect until there is one."
            self.notices.append(info("field_not_used", message, field="robust"))
        if settings.backstop and belief and (as_if_whole := self._without_the_last_loss(present)):
            self.other_interpretation = _MAY_BE_WHOLE if len(posteriors) == 1 else None
            posteriors.append(as_if_whole)
        self.own = posteriors[0]
        self.posteriors = list(posteriors)
        self._new = None if settings.timeline else belief
        if settings.backstop:
            self._add_backstop(present)

    def _judge(self, worst: Gauged | None) -> None:
        request = self._request
        if worst is None or worst.loss_mm <= request.renewal_limit_mm:
            return
        self.is_renewal_due = True
        read = f"A loss of {worst.loss_mm:g} mm was read {worst.when}"
        if worst.loss_mm >= request.allowance_mm:
            message = f"{read}, which is the whole allowance. Renew it now."
            self.failure = danger("allowance_used_up", message, field="history")
        else:
            message = f"{read}, past the limit of {request.renewal_limit_mm:g} mm, and no renewal is on record."
            self.notices.append(danger("renewal_due", message, field="history"))

    def _add_backstop(self, period: CoatingPeriod) -> None:
        left_mm = self._request.allowance_mm - period.worst_loss_mm
        if left_mm <= 0:
            working = "The allowance is used up, so the plate is gauged every year until it is renewed."
            self.backstops.append(LongestWait(period.readings[-1].year, 1, working=working))
            return
        span = steepest_span(period, self._request.gauge_std_mm)
        if span is None or span.rate() <= 0:
            return
        self.backstops.append(half_remaining_life(period, span, left_mm))
        has_a_year_to_run = self.settings.service_life_years - period.readings[-1].year > 1 or left_mm < span.rate()
        if left_mm < 2 * span.rate() and has_a_year_to_run and not self.is_renewal_due:
            message = (
                f"At {span.rate():.3g} mm a year the remaining {left_mm:.2f} mm last under two years, which yearly "
                "gauging cannot guard. Renew or recoat the plate, or gauge it more often."
            )
            self.notices.append(danger("renewal_due", message, field="history"))

    def _new_coating(self, period: CoatingPeriod) -> PlateBelief:
        years = self.settings.service_life_years - period.origin
        # The loss at a recoating is only as good as its reading, so one standard error more is taken to be gone.
        margin_mm = self._request.gauge_std_mm * period.is_recoated
        return new_plate(self._request, self._rate, years, len(period.readings), period.earlier_loss_mm, margin_mm)

    def _updated(self, period: CoatingPeriod) -> PlateBelief | None:
        """The belief after a period's readings; None if no constant rate can give them."""
        belief = self._new_coating(period)
        for reading in period.readings:
            belief, chance = belief.given(reading.year - period.origin, reading.loss_mm)
            if chance < _IMPOSSIBLE and not self.settings.backstop:
                fault = "cannot be reconciled with this rate and coating life"
                allowed = "a higher rate, or a shorter coating life"
                raise InputError.of(f"history[{reading.place}]", fault, reading.loss_mm, allowed)
            if chance < SURPRISING and not period.cause_removed:
                odds = f"under {_IMPOSSIBLE:.0e}" if chance < _IMPOSSIBLE else f"about {chance:.0e}"
                message = (
                    f"So great a loss as {reading.when} had a chance of {odds}. The rate may have risen, the rate or "
                    "the coating life may be wrong, or this may be pitting."
                )
                self.notices.append(danger("surprising_outcome", message, field="history"))
            if chance < _IMPOSSIBLE:
                return None
        return belief

    def _without_the_last_loss(self, period: CoatingPeriod) -> PlatePosterior | None:
        """Where the coating may still be whole, a small loss shows a slow rate and no loss shows nothing of it.

        So a loss can be the better news, and the plan also holds as if the last reading had shown none.
        """
        if not period.readings:
            return None
        *earlier, last = period.readings
        so_far_mm = max([0.0, *(reading.loss_mm for reading in earlier)])
        may_be_whole = self._request.coating_life_years and so_far_mm <= BEYOND_ERROR * self._request.gauge_std_mm
        if not may_be_whole or last.loss_mm <= so_far_mm:
            return None
        belief = self._new_coating(period)
        for reading in (*earlier, last._replace(loss_mm=so_far_mm)):
            belief, _ = belief.given(reading.year - period.origin, reading.loss_mm)
        return PlatePosterior(belief, self.period, period.earlier_loss_mm)

    def _greatest_rate(self, period: CoatingPeriod, standard_errors: float) -> float:
        """In mm a year. After a pause, the readings before it count as well."""
        counts = range(1, len(period.readings) + 1) if period.has_paused else [len(period.readings)]
        up_to_each = (period._replace(readings=period.readings[:count]) for count in counts)
        spans = (steepest_span(each, self._request.gauge_std_mm) for each in up_to_each)
        return max([_SLOWEST_RATE, *(span.rate(standard_errors) for span in spans if span)])

    def _at_a_new_rate(self, period: CoatingPeriod) -> PlatePosterior:
        """From its last reading the plate is bare, and corrodes at a new random rate about the greatest shown."""
        request = self._request
        mean = self._greatest_rate(period, standard_errors=1)
        if period.has_paused or period.readings[-1].year == period.origin:
            mean = max(mean, request.rate_mm_per_year)
        rate = Lognormal(*lognormal_parameters(mean, request.rate_cov))
        origin = period.readings[-1].year
        years = self.settings.service_life_years - origin
        belief = new_plate(request.model_copy(update=_BARE_AND_LINEAR), rate, years, 0, period.worst_loss_mm)
        return PlatePosterior(belief, RenewalPeriod(origin), period.worst_loss_mm)

    def _rate_after(self, period: CoatingPeriod, end: int) -> Lognormal:
        """A renewal with no reading in its year is taken to have been made at the renewal limit."""
        request = self._request
        if end == period.origin:
            return self._rate
        shown = [self._rate.log_mean]
        if self.settings.backstop and request.loss_model == "linear":
            # A rate that had risen beyond the error of its readings outranks the constant one.
            shown.append(math.log(self._greatest_rate(period, standard_errors=-1)))
        is_assumed = not period.readings or period.readings[-1].year < end
        if is_assumed:
            at_limit = max(request.renewal_limit_mm, period.worst_loss_mm) - period.earlier_loss_mm
            period = period._replace(readings=[*period.readings, Gauged(end, at_limit, 0, "a renewal stands for")])
        try:
            belief = self._updated(period)
        except InputError:
            allowed = "its reading; or cause_removed, if it was not renewed for corrosion"
            raise InputError.of("history", "has a renewal that this rate cannot explain", allowed=allowed) from None
        shown.append(belief.mean_log_rate if belief else math.log(self._greatest_rate(period, standard_errors=1)))
        return self._rate._replace(log_mean=max(shown))

    def as_new(self, rules: InspectionRules, origin: int = 0) -> Engine:
        life = self.settings.service_life_years
        self._new = self._new or new_plate(self._request, self._rate, life)
        return BeliefEngine(self._new, life, self.settings.cumulative)
