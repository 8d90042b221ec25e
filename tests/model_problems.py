"""Benchmark problems with known answers, as model files and in OpenTURNS."""

import math

import openturns as ot
from scipy import stats

STANDARD = {"distribution": "normal", "mean": 0, "std": 1}


def standard(count):
    return {f"x{i}": STANDARD for i in range(1, count + 1)}


def model(variables, g, **rest):
    return {"variables": variables, "responses": {"g": g}, **rest}


def total(count):
    return " + ".join(standard(count))


BRANCHES = "3 + 0.1*(x1 - x2)**2 + (x1 + x2)/sqrt(2), 3 + 0.1*(x1 - x2)**2 - (x1 + x2)/sqrt(2)"
RP28 = {"x1": STANDARD | {"mean": 78064, "std": 11710}, "x2": STANDARD | {"mean": 0.0104, "std": 0.00156}}
EXPONENTIALS = {name: {"distribution": "exponential", "mean": 1} for name in standard(20)}
RELIABILITY = {
    "RP22": (model(standard(2), "2.5 - (x1 + x2)/sqrt(2) + 0.1*(x1 - x2)**2"), 4.207306e-3),
    "four branches": (model(standard(2), f"min({BRANCHES}, 7/sqrt(2) + x1 - x2, 7/sqrt(2) - x1 + x2)"), 2.222795e-3),
    "RP28": (model(RP28, "x1*x2 - 146.14"), 1.453295e-7),
    "RP107": (model(standard(10), f"5*sqrt(10) - ({total(10)})"), stats.norm.sf(5)),
    "no gradient at the origin": (model(standard(2), "32 - x1**2 - x2**2"), math.exp(-16)),
    "20 skewed inputs": (model(EXPONENTIALS, f"52 - ({total(20)})"), stats.gamma.sf(52, 20)),
    "20 skewed inputs, from below": (model(EXPONENTIALS, f"{total(20)} - 4.6"), stats.gamma.cdf(4.6, 20)),
}
ISHIGAMI_FORMULA = "sin(x1) + 7*sin(x2)**2 + 0.1*x3**4*sin(x1)"
ISHIGAMI = model(
    {name: {"distribution": "uniform", "low": -math.pi, "high": math.pi} for name in standard(3)}, ISHIGAMI_FORMULA
)
ISHIGAMI_INDICES = [0.313905, 0.442411, 0, 0.557589, 0.442411, 0.243684]


def peer_inputs(variables, copula=None):
    def margin(stated):
        if stated["distribution"] == "uniform":
            return ot.Uniform(stated["low"], stated["high"])
        mean, std = stated["mean"], stated.get("std") or stated["cov"] * stated["mean"]
        others = {"lognormal": ot.LogNormalMuSigma, "gumbel": ot.GumbelMuSigma}
        kind = stated["distribution"]
        return ot.Normal(mean, std) if kind == "normal" else others[kind](mean, std).getDistribution()

    return ot.JointDistribution(
        [margin(each) for each in variables.values()], copula or ot.IndependentCopula(len(variables))
    )


def peer_function(variables, formula):
    return ot.SymbolicFunction(list(variables), [formula.replace("**", "^")])


def peer_event(variables, formula, copula=None):
    response = ot.CompositeRandomVector(
        peer_function(variables, formula), ot.RandomVector(peer_inputs(variables, copula))
    )
    return ot.ThresholdEvent(response, ot.Less(), 0)


def peer_chaos_indices(count, degree):
    """Least-angle regression on Ishigami's function: the first-order indices, and then the total ones."""
    inputs = peer_inputs(ISHIGAMI["variables"])
    experiment = ot.LowDiscrepancyExperiment(ot.SobolSequence(), inputs, count)
    experiment.setRandomize(True)
    sample = experiment.generate()
    basis = ot.OrthogonalProductPolynomialFactory([ot.LegendreFactory()] * 3)
    terms = ot.FixedStrategy(basis, basis.getEnumerateFunction().getBasisSizeFromTotalDegree(degree))
    selection = ot.LeastSquaresMetaModelSelectionFactory(ot.LARS(), ot.CorrectedLeaveOneOut())
    responses = peer_function(ISHIGAMI["variables"], ISHIGAMI_FORMULA)(sample)
    algorithm = ot.FunctionalChaosAlgorithm(sample, responses, inputs, terms, ot.LeastSquaresStrategy(selection))
    algorithm.run()
    indices = ot.FunctionalChaosSobolIndices(algorithm.getResult())
    return [*map(indices.getSobolIndex, range(3)), *map(indices.getSobolTotalIndex, range(3))]
