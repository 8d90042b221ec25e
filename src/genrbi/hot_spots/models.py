"""A resolved hot spot's model of deterioration: from the grid or computed where it stands, and on its own clock."""

import math
from collections.abc import Mapping
from functools import partial
from typing import NamedTuple

import numpy as np

from genrbi._core.errors import InputError
from genrbi._core.notices import Notice, caution
from genrbi._core.types import FloatArray, SingleArray
from genrbi.grid.lookup import GridPoint
from genrbi.grid.model import NO_GEOMETRY, Calibrated, calibrated_model, sn_model
from genrbi.grid.spec import Spec
from genrbi.hot_spots.catalogue import Catalogue
from genrbi.hot_spots.request import HotSpot
from genrbi.hot_spots.resolving import ResolvedHotSpot
from genrbi.hot_spots.wastage import Wastage, mean_wastage, wastage_nodes
from genrbi.physics.load_history import YearlyLoads, matched_clock, stress_share
from genrbi.physics.sn_curves import Environment
from genrbi.planning.deterioration import Deterioration
from genrbi.planning.fracture import CriticalCrack, with_fracture
from genrbi.planning.integration import IntegratedEngines
from genrbi.planning.lives import steady_clock
from genrbi.planning.mixture import MixedEngines, RandomClock
from genrbi.planning.time_scale import LognormalScale

ALTERNATIVE_CRACK_MODELS: Mapping[str, Mapping[str, float]] = {
    "initiation": {"initiation_share": 0.35},
    "smaller_initial_flaw": {"initial_depth_mm": 0.03, "initiation_share": 0.2},
    "no_bending": {"degree_of_bending": 0.0},
    "constant_geometry": {"footprint_ratio": NO_GEOMETRY},
}
"""Each is calibrated to the same S-N reliability, and shows less of its crack for longer."""


_UNPROTECTED: list[Environment] = ["free_corrosion"]


class _ComputedTables(NamedTuple):
    model: Calibrated
    spec: Spec

    def no_indication(self, ndt: str) -> SingleArray:
        table: SingleArray = self.model.no_indication((self.spec.ndt[ndt],))[0]
        return table

    def depth_mm(self) -> SingleArray:
        return self.model.curves.depth_mm.astype(np.float32)

    def length_mm(self) -> SingleArray:
        return self.model.curves.length_mm.astype(np.float32)


def _stress_share(spec: Spec, point: GridPoint) -> float:
    return stress_share(sn_model(spec, point.detail, point.environment, point.values))


def _clock(spec: Spec, hot_spot: ResolvedHotSpot, wastage: Wastage | None) -> FloatArray:
    life = hot_spot.terms.service_life_years
    if not (hot_spot.load_changes or wastage):
        return steady_clock(life)
    point = hot_spot.point
    changes = hot_spot.load_changes or {}
    environment = hot_spot.request.environment
    loses_protection = wastage is not None and hot_spot.request.coating_life_years is not None
    later = [change.environment for change in changes.values() if change.environment]
    environments = list(dict.fromkeys([environment, *later, *_UNPROTECTED * loses_protection]))
    loads = YearlyLoads(np.ones(life), np.zeros((len(environments), life)))
    loads.cycles_factor[0] = cycles = 1.0
    for year, change in changes.items():
        if change.stress_factor is not None:
            loads.stress_factor[year:] = change.stress_factor
        cycles = cycles if change.cycles_factor is None else change.cycles_factor
        environment = change.environment or environment
        loads.cycles_factor[:, year:] = 0
        loads.cycles_factor[environments.index(environment), year:] = cycles
    if wastage:
        loads.stress_factor[:] *= wastage.stress_factor(
            life, point.values["thickness_mm"], point.values["degree_of_bending"]
        )
    if wastage and loses_protection:
        bare = loads.cycles_factor * wastage.bare_share(life)
        loads.cycles_factor[:] -= bare
        loads.cycles_factor[environments.index("free_corrosion")] += bare.sum(axis=0)
    other_curves = [spec.details[point.detail].design_curve(other) for other in environments[1:]]
    return matched_clock(sn_model(spec, point.detail, point.environment, point.values), other_curves, loads)


