"""One study by quadrature and by Monte Carlo, each with its error: examples/studies/constant-geometry.toml.

Its cracks grow in closed form, so Monte Carlo is a few lines of numpy, and the exact answer is an integral.
"""

import math
import tomllib
from functools import partial

import numpy as np
from measuring import ROOT, cpu_seconds, duration, side_by_side
from scipy import stats

import genrbi

STUDY = ROOT / "examples" / "studies" / "constant-geometry.toml"
LIFE, THRESHOLD, CYCLES, M, CRITICAL_MM, DETECTABLE_MM = 30, 1e-3, 1e6, 3.5, 20.0, 8.0
DEPTH_MM, STRESS_MPA, LN_C = stats.expon(0, 1), stats.norm(70, 10), stats.norm(-35.2, 0.5)
POWER = 1 - M / 2
"""By Paris' law, depth**POWER falls at a constant rate."""
SAMPLES, SEEDS = 2_000_000, range(8)


def rate_over_c(stress):
    return -POWER * (np.abs(stress) * math.sqrt(math.pi)) ** M * CYCLES


def followed(depth, rate, weight, given=None):
    """The inspection years and annual probabilities of weighted cracks, where no inspection gives an indication.

    Unless the years are given, it inspects when the next year would pass the threshold.
    """
    start, end = depth**POWER, CRITICAL_MM**POWER
    year_of_failure = np.clip(np.ceil((start - end) / rate), 1, LIFE + 1).astype(int)
    failing = np.bincount(year_of_failure, weight, LIFE + 2)
    years, annual_pf = [], []
    for year in range(1, LIFE + 1):
        annual_pf.append(failing[year] / failing[year:].sum())
        is_due = year < LIFE and failing[year + 1] > THRESHOLD * failing[year + 1 :].sum()
        if year in given if given else is_due:
            years.append(year)
            depth_now = np.maximum(start - rate * year, end) ** (1 / POWER)
            weight = weight * np.exp(-depth_now / DETECTABLE_MM)
            failing = np.bincount(year_of_failure, weight, LIFE + 2)
    return years, np.array(annual_pf)


def monte_carlo(seed, given=None):
    random = np.random.default_rng(seed)
    depth, stress, ln_c = (each.rvs(SAMPLES, random_state=random) for each in (DEPTH_MM, STRESS_MPA, LN_C))
    return followed(depth, np.exp(ln_c) * rate_over_c(stress), np.ones(SAMPLES), given)


def gauss_legendre(edges, order):
    """Nodes and weights, with `order` of them between each two edges."""
    nodes, weights = np.polynomial.legendre.leggauss(order)
    half = np.diff(edges)[:, None] / 2
    return (edges[:-1, None] + half * (nodes + 1)).ravel(), (half * weights).ravel()


def exact(order=6):
    """Integrated over the initial depth and the logarithm of the life, with an edge at the end of each year."""
    depth, depth_weight = gauss_legendre(np.geomspace(1e-7, CRITICAL_MM, 40), order)
    lives = np.concatenate([np.geomspace(1e-4, 0.5, 10), np.arange(1, LIFE), np.geomspace(LIFE, 1e11, 30)])
    ln_life, life_weight = gauss_legendre(np.log(lives), order)
    rate = (depth[:, None] ** POWER - CRITICAL_MM**POWER) / np.exp(ln_life)
    stress, stress_weight = gauss_legendre(np.linspace(1, 140, 15), order)
    density_of_ln_rate = sum(
        weight * STRESS_MPA.pdf(each) * LN_C.pdf(np.log(rate / rate_over_c(each)))
        for each, weight in zip(stress, stress_weight, strict=True)
    )
    weight = (depth_weight * DEPTH_MM.pdf(depth))[:, None] * life_weight * density_of_ln_rate
    assert abs(weight.sum() - 1) < 1e-5
    return followed(depth.repeat(ln_life.size), rate.ravel(), weight.ravel())


def run(table, folder):
    years, annual_pf = exact()
    matters = annual_pf > THRESHOLD / 10

    def error(*answers):
        """The root mean square of the relative error, over the years that matter."""
        return np.sqrt(np.mean(np.square(np.array(answers)[:, matters] / annual_pf[matters] - 1)))

    study = partial(genrbi.run_study, tomllib.loads(STUDY.read_text()))
    plan = study()
    if plan.inspection_years != years:
        raise SystemExit(f"The study gave the years {plan.inspection_years}, and the integral {years}.")
    our_error = error(plan.annual_failure_probability)
    their_error = error(*(monte_carlo(seed, years)[1] for seed in SEEDS))
    ours, theirs = side_by_side(study, partial(monte_carlo, 0), rounds=9, clock=cpu_seconds)
    baseline = f"numpy Monte Carlo, 2e6 samples: {duration(theirs)}"
    table.add("One study, by quadrature", duration(ours), baseline, theirs / ours, at_least=8)
    baseline = f"that Monte Carlo: {100 * their_error:.2g} %"
    table.add(
        "Its error in the annual probability",
        f"{100 * our_error:.2g} %",
        baseline,
        their_error / our_error,
        at_least=100,
    )
