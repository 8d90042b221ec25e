"""Uncertainty analysis beside OpenTURNS, at equal error."""

import sys
import time

import numpy as np
import openturns as ot
from measuring import ROOT, duration

import genrbi
from genrbi.readers.models import read_model
from genrbi.uncertainty.surrogates import own_runs

sys.path.append(str(ROOT / "tests"))
import model_problems as problems

SEEDS = range(8)


def measured(work, exact):
    """The mean CPU seconds and the root mean square error over the seeds."""
    work(0)
    start = time.process_time()
    errors = [np.subtract(work(seed), exact) for seed in SEEDS]
    return (time.process_time() - start) / len(SEEDS), np.sqrt(np.mean(np.square(errors)))


def compare(table, name, ours, theirs, exact, scales_with_samples):
    """For plain sampling, time is scaled to equal error as 1/error². Else it is scaled only where ours is worse."""
    (seconds, error), (peer_seconds, peer_error) = measured(ours, exact), measured(theirs, exact)
    penalty = (peer_error / error) ** 2 if scales_with_samples else min(peer_error / error, 1) ** 2
    baseline = f"OpenTURNS: {duration(peer_seconds)}, error {peer_error:.1e}"
    table.add(name, f"{duration(seconds)}, error {error:.1e}", baseline, penalty * peer_seconds / seconds, at_least=2)


def peer_subset(stated, seed):
    ot.RandomGenerator.SetSeed(seed)
    algorithm = ot.SubsetSampling(problems.peer_event(stated["variables"], stated["responses"]["g"]))
    algorithm.setBlockSize(1000)
    algorithm.setMaximumOuterSampling(50)
    algorithm.run()
    return algorithm.getResult().getProbabilityEstimate()


def peer_sobol(seed, count=2**18):
    ot.RandomGenerator.SetSeed(seed)
    variables = problems.ISHIGAMI["variables"]
    ot.ResourceMap.SetAsString("SobolIndicesExperiment-SamplingMethod", "QMC")
    design = ot.SobolIndicesExperiment(problems.peer_inputs(variables), count).generate()
    responses = problems.peer_function(variables, problems.ISHIGAMI_FORMULA)(design)
    algorithm = ot.SaltelliSensitivityAlgorithm(design, responses, count)
    return [*algorithm.getFirstOrderIndices(), *algorithm.getTotalOrderIndices()]


def our_sobol(seed):
    result = genrbi.load_model(problems.ISHIGAMI, seed=seed).sensitivity()
    return [*result.first_order.values(), *result.total.values()]


def our_chaos(seed):
    model = read_model(problems.ISHIGAMI)
    first_order, total = own_runs(model, 256, seed).expansion(model)[0].indices()
    return [*first_order.values(), *total.values()]


def run(table, folder):
    stated, exact = problems.RELIABILITY["RP107"]
    compare(
        table,
        "A probability of 3e-7, with 10 inputs",
        lambda seed: genrbi.load_model(stated, seed=seed).reliability().probability / exact,
        lambda seed: peer_subset(stated, seed) / exact,
        1,
        True,
    )
    indices = problems.ISHIGAMI_INDICES
    compare(table, "Ishigami's Sobol indices, against 2^18 quasi-random samples", our_sobol, peer_sobol, indices, False)
    compare(table, "The same by chaos", our_chaos, lambda _: problems.peer_chaos_indices(256, 12), indices, False)
