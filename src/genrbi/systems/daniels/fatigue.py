"""The hot spots of a Daniels system: their calibrated lives, and their plans with and without monitoring."""

import math
from dataclasses import dataclass
from functools import lru_cache

import numpy as np

from genrbi._core.types import BoolArray, FloatArray, SingleArray
from genrbi.inspection.detection import DetectionCurve
from genrbi.physics.calibration import calibrate
from genrbi.physics.growth import CrackGeometry, GrowthCurves, exponential_depths, grow
from genrbi.physics.growth_laws import paris_rate
from genrbi.physics.sn_curves import SNCurve
from genrbi.physics.sn_reliability import SNModel
from genrbi.planning.decision.expected_cost import discounted, expected_events
from genrbi.planning.decision.inspection_years import threshold_plan
from genrbi.planning.deterioration.failure_times import FailureTimeDistribution, single, steady_equivalent_time
from genrbi.planning.deterioration.time_scale import LognormalScale
from genrbi.planning.reliability.engines import QuadratureEngine, given_plan
from genrbi.systems.daniels.request import DanielsSystem

# Thöns and Schneider (2016, Table 1). The stress factors, as mean and sd, are those that monitoring cannot see:
# nominal stress, hot spot stress, weld quality and the Weibull scale.
_SLOPE = 3.0
_LN_K_MEAN = 28.995
_LN_K_STD = 0.572
_FATIGUE_LOAD_MEAN = 0.89
_STRESS_FACTORS = ((1.01, 0.12), (1.02, 0.20), (1.02, 0.20), (1.0, 0.2))
# Straub's MPI curve, α = 0.63 and β = 1.16. Its log-logistic form has no source that could be checked.
_MPI = DetectionCurve(form="log_logistic", x0_mm=0.581, b=1.16)

THRESHOLD_FACTORS = np.append(10 ** (-np.arange(7) / 2), 0)
"""The thresholds that an owner may plan to, as shares of the one that must be held. At 0 every year is inspected."""

OUTCOME_EDGES = np.array([-7, *np.arange(-3.5, 2.1, 0.5), 7])
"""Classes of the normal score of a hot spot's reading. A low score is a high load, and so a short life."""


@dataclass(frozen=True, eq=False)
class HotSpotPlans:
    """ln life on a curve is `log_life + location + seen·y + unseen·w`, for normal scores y, monitored, and w.

    A policy gives a plan for each class of y. The first of each threshold's two ignores y, and the second is
    re-made for it. `inspected` is [policy, class, age − 1], and `events` holds the discounted inspections,
    repairs and failures: [policy, event].
    """

    location: float
    seen: float
    unseen: float
    inspected: BoolArray
    events: FloatArray
    meets_threshold: bool


def monitored_stds(cov: float, measurement_cov: float) -> tuple[float, float]:
    """Split the sd of a lognormal factor's logarithm into what a reading explains and what it leaves."""
    prior = math.log1p(cov**2)
    error = math.log1p(measurement_cov**2)
    return prior / math.sqrt(prior + error), math.sqrt(prior * error / (prior + error))


@lru_cache(maxsize=8)
def crack_curves(thickness_mm: float) -> tuple[GrowthCurves, SingleArray]:
    """Growth curves and their chance of no indication. The paper gives neither L/t nor the mean initial depth."""
    geometry = CrackGeometry(thickness_mm, 0.2, thickness_mm, footprint_ratio=1.25, degree_of_bending=0.5)
    curves = grow(geometry, paris_rate(_SLOPE), *exponential_depths(0.11, 64), rows=129)
    return curves, _MPI.probability_of_no_indication(curves.depth_mm, curves.length_mm)


def sn_model(system: DanielsSystem, fdf: float) -> SNModel:
    """Eq. 7. The stress factors multiply to one lognormal, whose mean goes into the fatigue life."""
    mean = _FATIGUE_LOAD_MEAN * math.prod(mean for mean, _ in _STRESS_FACTORS)
    spread = (1 + system.fatigue_load_cov**2) * math.prod(1 + (std / mean) ** 2 for mean, std in _STRESS_FACTORS)
    return SNModel(
        curve=SNCurve.one_slope(_SLOPE, (_LN_K_MEAN - 2 * _LN_K_STD) / math.log(10)),
        fatigue_life_years=fdf * system.service_life_years / mean**_SLOPE,
        stress_cov=math.sqrt(spread - 1),
        cycles_per_year=3e6,
        weibull_shape=1 / 1.2,
        log_n_std=_LN_K_STD / math.log(10),
        miner_cov=0.3,
    )


def _failure_times(curves: GrowthCurves, location: float, scatter: float, years: int) -> FailureTimeDistribution:
    return LognormalScale(location, scatter).failure_times(
        curves.weight, curves.log_life, steady_equivalent_time(years)
    )


def _outcomes(
    curves: GrowthCurves, location: float, seen: float, unseen: float, years: int
) -> list[tuple[float, FailureTimeDistribution]]:
    """Each class's probability, and the lives given a reading in it."""
    points, weights = np.polynomial.legendre.leggauss(12)
    outcomes = []
    for middle, half in zip((OUTCOME_EDGES[1:] + OUTCOME_EDGES[:-1]) / 2, np.diff(OUTCOME_EDGES) / 2, strict=True):
        scores = middle + half * points
        shares = half * weights * np.exp(-(scores**2) / 2) / math.sqrt(2 * math.pi)
        parts = [_failure_times(curves, location + seen * y, unseen, years) for y in scores]
        mass = np.average([part.mass for part in parts], axis=0, weights=shares)
        outcomes.append((float(shares.sum()), parts[0].with_mass(single(mass))))
    return outcomes


def plan_hot_spot(system: DanielsSystem, fdf: float) -> HotSpotPlans:
    """Make and evaluate every policy.

    A repair does not change the load. So each policy is evaluated class by class, even one that ignores the
    reading: otherwise two equal plans would differ in cost.
    """
    years = system.service_life_years
    curves, no_indication = crack_curves(system.thickness_mm)
    fit = calibrate(curves, sn_model(system, fdf), years)
    seen = _SLOPE * monitored_stds(system.fatigue_load_cov, system.measurement_cov)[0]
    unseen = math.sqrt(fit.scatter**2 - seen**2)
    prior = QuadratureEngine(_failure_times(curves, fit.location, fit.scatter, years), no_indication)
    thresholds = system.threshold * THRESHOLD_FACTORS
    prior_plans = [threshold_plan(prior, threshold) for threshold in thresholds]

    inspected = np.zeros((2 * thresholds.size, OUTCOME_EDGES.size - 1, years), bool)
    events = np.zeros((2 * thresholds.size, 3))
    for outcome, (probability, failure_times) in enumerate(_outcomes(curves, fit.location, seen, unseen, years)):
        engine = QuadratureEngine(failure_times, no_indication)
        for level, threshold in enumerate(thresholds):
            branches = given_plan(engine, prior_plans[level].years), threshold_plan(engine, threshold)
            for policy, branch in enumerate(branches, 2 * level):
                inspected[policy, outcome] = branch.inspected
                yearly = expected_events(branch, renews=True)
                events[policy] += probability * np.array(discounted(yearly, system.discount_rate, 0))
    return HotSpotPlans(fit.location, seen, unseen, inspected, events, prior_plans[0].peak <= system.threshold)