def _computed(
    spec: Spec, hot_spot: ResolvedHotSpot, point: GridPoint, clock: FloatArray
) -> tuple[Deterioration, list[Notice]]:
    """Calibrate over the spec's horizon, as the grid's nodes are, or over the service life if that is longer."""
    horizon = max(spec.horizon_years, hot_spot.terms.service_life_years)
    model = calibrated_model(spec, point.detail, point.environment, point.values, horizon)
    fit = model.calibration
    if not math.isfinite(fit.residual):
        field = "fatigue_life_years" if hot_spot.request.fdf is None else "fdf"
        fault = "crack growth cannot be calibrated to the S-N model of this hot spot"
        raise InputError.of(field, fault, getattr(hot_spot.request, field), "values nearer to the database's grid")
    notices = []
    if fit.residual > spec.calibration_tolerance:
        message = f"The calibration is loose here: the reliability index is up to {fit.residual:.2f} from the S-N one."
        notices.append(caution("calibration_loose", message))
    scale = LognormalScale(fit.location, fit.scatter)
    tables = _ComputedTables(model, spec)
    share = partial(_stress_share, spec, point)
    return Deterioration(
        model.curves.weight, model.curves.log_life, scale, model.time_refinement, tables, clock, share
    ), notices


def _deterioration_of(catalogue: Catalogue, hot_spot: ResolvedHotSpot) -> tuple[Deterioration, list[Notice]]:
    spec = catalogue.spec
    clock = _clock(spec, hot_spot, mean_wastage(hot_spot.request))
    if hot_spot.request.method == "direct":
        return _computed(spec, hot_spot, hot_spot.point, clock)
    return catalogue.grid.deterioration(hot_spot.point, clock, partial(_stress_share, spec, hot_spot.point)), []


def _alternative_models(spec: Spec, hot_spot: ResolvedHotSpot, clock: FloatArray) -> dict[str, Deterioration]:
    point = hot_spot.point
    changed = {name: {**point.values, **changes} for name, changes in ALTERNATIVE_CRACK_MODELS.items()}
    return {
        name: _computed(spec, hot_spot, point._replace(values=values), clock)[0]
        for name, values in changed.items()
        if values != point.values
    }


class Modelled(NamedTuple):
    """`critical` is the crack that fractures, where the hot spot can fail in that way."""

    engines: IntegratedEngines
    notices: list[Notice]
    critical: CriticalCrack | None


def in_other_environment(catalogue: Catalogue, request: HotSpot, ndt: str) -> dict[str, object]:
    """The fields that put a hot spot's life on its other S-N curve. It is still inspected in the same way."""
    is_stored = request.other_environment in catalogue.spec.axes.environment
    method = request.method if is_stored else "direct"
    return {"environment": request.other_environment, "other_environment": None, "ndt": ndt, "method": method}


def modelled(catalogue: Catalogue, hot_spot: ResolvedHotSpot) -> Modelled:
    request = hot_spot.request
    model, notices = _deterioration_of(catalogue, hot_spot)
    alternatives = _alternative_models(catalogue.spec, hot_spot, model.clock) if request.robust else {}
    critical = None
    if fracture := request.fracture:
        section = fracture.section(request.thickness_mm, hot_spot.point.values["footprint_ratio"])
        critical = CriticalCrack.of(model.tables, fracture, section)
        model = with_fracture(model, fracture, section)
        alternatives = {name: with_fracture(each, fracture, section) for name, each in alternatives.items()}
    if mean_wastage(request) is None:
        engines = IntegratedEngines(model, hot_spot.terms, alternatives)
    else:
        outcomes, weights = zip(*wastage_nodes(request), strict=True)
        clocks = [_clock(catalogue.spec, hot_spot, outcome) for outcome in outcomes]
        engines = MixedEngines(model, hot_spot.terms, alternatives, RandomClock(clocks, np.array(weights)))
    if request.other_environment not in (None, request.environment):
        other = request.model_copy(update=in_other_environment(catalogue, request, hot_spot.terms.ndt))
        engines.also_hold(modelled(catalogue, catalogue.resolver.resolve(other)).engines)
    notices += engines.notices
    if fracture and critical:
        notices += critical.notices(fracture, engines.weld.cracks)
    return Modelled(engines, notices, critical)
