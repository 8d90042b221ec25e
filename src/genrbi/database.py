"""An open database: the face that the service, the command line and Python programs all use."""

import json
import os
from collections.abc import Iterable, Mapping
from os import PathLike
from pathlib import Path
from typing import Any

from genrbi._core.cores import worker_count
from genrbi._core.errors import InputError
from genrbi._core.paths import cache_directory
from genrbi.building.builder import Progress, build, is_current
from genrbi.building.verification import verify
from genrbi.grid import store
from genrbi.grid.axes import CATEGORIES, LOG_AXES, REFERENCE_LIFE_YEARS
from genrbi.grid.spec import load_spec
from genrbi.hot_spots.batch import Batch, RowError, plan_each
from genrbi.hot_spots.comparison import Comparison, compare
from genrbi.hot_spots.planner import Planner, Source
from genrbi.hot_spots.request import GivenPlan, HotSpot
from genrbi.planning.answers import Plan

MOST_VERIFICATION_POINTS = 1_000_000

HotSpotLike = HotSpot | Mapping[str, Any]


def merged(hot_spot: HotSpotLike | None, fields: Mapping[str, Any]) -> object:
    """A hot spot with some fields replaced, ready to be validated."""
    if hot_spot is None:
        return fields
    if isinstance(hot_spot, HotSpot):
        return hot_spot.model_dump(exclude_unset=True) | dict(fields) if fields else hot_spot
    return {**hot_spot, **fields} if isinstance(hot_spot, Mapping) else hot_spot


class Database:
    """A database held in memory, from `open_database`. It never changes, and threads can share it.

    A hot spot is a `HotSpot`, a mapping of its fields, or keywords; keywords replace the others' fields.
    """

    def __init__(self, source: Source) -> None:
        self._source = source

    @property
    def content_hash(self) -> str:
        return self._source.header.content_hash

    def plan(self, hot_spot: HotSpotLike | None = None, /, **fields: Any) -> Plan:
        """When to inspect one hot spot, and what that costs."""
        return Planner(self._source, HotSpot.parse(merged(hot_spot, fields))).plan()

    def plans(self, hot_spots: Iterable[HotSpotLike]) -> Batch:
        """A plan for each hot spot that can have one, and an error for each of the others."""
        results = list(plan_each(self._source, hot_spots))
        return Batch(
            plans=[result for result in results if isinstance(result, Plan)],
            errors=[result for result in results if isinstance(result, RowError)],
        )

    def evaluate(self, hot_spot: HotSpotLike | None = None, /, **fields: Any) -> Plan:
        """The probabilities and costs of the caller's own `inspection_years`."""
        data = merged(hot_spot, fields)
        given = GivenPlan.parse(data.model_dump() if isinstance(data, HotSpot) else data)
        planner = Planner(self._source, given)
        if (timeline := planner.case.timeline) and (
            past := [y for y in given.inspection_years if y < timeline.current_year]
        ):
            allowed = f"years from {timeline.current_year} on; past inspections go in history"
            raise InputError.of("inspection_years", "a year is past", past[0], allowed)
        return planner.with_years(given.inspection_years, float(planner.case.threshold)).plan

    def thresholds(self, hot_spot: HotSpotLike | None = None, /, **fields: Any) -> Comparison:
        """The plan for each of the database's thresholds and for fixed intervals."""
        return compare(Planner(self._source, HotSpot.parse(merged(hot_spot, fields))))

    def info(self) -> dict[str, Any]:
        """The axes, spec, hash and verification figures."""
        header, spec = self._source.header, self._source.spec
        axes: dict[str, Any] = {name: {"values": list(getattr(spec.axes, name))} for name in CATEGORIES}
        for name, nodes in spec.axes.numeric().items():
            scale = "log" if name in LOG_AXES else "linear"
            axes[name] = {"values": list(nodes), "min": nodes[0], "max": nodes[-1], "scale": scale}
        return {
            "name": spec.name,
            "hash": header.content_hash,
            "format_version": header.format_version,
            "built_by": header.built_by,
            "threshold_kind": spec.threshold_kind,
            "plan_count": spec.plan_count,
            "horizon_years": spec.horizon_years,
            "reference_life_years": REFERENCE_LIFE_YEARS,
            "axes": axes,
            "largest_calibration_residual": float(self._source.grid.flat["calibration_residual"].max()),
            "verification": json.loads(json.dumps(header.verification)),
            "spec": json.loads(spec.to_json()),
        }

    def verify(
        self, points: int = 2000, *, seed: int = 1, workers: int | None = None, progress: Progress | None = None
    ) -> dict[str, Any]:
        """Compare interpolated with direct answers at random points. The builder's own check uses seed 0."""
        if not 1 <= points <= MOST_VERIFICATION_POINTS:
            raise InputError.of("points", "is out of range", points, f"1 to {MOST_VERIFICATION_POINTS}")
        if seed < 0:
            raise InputError.of("seed", "is negative", seed, "0 or above")
        report = progress or (lambda *_: None)
        return verify(self._source, points, seed, worker_count(workers), lambda n: report("Verifying", n, points))


def source_of(database: Database) -> Source:
    """The inside of a database, for the layers of genrbi that are built on it."""
    return database._source


def find_database(path: str | PathLike[str] | None = None, progress: Progress | None = None) -> Path:
    """The file to use: the one named, else `$GENRBI_DATABASE`, else a checkout's, else the cached default.

    Only the cached default is genrbi's own, so only that is built where it is missing or out of date.
    """
    if named := path or os.environ.get("GENRBI_DATABASE"):
        return Path(named)
    if (in_checkout := Path("database", "default.h5")).is_file():
        return in_checkout
    cached = cache_directory() / "default.h5"
    if not is_current(cached, load_spec()):
        build(output=cached, progress=progress)
    return cached


def open_database(path: str | PathLike[str] | None = None, *, progress: Progress | None = None) -> Database:
    """Load a database and check it against its hash. With no path, the default one is built if need be."""
    return Database(Source(store.read(find_database(path, progress))))
