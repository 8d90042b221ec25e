"""What a build would take, without doing it."""

import time
from dataclasses import dataclass

import numpy as np

from genrbi._core.cores import worker_count
from genrbi.building.compute import compute_block
from genrbi.building.verification import random_hot_spot
from genrbi.grid import layout
from genrbi.grid.model import calibrated_model
from genrbi.grid.spec import Spec, SpecSource, load_spec

_SAMPLES = 6
_DISK_BYTES_PER_SECOND = 300e6


@dataclass(frozen=True, slots=True, kw_only=True)
class Estimate:
    """The count and the size of the data are exact. The time is scaled up from a sample.

    Attributes
    ----------
    plan_count : int
        The nodes of the grid: the product of its axes' lengths.
    size_bytes : int
        The stored values. The file is a little larger, by its metadata; without stored plans it is compressed.
    seconds : float
        The time to plan, verify and write on this machine, without compiling.
    workers : int
        The threads that the build would use.
    store_plans : bool
        As the spec says.

    Examples
    --------
    >>> import genrbi
    >>> genrbi.estimate_build(workers=1).plan_count  # 4 × 3 × 7 × 13 × 7 × 5 × 7 nodes
    267540
    """

    plan_count: int
    size_bytes: int
    seconds: float
    workers: int
    store_plans: bool = True


def _planning_seconds(spec: Spec) -> float:
    """The time to compute every block on one thread."""
    block_count = layout.block_count(spec)
    numbers = np.random.default_rng(0).choice(block_count, min(block_count, _SAMPLES + 1), replace=False)
    sample = [layout.block_at(spec, int(number)) for number in numbers]
    compute_block(spec, sample[0])  # This one may wait for the compiler, so it is not timed.
    timed = sample[1:] or sample
    start = time.perf_counter()
    for block in timed:
        compute_block(spec, block)
    return (time.perf_counter() - start) * block_count / len(timed)


def _verifying_seconds(spec: Spec) -> float:
    """The time to calibrate every verification point on one thread."""
    start = time.perf_counter()
    for number in range(_SAMPLES):
        point = random_hot_spot(spec, 0, number)
        values = spec.parameters(point["detail"]) | point
        calibrated_model(spec, point["detail"], point["environment"], values, spec.horizon_years)
    return (time.perf_counter() - start) * spec.verification_points / _SAMPLES


def estimate_build(spec: SpecSource = None, *, workers: int | None = None) -> Estimate:
    """Check a spec, and time a few of its blocks on this machine. Nothing is written.

    Parameters
    ----------
    spec : path or mapping, optional
        As for `build`. The default spec if not given.
    workers : int, optional
        Threads, 1 to 256; every core if not given. More threads than cores save no time.

    Returns
    -------
    Estimate
        The count of plans, their size in bytes and the time in seconds.

    Raises
    ------
    InputError
        If the spec is refused, or its grid is too large.
    BuildError
        If one of the sampled nodes cannot be calibrated.

    Examples
    --------
    >>> import genrbi
    >>> axes = dict(detail="butt_weld", environment="air", ndt="mpi_good", fdf=[2, 3, 4], thickness_mm=25)
    >>> axes |= dict(stress_cov=0.25, threshold=[1e-4, 1e-3])
    >>> genrbi.estimate_build({"axes": axes}).plan_count
    6
    """
    parsed = load_spec(spec)
    threads = worker_count(workers)
    layout.check_size(parsed)
    size_bytes = layout.size_bytes(parsed)
    computing = (_planning_seconds(parsed) + _verifying_seconds(parsed)) / min(threads, worker_count())
    writing = size_bytes / _DISK_BYTES_PER_SECOND
    return Estimate(
        plan_count=parsed.plan_count,
        size_bytes=size_bytes,
        seconds=computing + writing,
        workers=threads,
        store_plans=parsed.store_plans,
    )
