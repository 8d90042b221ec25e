"""Other ways to get one plan, all on the model of examples/studies/constant-geometry.toml."""

import math

import damocles
import numpy as np
import openturns as ot

LIFE, THRESHOLD, CYCLES, M, CRITICAL_MM, DETECTABLE_MM = 30, 1e-3, 1e6, 3.5, 20.0, 8.0
PLAN = [9, 14, 20, 27]
POWER = 1 - M / 2
ACCURACY = 0.01
"""The coefficient of variation that counts as equal to quadrature, which is within 1 %."""


def draw(samples):
    random = np.random.default_rng(0)
    depth, stress = random.exponential(1.0, samples), np.abs(random.normal(70, 10, samples))
    return depth, stress, np.exp(random.normal(-35.2, 0.5, samples))


def threshold_plan(failure_time, depth_at):
    """Inspect when the next year would pass the threshold, weighting each sample by its chance of no indication."""
    year_of_failure = np.clip(np.ceil(failure_time), 1, LIFE + 1).astype(int)
    weight, plan = np.ones(failure_time.size), []
    failing = np.bincount(year_of_failure, minlength=LIFE + 2)
    for year in range(1, LIFE):
        if failing[year + 1] > THRESHOLD * failing[year + 1 :].sum():
            plan.append(year)
            weight *= np.exp(-depth_at(year) / DETECTABLE_MM)
            failing = np.bincount(year_of_failure, weight, LIFE + 2)
    return plan


def numpy_plan(samples=2_000_000):
    """Vectorised Monte Carlo with closed-form growth."""
    depth, stress, c = draw(samples)
    start, yearly = depth**POWER, POWER * c * (stress * math.sqrt(math.pi)) ** M * CYCLES
    end = CRITICAL_MM**POWER
    return threshold_plan((end - start) / yearly, lambda year: np.maximum(start + yearly * year, end) ** (1 / POWER))


def damocles_plan(samples):
    """damocles grows the cracks. Toughness is set so that they fail at the critical depth."""
    depth, stress, c = draw(samples)
    geometry, toughness = (
        damocles.CustomGeometry(np.ones_like, a_max=2 * CRITICAL_MM),
        stress * math.sqrt(math.pi * CRITICAL_MM),
    )
    life = damocles.grow(
        depth, stress, geometry, damocles.ParisLaw(c, M), toughness, eval_cycles=np.arange(1, LIFE) * CYCLES
    )
    return threshold_plan(life.cycles_to_failure / CYCLES, lambda year: life.a_at[:, year - 1])


def samples_for_equal_accuracy():
    """What plain sampling needs for a probability at the threshold."""
    return (1 - THRESHOLD) / THRESHOLD / ACCURACY**2


def openturns_probabilities():
    """Only the uninspected probability of each year from the fifth, by FORM and then importance sampling.

    A plan needs far more than this, so the ratio is a lower bound.
    """
    ot.RandomGenerator.SetSeed(0)
    ot.Log.Show(ot.Log.NONE)
    inputs = ot.JointDistribution([ot.Exponential(1.0), ot.Normal(70, 10), ot.Normal(-35.2, 0.5)])
    life = f"({CRITICAL_MM}^({POWER}) - a^({POWER})) / (({POWER}) * exp(c) * (abs(s) * sqrt(pi_))^{M} * {CYCLES})"
    years = ot.CompositeRandomVector(ot.SymbolicFunction(["a", "s", "c"], [life]), ot.RandomVector(inputs))
    probabilities = {}
    for year in range(5, LIFE + 1):
        solver = ot.AbdoRackwitz()
        solver.setStartingPoint([2.5, 85, -34.6])
        form = ot.FORM(solver, ot.ThresholdEvent(years, ot.Less(), year))
        form.run()
        sampling = ot.PostAnalyticalImportanceSampling(form.getResult())
        sampling.setBlockSize(1000)
        sampling.setMaximumOuterSampling(10_000)
        sampling.setMaximumCoefficientOfVariation(ACCURACY)
        sampling.run()
        probabilities[year] = sampling.getResult().getProbabilityEstimate()
    return probabilities
