"""What taking two-stage curves at the calculated stress does to a plan: python benchmarks/two_stage_shape.py

Each plan is made on such curves, and judged on a calibrated family that spans the stress factor too.
"""

import itertools

import numpy as np

from genrbi.grid.model import calibrated_model, sn_model
from genrbi.grid.spec import load_spec
from genrbi.physics.calibration import calibrate
from genrbi.physics.growth import CrackGeometry, exponential_depths, grow
from genrbi.physics.growth_laws import bs7910_law, two_stage_rate
from genrbi.planning.decision.inspection_years import threshold_plan
from genrbi.planning.deterioration.time_scale import LognormalScale
from genrbi.planning.reliability.engines import QuadratureEngine, given_plan
from genrbi.uncertainty.variables import lognormal_parameters

SPEC = load_spec(load_spec().model_dump(exclude_none=True) | {"model": {"growth_law": "bs7910"}})


def engine(curves, fit, ndt):
    failure_times = LognormalScale(fit.location, fit.scatter).failure_times(
        curves.weight, curves.log_life, np.arange(31.0), 2.0
    )
    return QuadratureEngine(
        failure_times, SPEC.ndt[ndt].probability_of_no_indication(curves.depth_mm, curves.length_mm)
    )


def ratios(detail, environment, thickness, fdf, cov):
    values = SPEC.parameters(detail) | {"thickness_mm": thickness, "fdf": fdf, "stress_cov": cov}
    stored, sn = calibrated_model(SPEC, detail, environment, values, 40), sn_model(SPEC, detail, environment, values)
    scores, (depths, weights) = np.linspace(-4, 6, 31), exponential_depths(0.11, 128)
    mean, std = lognormal_parameters(1, cov)
    spanning = grow(
        CrackGeometry(thickness, 0.2, thickness, values["footprint_ratio"], values["degree_of_bending"]),
        two_stage_rate(bs7910_law(environment, 0.5), 0.9),
        np.tile(depths, scores.size),
        np.outer(np.exp(-(scores**2) / 2) / np.exp(-(scores**2) / 2).sum(), weights).ravel(),
        stress_mpa=np.repeat(sn.weibull_scale_mpa * np.exp(mean + std * scores), depths.size),
        rows=257,
    )
    for ndt in ("mpi_above_water", "visual_easy"):
        plan = threshold_plan(engine(stored.curves, stored.calibration, ndt), 1e-4)
        if plan.peak <= 1e-4:
            yield (
                given_plan(engine(spanning, calibrate(spanning, sn, 40), ndt), plan.years).annual_pf.max()
                / plan.annual_pf.max()
            )


if __name__ == "__main__":
    cases = itertools.product(("butt_weld", "tubular_joint"), ("air", "seawater_cp"), (16, 80), (2, 6), (0.1, 0.25))
    found = [ratio for case in cases for ratio in ratios(*case)]
    print(f"{len(found)} plans: peak probability × {min(found):.2f} to {max(found):.2f}, median {np.median(found):.2f}")
