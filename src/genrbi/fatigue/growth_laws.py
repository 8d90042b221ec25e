"""Crack growth laws, as the mean growth per cycle at a given stress intensity."""

from dataclasses import dataclass

import numpy as np

from genrbi._compile import kernel
from genrbi._types import FloatArray


@dataclass(frozen=True, eq=False)
class GrowthRate:
    """ln(da/dN) at even steps of ln ΔK, continued in straight lines past both ends (N, mm)."""

    start: float
    step: float
    values: FloatArray


def paris_rate(m: float) -> GrowthRate:
    """da/dN = ΔK^m. The constant only stretches time, so it belongs to the time scale."""
    return GrowthRate(0.0, 1.0, np.array([0.0, m]))


@kernel
def log_rate(log_intensity: float, start: float, step: float, values: FloatArray) -> float:
    """Read a `GrowthRate`."""
    position = (log_intensity - start) / step
    i = min(max(int(position), 0), values.size - 2)
    return float(values[i] + (position - i) * (values[i + 1] - values[i]))
