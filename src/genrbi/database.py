"""An open database: the face that the service, the command line and Python programs all use."""

import json
import os
from collections.abc import Iterable, Mapping
from os import PathLike
from pathlib import Path
from typing import Any

from genrbi._core.collector import collecting_rarely
from genrbi._core.cores import worker_count
from genrbi._core.errors import InputError
from genrbi._core.paths import cache_directory
from genrbi._core.types import Progress
from genrbi.grid import store
from genrbi.grid.axes import CATEGORIES, LOG_AXES, REFERENCE_LIFE_YEARS
from genrbi.grid.spec import EMBEDDED_DATABASE, load_spec
from genrbi.hot_spots.batch import Batch, RowError, plan_each
from genrbi.hot_spots.comparison import Comparison, compare
from genrbi.hot_spots.first_plan import without_waiting
from genrbi.hot_spots.generic_database import GenericDatabase
from genrbi.hot_spots.planner import HotSpotPlanner
from genrbi.hot_spots.request import GivenPlan, HotSpot
from genrbi.hot_spots.sensitivity import Sensitivity, sensitivity_of
from genrbi.planning.decision.plan import Plan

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
    """A database of generic hot spots, from `open_database`. It never changes, and threads can share it.

    Its methods take a hot spot as a `HotSpot`, a mapping of its fields, or keywords; keywords replace the others'
    fields. The generic approach is that of Straub and Faber (2004).

    Attributes
    ----------
    content_hash : str
        Names the file's contents. Every answer carries it.
    generic
        For the layers of genrbi that are built on a database. It is not part of the API.

    Examples
    --------
    >>> len(database.content_hash)
    64
    """

    def __init__(self, generic: GenericDatabase) -> None:
        self.generic = generic

    @property
    def content_hash(self) -> str:
        return self.generic.header.content_hash

    def plan(self, hot_spot: HotSpotLike | None = None, /, **fields: Any) -> Plan:
        """When to inspect one hot spot, and what that costs.

        Parameters
        ----------
        hot_spot : HotSpot or mapping, optional
            Any of the fields below. A model parameter is a field too, where it is an axis or with "direct".
        detail : str
            A detail of the database, or an S-N class such as "F".
        thickness_mm : float
            The plate thickness.
        fdf, fatigue_life_years : float
            One of them: the calculated fatigue life over the service life, or that life itself.
        service_life_years : int, default 20
            With `original_service_life_years` for a life extension, which `fdf` then refers to.
        environment : {"air", "seawater_cp", "free_corrosion"}, default "air"
            With `other_environment`, the plan also holds if the life is on that S-N curve.
        stress_cov : float, default 0.25
            The CoV of the calculated stress.
        ndt : str, optional
            The inspection method: "mpi_above_water" in air, and else "mpi_underwater".
        threshold : float or "optimal", default 1e-4
            A failure probability. `threshold_kind` is "annual" or "cumulative", `target_reliability_index` may
            stand in its place, and "optimal" stays under `max_threshold`.
        cost_inspection, cost_repair, cost_failure, discount_rate : float, optional
            In any one unit, all three or none; and a yearly rate. The database has the defaults.
        repair_rule : {"as_new", "as_no_indication"}, optional
        method : {"checked", "interpolate", "direct"}, default "checked"
        commissioned_year, commissioned_date, current_year : optional
            They place the plan in the calendar.
        campaign_years, campaign_interval_years : optional
            The only years in which to inspect.
        access_group : str, optional
            Hot spots that share the cost of access in a programme.
        history : list of mapping, optional
            Past inspections, each with a `year` or a `date`, and an `outcome`.
        repair_depth_mm : float or "optimal", default 0
            Repair only what is measured deeper, with an error of `sizing_std_mm`. Cracks shallower than
            `grinding_depth_mm` are ground out, at `cost_grinding`.
        load_changes : list of mapping, optional
            Each with a `year`, and a `stress_factor`, a `cycles_factor` or an `environment`.
        ndt_options : mapping, optional
            Methods with their costs, of which the cheapest mix is planned.
        fracture : mapping, optional
            With `toughness_mpa_sqrt_m`, `yield_mpa`, `tensile_mpa`, `membrane_mpa` and `bending_mpa`.
        coating_life_years, rate_mm_per_year : float, optional
            Free corrosion and thinning after a coating. `coating_life_cov` is 0.4, and `rate_cov` 0.5.
        longest_interval_years : int, optional
        inspection_correlation : float, default 0
            Between misses at the same spot.
        backstop : bool, default True
            Bound the plan by rules for findings, such as a look at a crack in place within `crack_follow_up_years` (5).
        robust : bool, default False
            Hold the threshold under each alternative crack model too.
        consequence_class, consequence_thresholds : optional
            A class, and a mapping or a named table from which it sets the threshold.
        penetration_life_ratio, penetration_life_log_std, fmd_detection_probability : float, optional
            For flooded member detection, which is ``ndt="fmd"``.
        inspection_years : list of int, optional
            A plan of your own, which is judged as by `evaluate`.
        decision_table : bool, default False
            Add `if_found`: what to do with each result of the next inspection.
        effort, collapse_probability : float, optional
            For a programme: what one inspection takes of a campaign's capacity (1), and what ranks the hot spot.
        id : str or int, optional
            Returned as given.

        Returns
        -------
        Plan

        Raises
        ------
        InputError
            If a field is wrong, or outside the database.

        Examples
        --------
        >>> database.plan(detail="F", fdf=3, thickness_mm=25).inspection_years[:3]
        [4, 7, 11]
        """
        request = HotSpot.parse(merged(hot_spot, fields))
        return without_waiting(lambda: HotSpotPlanner(self.generic, request).plan())

    def plans(self, hot_spots: Iterable[HotSpotLike]) -> Batch:
        """A plan for each hot spot that can have one, and an error for each of the others.

        Examples
        --------
        >>> batch = database.plans([{"detail": "F", "fdf": 3, "thickness_mm": 25}, {"detail": "F"}])
        >>> len(batch.plans), batch.errors[0].row
        (1, 2)
        """
        with collecting_rarely():
            results = list(plan_each(self.generic, hot_spots))
        return Batch(
            plans=[result for result in results if isinstance(result, Plan)],
            errors=[result for result in results if isinstance(result, RowError)],
        )

    def evaluate(self, hot_spot: HotSpotLike | None = None, /, **fields: Any) -> Plan:
        """The probabilities and costs of the caller's own `inspection_years`, with the fields of `plan`.

        With `ndt_options`, `inspection_methods` may name the method of each.

        Examples
        --------
        >>> database.evaluate(detail="F", fdf=3, thickness_mm=25, inspection_years=[10]).status
        'not_met'
        """
        data = merged(hot_spot, fields)
        given = GivenPlan.parse(data.model_dump() if isinstance(data, HotSpot) else data)
        return without_waiting(lambda: HotSpotPlanner(self.generic, given).plan())

    def thresholds(self, hot_spot: HotSpotLike | None = None, /, **fields: Any) -> Comparison:
        """The plan for each of the database's thresholds and for fixed intervals, with the fields of `plan`.

        Examples
        --------
        >>> database.thresholds(detail="F", fdf=3, thickness_mm=25).fixed_intervals[5].inspection_years
        [5, 10, 15]
        """
        request = HotSpot.parse(merged(hot_spot, fields))
        return without_waiting(lambda: compare(HotSpotPlanner(self.generic, request)))

    def sensitivity(self, hot_spot: HotSpotLike | None = None, /, **fields: Any) -> Sensitivity:
        """The plan, and its peak under other crack models and other inputs, with the fields of `plan`.

        Examples
        --------
        >>> len(database.sensitivity(detail="F", fdf=3, thickness_mm=25).alternatives)
        7
        """
        return sensitivity_of(self.generic, HotSpot.parse(merged(hot_spot, fields)))

    def info(self) -> dict[str, Any]:
        """The axes, spec, hash and verification figures.

        Examples
        --------
        >>> database.info()["format_version"]
        1
        """
        header = self.generic.header
        spec = header.spec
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
            "largest_calibration_residual": float(self.generic.grid.flat["calibration_residual"].max()),
            "verification": json.loads(json.dumps(header.verification)),
            "spec": json.loads(spec.to_json()),
        }

    def verify(
        self, points: int = 2000, *, seed: int = 1, workers: int | None = None, progress: Progress | None = None
    ) -> dict[str, Any]:
        """Compare interpolated with direct answers at random points. The builder's own check uses seed 0.

        Examples
        --------
        >>> database.verify(5)["points"]
        5
        """
        if not 1 <= points <= MOST_VERIFICATION_POINTS:
            raise InputError.of("points", "is out of range", points, f"1 to {MOST_VERIFICATION_POINTS}")
        if seed < 0:
            raise InputError.of("seed", "is negative", seed, "0 or above")
        from genrbi.building.verification import verify  # Only when needed, for a quick start.

        report = progress or (lambda *_: None)
        return verify(self.generic, points, seed, worker_count(workers), lambda n: report("Verifying", n, points))


