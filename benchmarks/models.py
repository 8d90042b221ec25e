"""Uncertainty analysis beside OpenTURNS, each time by the same method and with both errors measured."""

import sys
import time

import numpy as np
import openturns as ot
from measuring import ROOT, duration
from threadpoolctl import threadpool_limits

import genrbi
from genrbi.readers.models import read_model
from genrbi.uncertainty.surrogates import own_runs

sys.path.append(str(ROOT / "tests"))
import model_problems as problems

SOBOL_SAMPLES = 2**14
KINKS = np.array([0, 1, 9])
KINKED_FORMULA = "*".join(f"(abs(4*x{i} - 2) + {a})/{1 + a}" for i, a in enumerate(KINKS, 1))
KINKED = problems.model({f"x{i}": {"distribution": "uniform", "low": 0, "high": 1} for i in (1, 2, 3)}, KINKED_FORMULA)
"""Sobol's g-function. No expansion fits it, so genrbi samples too."""


def kinked_indices():
    """The factors are independent, with a mean of 1 and these variances."""
    variances = 1 / (3 * (1 + KINKS) ** 2)
    mean_square = np.prod(1 + variances)
    return np.concatenate([variances, variances * mean_square / (1 + variances)]) / (mean_square - 1)


def measured(works, exact, seeds):
    """For each work, the mean CPU seconds and the root mean square error. They take turns, seed by seed."""
    seconds, errors = np.zeros(len(works)), np.zeros(len(works))
    for work in works:
        work(0)
    for seed in range(seeds):
        for place, work in enumerate(works):
            start = time.process_time()
            answer = work(seed)
            seconds[place] += time.process_time() - start
            errors[place] += np.mean(np.square(np.subtract(answer, exact)))
    return seconds / seeds, np.sqrt(errors / seeds)


def compare(table, name, works, exact, seeds, at_least, at_equal_error=False):
    """`at_equal_error` scales the times as plain sampling would, by 1/error². Else that is done only against us."""
    (seconds, peer_seconds), (error, peer_error) = measured(works, exact, seeds)
    gain_in_error = peer_error / error if at_equal_error else min(peer_error / error, 1)
    ratio = peer_seconds / seconds * gain_in_error**2
    baseline = f"OpenTURNS: {duration(peer_seconds)}, error {peer_error:.1e}"
    table.add(name, f"{duration(seconds)}, error {error:.1e}", baseline, ratio, at_least=at_least)


def peer_subset(stated, seed):
    ot.RandomGenerator.SetSeed(seed)
    algorithm = ot.SubsetSampling(problems.peer_event(stated["variables"], stated["responses"]["g"]))
    algorithm.setBlockSize(1000)
    algorithm.setMaximumOuterSampling(50)
    algorithm.run()
    return algorithm.getResult().getProbabilityEstimate()


def peer_sobol(seed):
    ot.RandomGenerator.SetSeed(seed)
    variables = KINKED["variables"]
    ot.ResourceMap.SetAsString("SobolIndicesExperiment-SamplingMethod", "QMC")
    design = ot.SobolIndicesExperiment(problems.peer_inputs(variables), SOBOL_SAMPLES).generate()
    responses = problems.peer_function(variables, KINKED_FORMULA)(design)
    algorithm = ot.SaltelliSensitivityAlgorithm(design, responses, SOBOL_SAMPLES)
    return [*algorithm.getFirstOrderIndices(), *algorithm.getTotalOrderIndices()]


def our_sobol(seed):
    result = genrbi.load_model(KINKED, seed=seed).sensitivity(samples=SOBOL_SAMPLES)
    assert result.evaluations == SOBOL_SAMPLES * (KINKS.size + 2)
    return [*result.first_order.values(), *result.total.values()]


def peer_chaos(seed):
    ot.RandomGenerator.SetSeed(seed)
    return problems.peer_chaos_indices(256, 12)


def our_chaos(seed):
    model = read_model(problems.ISHIGAMI)
    first_order, total = own_runs(model, 256, seed).expansion(model)[0].indices()
    return [*first_order.values(), *total.values()]


@threadpool_limits.wrap(1)
def run(table, folder):
    """On one thread each, since a thread that waits for work uses CPU time too."""
    ot.TBB.SetThreadsNumber(1)
    stated, exact = problems.RELIABILITY["RP107"]
    subset = (
        lambda seed: genrbi.load_model(stated, seed=seed).reliability().probability / exact,
        lambda seed: peer_subset(stated, seed) / exact,
    )
    compare(
        table,
        "A probability of 3e-7 by subset sampling, scaled to equal error",
        subset,
        1,
        seeds=24,
        at_least=2,
        at_equal_error=True,
    )
    compare(
        table,
        "Sobol indices from 2^14 quasi-random samples",
        (our_sobol, peer_sobol),
        kinked_indices(),
        seeds=16,
        at_least=0.25,
    )
    compare(
        table,
        "Sobol indices by chaos, from 256 runs",
        (our_chaos, peer_chaos),
        problems.ISHIGAMI_INDICES,
        seeds=8,
        at_least=2,
    )
