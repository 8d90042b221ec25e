"""Brute-force Monte Carlo of a structure: every crack of every sample is stepped through time."""

from types import SimpleNamespace

import numpy as np

from genrbi.studies.life import geometry_table
from genrbi.studies.simulation import simulate_cracks


def correlated_cracks(study, common, correlation, random):
    """Cracks whose growth constant, the study's only normal variable and the first one drawn, shares `common`."""
    own, depths = random.standard_normal((2, common.size))
    scores = iter([np.sqrt(correlation) * common + np.sqrt(1 - correlation) * own, depths])
    source = SimpleNamespace(standard_normal=lambda _: next(scores))
    return simulate_cracks(study, geometry_table(study.crack.geometry), source, common.size)


def simulated_system(studies, collapse, schedule, correlation, samples, seed=0, credit=True):
    """The annual probability of collapse after a failure, given no indication so far, and its standard error."""
    random, life = np.random.default_rng(seed), studies[0].service_life_years
    common, failure_years, cleans = random.standard_normal(samples), [], []
    for study, years in zip(studies, schedule, strict=True):
        cracks = correlated_cracks(study, common, correlation, random)
        quiet = study.inspection.curve.probability_of_no_indication
        failure_years.append(cracks.failure_year)
        cleans.append({year: quiet(cracks.depth_mm[:, year - 1], cracks.length_mm[:, year - 1]) for year in years})
    weights = np.ones((1 if credit else len(studies), samples))
    system, errors = np.zeros(life), np.zeros(life)
    for year in range(1, life + 1):
        influence = np.zeros(samples)
        for index, (fails, consequence) in enumerate(zip(failure_years, collapse, strict=True)):
            alive = weights[0 if credit else index] * (fails >= year)
            probability = alive[fails == year].sum() / alive.sum()
            system[year - 1] += consequence * probability
            influence += consequence * alive * ((fails == year) - probability) / alive.sum()
        errors[year - 1] = np.sqrt(influence @ influence)
        for index, clean in enumerate(cleans):
            weights[0 if credit else index] *= clean.get(year, 1)
    return system, errors


def simulated_collapses(studies, collapse, schedule, surveys, correlation, samples, two_are_fatal=False, seed=0):
    """Whole structures lived through: members fail, inspections are drawn, and storms bring some structures down.

    A structure leaves the count once anything is found or it collapses. Returns the collapses in each year, and
    the structures that began it.
    """
    random = np.random.default_rng(seed)
    common = random.standard_normal(samples)
    cracks = [correlated_cracks(study, common, correlation, random) for study in studies]
    standing = np.ones(samples, bool)
    collapses, at_risk = [], []
    for year in range(1, studies[0].service_life_years + 1):
        failed = np.array([crack.failure_year <= year for crack in cracks])
        falls = (failed & (random.random(failed.shape) < np.array(collapse)[:, None])).any(axis=0)
        falls |= two_are_fatal & (failed.sum(axis=0) > 1)
        collapses.append((falls & standing).sum())
        at_risk.append(standing.sum())
        standing &= ~falls
        for study, crack, is_failed, years in zip(studies, cracks, failed, schedule, strict=True):
            if year in years:
                sizes = crack.depth_mm[:, year - 1], crack.length_mm[:, year - 1]
                standing &= random.random(samples) < study.inspection.curve.probability_of_no_indication(*sizes)
            if year in years or year in surveys:
                standing &= ~is_failed
    return np.array(collapses), np.array(at_risk)
