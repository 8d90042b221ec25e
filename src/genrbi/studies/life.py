"""A study as a function from standard normal scores to a fatigue life."""

import math

import numpy as np

from genrbi._core.errors import InputError
from genrbi._core.types import BoolArray, FloatArray, SingleArray
from genrbi.physics.fracture import toughness_needed
from genrbi.physics.growth import CrackGeometry
from genrbi.studies.model import Study, log_of, log_weibull_moment
from genrbi.studies.stepping import CrackSamples, SharedGrowth, step_to_failure, tabulate_factors
from genrbi.uncertainty.joint import Joint
from genrbi.uncertainty.model import checked_scores
from genrbi.uncertainty.variables import Variable

INITIAL_DEPTH = "crack.initial_depth_mm"
_CRITICAL_DEPTH = "crack.critical_depth_mm"
_TOUGHNESS = "fracture.toughness_mpa_sqrt_m"
_SMALLEST_EXPONENT = 0.1


def geometry_table(geometry: CrackGeometry) -> FloatArray:
    """ln Y at the deepest point and at the surface; empty where Y is 1."""
    if not geometry.thickness_mm:
        return np.empty((0, 0, 2))
    return tabulate_factors(
        float(geometry.footprint_ratio),
        float(geometry.degree_of_bending),
        float(geometry.misalignment_factor),
        float(geometry.width_ratio),
    )


def _variables(study: Study) -> dict[str, Variable]:
    """All that decides a life, by its key in the study. Scores are drawn in this order, so seeds depend on it."""
    crack = study.crack
    is_paris = crack.growth_law == "paris"
    stated = {
        "crack.m": crack.m,
        "cycles_per_year": study.cycles_per_year,
        "crack.c" if is_paris else "crack.rate_factor": crack.rate_multiplier,
        "crack.ln_c": crack.ln_c,
        # A two-stage law is tabulated with the Weibull shape already in it.
        "stress.weibull_shape": study.stress.weibull_shape if is_paris else None,
        **study.named_stress_multipliers,
        INITIAL_DEPTH: crack.initial_depth_mm,
        _CRITICAL_DEPTH: crack.critical,
        _TOUGHNESS: study.fracture.toughness_mpa_sqrt_m if study.fracture else None,
    }
    return {name: variable for name, variable in stated.items() if variable is not None}


class StudyLife:
    """The life of a study's hot spot with no inspection, as a `ScoreModel`.

    Parameters
    ----------
    study : Study
        Its plan, its inspection method and its service life play no part.
    table : ndarray, optional
        The `geometry_table` of its crack, where the caller has it already.

    Attributes
    ----------
    variables : dict
        Every `Variable` that decides the life, random or fixed, by its key in the study.
    names : tuple of str
        The random ones, in the order of the scores' columns.

    Examples
    --------
    >>> stress = {"range_mpa": {"distribution": "normal", "mean": 70, "std": 10}}
    >>> crack = dict(initial_depth_mm=1, critical_depth_mm=20, geometry_factor=1, ln_c=-35.2, m=3.5)
    >>> rest = dict(cycles_per_year=1e6, threshold=1e-3, inspection={"ndt": "mpi_good"})
    >>> life = StudyLife(Study.parse({"stress": stress, "crack": crack, **rest}))
    >>> life.names
    ('stress.range_mpa',)
    >>> life(np.array([[0.0], [2.0]])).round().tolist()  # at 70 and at 90 MPa
    [109.0, 45.0]
    """

    def __init__(self, study: Study, table: FloatArray | None = None) -> None:
        geometry = study.crack.geometry
        rate = study.two_stage_rate
        self._study = study
        self.variables = _variables(study)
        self.names = tuple(name for name, variable in self.variables.items() if not variable.is_fixed)
        self.inputs = Joint({name: self.variables[name] for name in self.names}, study.correlations or ())
        self.table = geometry_table(geometry) if table is None else table
        self.law = rate.values if rate else np.empty(0)
        self.shared = SharedGrowth(
            initial_aspect_ratio=float(geometry.aspect_ratio),
            constant_aspect_ratio=geometry.constant_aspect_ratio or not geometry.thickness_mm,
            log_thickness=math.log(geometry.thickness_mm or 1),
            initiation_share=float(study.crack.initiation_share),
            law_start=float(rate.start) if rate else 0.0,
            law_step=float(rate.step) if rate else 1.0,
        )

    def __call__(self, scores: FloatArray, /) -> FloatArray:
        """The life in years of each row of scores, however far past the service life it is.

        It is 0 for a crack that starts at its critical depth, and infinite for one that arrests.
        """
        if self._study.fracture:
            raise InputError.of("fracture", "is judged year by year, so it gives no life", allowed="a study without it")
        return step_to_failure(self.samples(scores), self.shared, self.table, self.law)

    def fractured(self, scores: FloatArray, depth_mm: SingleArray, length_mm: SingleArray) -> BoolArray | None:
        """Whether each crack is outside the failure assessment diagram: [sample, year − 1]. None if none can be."""
        fracture = self._study.fracture
        if fracture is None:
            return None
        score = (
            self.inputs.correlated(scores)[:, self.names.index(_TOUGHNESS)] if _TOUGHNESS in self.names else np.zeros(1)
        )
        sizes = depth_mm.astype(float).ravel(), length_mm.astype(float).ravel()
        needed = toughness_needed(*sizes, self._study.crack.section(fracture), fracture.steel)
        return np.asarray(needed.reshape(depth_mm.shape) > fracture.toughness_at(score)[:, None])

    def samples(self, scores: FloatArray) -> CrackSamples:
        """The cracks that scores, indexed [sample, variable], stand for."""
        scores = self.inputs.correlated(checked_scores(scores, self.names))
        count = len(scores)
        crack = self._study.crack
        score_of = dict.fromkeys(self.variables, np.zeros(count)) | dict(zip(self.names, scores.T, strict=True))
        value = {name: each.at(score_of[name]) for name, each in self.variables.items() if name != INITIAL_DEPTH}

        m = np.maximum(value["crack.m"], _SMALLEST_EXPONENT) if "crack.m" in value else np.ones(count)
        # The yearly factor is ν·C·Γ(1 + m/h) (Leira et al. 2019, eqs. 22 to 24).
        log_yearly_factor = log_of(value["cycles_per_year"])
        for multiplier in ("crack.c", "crack.rate_factor"):
            if multiplier in value:
                log_yearly_factor += log_of(value[multiplier])
        if "crack.ln_c" in value:
            log_yearly_factor += value["crack.ln_c"]
        if "stress.weibull_shape" in value:
            log_yearly_factor += log_weibull_moment(m, value["stress.weibull_shape"])

        return CrackSamples(
            log_initial_depth=np.log(crack.initial_depths(score_of[INITIAL_DEPTH])),
            log_critical_depth=log_of(np.minimum(value[_CRITICAL_DEPTH], crack.thickness_mm or math.inf)),
            log_yearly_factor=log_yearly_factor,
            log_stress=np.sum([log_of(value[name]) for name in self._study.named_stress_multipliers], axis=0),
            m=m,
        )
