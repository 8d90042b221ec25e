"""The resistances and the extreme load of a Daniels system."""

import math
from dataclasses import dataclass

import numpy as np

from genrbi._core.numerics import gauss_hermite, normal_weights, optimize, special
from genrbi._core.types import FloatArray
from genrbi.systems.daniels.fatigue import monitored_stds
from genrbi.systems.daniels.request import DanielsSystem
from genrbi.uncertainty.variables import Variable, lognormal_parameters

_SCORES = np.linspace(-8, 8, 1601)
_READINGS = 11


@dataclass(frozen=True, eq=False)
class Strength:
    """A component's resistance is a factor that all share times its own, whose logarithm has sd `own_std`.

    ln(load model factor / shared factor) is normal, with a `demand_mean` and `demand_std` for each case. The
    cases are the readings of the load, which have the `probability`, and last a load model factor whose
    only scatter is the measurement's.
    """

    mean_resistance: float
    own_std: float
    demand_mean: FloatArray
    demand_std: FloatArray
    probability: FloatArray


def annual_load(system: DanielsSystem) -> Variable:
    return Variable(distribution="weibull", mean=system.load_mean, cov=system.load_cov)


def mean_resistance(system: DanielsSystem) -> float:
    """The mean at which an intact component, under an equal share of the load, has its stated probability."""
    share = system.load_mean / len(system.fdfs)
    log_load = np.log(annual_load(system).at(_SCORES) / len(system.fdfs))
    weights = normal_weights(_SCORES)
    model, load = (lognormal_parameters(1, cov) for cov in (system.resistance_model_cov, system.load_model_cov))

    def excess(log_mean: float) -> float:
        mean = math.exp(log_mean)
        centre, std = lognormal_parameters(mean, system.resistance_std / mean)
        failing = special.ndtr((log_load + load[0] - centre - model[0]) / math.hypot(std, model[1], load[1]))
        return float(np.average(failing, weights=weights)) - system.component_failure_probability

    return math.exp(optimize.brentq(excess, math.log(share) - 5, math.log(share) + 40, xtol=1e-12))


def strength_of(system: DanielsSystem) -> Strength:
    """The correlations are those of the logarithms."""
    mean = mean_resistance(system)
    centre, std = lognormal_parameters(mean, system.resistance_std / mean)
    model_centre, model_std = lognormal_parameters(1, system.resistance_model_cov)
    shared = system.resistance_correlation * std**2 + system.resistance_model_correlation * model_std**2
    own = (1 - system.resistance_correlation) * std**2 + (1 - system.resistance_model_correlation) * model_std**2

    scores, weights = gauss_hermite(_READINGS)
    seen, unseen = monitored_stds(system.load_model_cov, system.measurement_cov)
    error_centre, error_std = lognormal_parameters(1, system.measurement_cov)
    load_centres = np.append(lognormal_parameters(1, system.load_model_cov)[0] + seen * scores, error_centre)
    load_stds = np.append(np.full(_READINGS, unseen), error_std)
    demand = load_centres - centre - model_centre, np.sqrt(load_stds**2 + shared)
    return Strength(mean, math.sqrt(own), *demand, weights)