def find_database(path: str | PathLike[str] | None = None) -> Path:
    """The file to use: the one named, else `$GENRBI_DATABASE`, else a checkout's, else the default one.

    Earlier releases built the default one into the cache folder. While it is there and current, its answers stand.
    """
    if named := path or os.environ.get("GENRBI_DATABASE"):
        return Path(named)
    if (in_checkout := Path("database", "default.h5")).is_file():
        return in_checkout
    cached = cache_directory() / "default.h5"
    return cached if os.path.isfile(cached) and store.is_current(cached, load_spec()) else EMBEDDED_DATABASE


def open_database(path: str | PathLike[str] | None = None, *, progress: Progress | None = None) -> Database:
    """Load a database, and check it against its hash.

    Parameters
    ----------
    path : path, optional
        Else `$GENRBI_DATABASE`, a checkout's, or the default one that comes with the package.
    progress : callable, optional
        Never called, since opening builds nothing. It is accepted for programs that pass it.

    Returns
    -------
    Database

    Raises
    ------
    DatabaseError
        If the file is missing, damaged or not genrbi's.

    Examples
    --------
    >>> open_database("no-such-file.h5")  # doctest: +ELLIPSIS
    Traceback (most recent call last):
    genrbi._core.errors.DatabaseError: There is no database file at ...
    """
    return Database(GenericDatabase(store.read(find_database(path))))
