"""A study as a built-in model, so that every analysis of `uncertainty` can be run on a hot spot's life."""

import math
from collections.abc import Mapping
from typing import Any

import numpy as np

from genrbi._core.errors import InputError
from genrbi._core.notices import caution, info
from genrbi._core.types import FloatArray
from genrbi.studies.life import StudyLife
from genrbi.studies.model import Study
from genrbi.uncertainty.responses import ResponseModel

_SHORTEST_YEARS = 1e-6
_LONGEST_YEARS = 1e12


def study_model(study: Study) -> ResponseModel:
    life = StudyLife(study)
    if not life.names:
        raise InputError.of("crack", "has no random variable", allowed="at least one distribution")

    def of_scores(scores: FloatArray) -> dict[str, FloatArray]:
        years = np.clip(life(scores), _SHORTEST_YEARS, _LONGEST_YEARS)
        return {
            "life_years": years,
            "ln_life": np.log(years),
            "margin": np.log(years) - math.log(study.service_life_years),
        }

    def responses(values: Mapping[str, Any]) -> dict[str, FloatArray]:
        return of_scores(life.inputs.scores(values))

    message = "The margin is ln life less ln service life, for a new weld under a steady load that is never inspected."
    level = caution if study.history or study.load_changes else info
    names = ("life_years", "ln_life", "margin")
    return ResponseModel(life.inputs, {}, responses, names, names[-1], of_scores, [level("study_as_model", message)])
