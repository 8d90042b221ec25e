"""What a database's grid covers. Nothing is extrapolated."""

import math
from collections.abc import Mapping
from statistics import NormalDist

from genrbi._core.errors import InputError
from genrbi.grid.axes import REFERENCE_LIFE_YEARS
from genrbi.grid.spec import Spec
from genrbi.hot_spots.request import HotSpot, fdf_life

ROUNDING = 1e-9
USE_DIRECT = "method=direct computes it without the grid"
_OUTSIDE = f"is outside this database; {USE_DIRECT}"


class GridRanges:
    def __init__(self, spec: Spec) -> None:
        self._spec = spec
        self.nodes = spec.axes.numeric()
        self._limits = {
            name: (nodes[0] * (1 - ROUNDING), nodes[-1] * (1 + ROUNDING)) for name, nodes in self.nodes.items()
        }
        self._lowest_threshold, self._highest_threshold = self._limits.pop("threshold")

    def described(self, name: str, scale: float = 1.0) -> str:
        low = self.nodes[name][0] * scale
        high = self.nodes[name][-1] * scale
        return f"only {low:g}" if low == high else f"{low:g} to {high:g}"

    def check_categories(self, hot_spot: HotSpot, ndt: str, threshold_kind: str) -> None:
        spec = self._spec
        if hot_spot.environment not in spec.axes.environment:
            raise InputError.of("environment", _OUTSIDE, hot_spot.environment, ", ".join(spec.axes.environment))
        if ndt not in spec.axes.ndt:
            fault = _OUTSIDE if ndt in spec.ndt else "is not an inspection method"
            raise InputError.of("ndt", fault, ndt, ", ".join(spec.axes.ndt))
        if hot_spot.service_life_years > spec.horizon_years:
            raise InputError.of(
                "service_life_years", _OUTSIDE, hot_spot.service_life_years, f"1 to {spec.horizon_years}"
            )
        if hot_spot.method == "interpolate" and threshold_kind != spec.threshold_kind:
            fault = "is not the kind of the stored plans; method=checked can plan for it"
            raise InputError.of("threshold_kind", fault, threshold_kind, spec.threshold_kind)

    def check_fixed(self, given: Mapping[str, float], stored: Mapping[str, float]) -> None:
        """A parameter that is no axis can only have the value that the database was built with."""
        for name, value in given.items():
            if name not in self.nodes and not math.isclose(value, stored[name]):
                raise InputError.of(name, _OUTSIDE, value, f"only {stored[name]:g}")

    def check_values(self, hot_spot: HotSpot, values: Mapping[str, float]) -> None:
        for name, (low, high) in self._limits.items():
            if low <= values[name] <= high:
                continue
            if name != "fdf":
                raise InputError.of(name, _OUTSIDE, values[name], self.described(name))
            if hot_spot.fdf is None:
                allowed = f"{self.described(name, REFERENCE_LIFE_YEARS)} years, or above"
                raise InputError.of("fatigue_life_years", _OUTSIDE, hot_spot.fatigue_life_years, allowed)
            life = fdf_life(hot_spot)
            allowed = (
                f"{self.described(name, REFERENCE_LIFE_YEARS / life)}, or above, at a service life of {life} years"
            )
            raise InputError.of(name, _OUTSIDE, hot_spot.fdf, allowed)

    def has_threshold(self, threshold: float) -> bool:
        return self._lowest_threshold <= threshold <= self._highest_threshold

    def check_threshold(self, hot_spot: HotSpot, threshold: float) -> None:
        """Refuse a threshold for which the grid holds no plans."""
        if self.has_threshold(threshold):
            return
        if hot_spot.target_reliability_index is None:
            raise InputError.of("threshold", _OUTSIDE, threshold, f"{self.described('threshold')}, or optimal")
        lowest = -NormalDist().inv_cdf(self.nodes["threshold"][-1])
        highest = -NormalDist().inv_cdf(self.nodes["threshold"][0])
        allowed = f"{math.ceil(100 * lowest) / 100:g} to {math.floor(100 * highest) / 100:g}"
        raise InputError.of("target_reliability_index", _OUTSIDE, hot_spot.target_reliability_index, allowed)
