import numpy as np
import pytest
from support import refusal

from genrbi.uncertainty.model import checked_scores


@pytest.mark.parametrize(
    "scores", [[0, 1], [[0, 1, 2]], [[0, np.nan]], [[np.inf, 0]], [[0, 1], [2]], [["a", "b"]], None]
)
def test_scores_that_do_not_fit_are_refused_with_the_columns_that_would(scores):
    problem = refusal(checked_scores, scores, ("load", "resistance"))
    assert problem.field == "scores"
    assert problem.allowed.endswith("load, resistance")
