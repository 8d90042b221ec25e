"""How long a failed member stays in the structure: until its next inspection, or a survey that finds it."""

import numpy as np

from genrbi._core.compile import kernel
from genrbi._core.types import BoolArray, FloatArray


def survey_years(interval_years: int | None, service_life_years: int) -> BoolArray:
    """Whether every failed member is found at the end of each year: [year − 1]."""
    return np.asarray(np.arange(1, service_life_years + 1) % (interval_years or service_life_years + 1) == 0)


@kernel
def in_failed_state(annual: FloatArray, found: BoolArray, still_hidden: FloatArray) -> FloatArray:
    """Eq. 13 for one member alone: its probability of being failed, from its annual ones. All are [year − 1].

    A failure is `found` at the end of some years. `still_hidden` is the share that a past, imperfect survey missed.
    """
    failed = np.empty(annual.size)
    hidden = 0.0
    sound = 1.0
    for t in range(annual.size):
        hidden += sound * annual[t] * still_hidden[t]
        sound *= 1 - annual[t]
        failed[t] = hidden / (hidden + sound) if hidden + sound > 0 else 1.0
        if found[t]:
            hidden = 0.0
            sound = 1.0
    return failed


@kernel
def later_exposure(found: BoolArray, discount: FloatArray) -> FloatArray:
    """For a failure in each year, the discounted further years for which it stays hidden. All are [year − 1]."""
    exposure = np.zeros(found.size)
    for t in range(found.size - 2, -1, -1):
        if not found[t]:
            exposure[t] = discount[t + 1] + exposure[t + 1]
    return exposure
