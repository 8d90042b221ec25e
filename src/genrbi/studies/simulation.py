"""Random cracks, grown forward through the service life."""

from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

from genrbi._core.types import FloatArray, SingleArray
from genrbi.physics.growth import emerged
from genrbi.studies.life import INITIAL_DEPTH, StudyLife, geometry_table
from genrbi.studies.loads import LoadFactors
from genrbi.studies.model import Study
from genrbi.studies.stepping import step_through_years

__all__ = ["Cracks", "cracks_at", "draw_scores", "geometry_table", "simulate_cracks"]


@dataclass(frozen=True, eq=False)
class Cracks:
    """`failure_year` is one past the service life for a survivor. Sizes are [sample, year − 1] at year ends.

    `through_year` is the failure year that fracture does not bring forward.
    """

    failure_year: NDArray[np.uint8]
    depth_mm: SingleArray
    length_mm: SingleArray
    life_years: FloatArray
    through_year: NDArray[np.uint8]


def draw_scores(model: StudyLife, random: np.random.Generator, count: int) -> FloatArray:
    """Independent standard normal scores, [sample, variable], drawn one variable after another."""
    scores = np.empty((len(model.names), count))
    for name in model.variables:
        if name in model.names:
            scores[model.names.index(name)] = random.standard_normal(count)
        elif name == INITIAL_DEPTH:
            random.standard_normal(count)  # Unused, but the answer that each seed gives depends on this draw.
    return scores.T


def cracks_at(model: StudyLife, scores: FloatArray, years: int, loads: LoadFactors | None = None) -> Cracks:
    """The cracks of these scores through so many years, as an inspection would see them."""
    log_stress, log_cycles = np.log(loads) if loads else np.zeros((2, years))
    life, depth, length, age = step_through_years(
        model.samples(scores), model.shared, model.table, model.law, log_stress, log_cycles
    )
    if model.shared.initiation_share:
        visible = emerged(age.astype(float)).astype(np.float32)
        depth *= visible
        length *= visible
    through_year = np.minimum(np.ceil(life), years + 1).astype(np.uint8)
    if (fractured := model.fractured(scores, depth, length)) is not None:
        life = np.minimum(life, np.where(fractured.any(axis=1), fractured.argmax(axis=1) + 1, np.inf))
    return Cracks(np.minimum(np.ceil(life), years + 1).astype(np.uint8), depth, length, life, through_year)


def simulate_cracks(study: Study, table: FloatArray, random: np.random.Generator, count: int) -> Cracks:
    """`table` is the `geometry_table` of the study's crack."""
    model = StudyLife(study, table)
    return cracks_at(model, draw_scores(model, random, count), study.service_life_years)
