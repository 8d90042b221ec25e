"""What a build would take, without doing it."""

import time
from dataclasses import dataclass

import numpy as np

from genrbi._core.cores import worker_count
from genrbi.building.compute import compute_block
from genrbi.building.verification import random_hot_spot
from genrbi.grid import layout
from genrbi.grid.model import calibrated_model
from genrbi.grid.spec import SpecSource, load_spec

_SAMPLES = 6
_DISK_BYTES_PER_SECOND = 300e6


@dataclass(frozen=True, slots=True, kw_only=True)
class Estimate:
    """The count and the size of the data are exact. The time is scaled up from a sample."""

    plan_count: int
    size_bytes: int
    seconds: float
    workers: int


def estimate_build(spec: SpecSource = None, *, workers: int | None = None) -> Estimate:
    """Check a spec, and time a few of its blocks on this machine. Nothing is written."""
    parsed, count = load_spec(spec), worker_count(workers)
    layout.check_size(parsed)
    blocks, size = layout.block_count(parsed), layout.size_bytes(parsed)
    picked = np.random.default_rng(0).choice(blocks, min(blocks, _SAMPLES + 1), replace=False)
    sample = [layout.block_at(parsed, int(number)) for number in picked]
    compute_block(parsed, sample[0])  # This one may wait for the compiler, so it is not timed.
    start = time.perf_counter()
    for block in (timed := sample[1:] or sample):
        compute_block(parsed, block)
    planning, start = (time.perf_counter() - start) * blocks / len(timed), time.perf_counter()
    for number in range(_SAMPLES):
        point = random_hot_spot(parsed, 0, number)
        values = parsed.parameters(point["detail"]) | point
        calibrated_model(parsed, point["detail"], point["environment"], values, parsed.horizon_years)
    verifying = (time.perf_counter() - start) * parsed.verification_points / _SAMPLES
    seconds = (planning + verifying) / min(count, worker_count()) + size / _DISK_BYTES_PER_SECOND
    return Estimate(plan_count=parsed.plan_count, size_bytes=size, seconds=seconds, workers=count)
