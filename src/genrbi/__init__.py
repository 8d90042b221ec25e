"""Generic risk-based inspection planning for fatigue hot spots in welded steel structures.

The names in `__all__` are the Python API. Everything in the subpackages is private, and may change.
"""

import importlib
from typing import TYPE_CHECKING, Any

if TYPE_CHECKING:
    from genrbi._core.errors import BuildError, DatabaseError, GenrbiError, InputError, Problem
    from genrbi._core.notices import Notice
    from genrbi.building.builder import build
    from genrbi.building.estimate import Estimate, estimate_build
    from genrbi.database import Database, open_database
    from genrbi.hot_spots.batch import Batch, RowError
    from genrbi.hot_spots.comparison import Comparison
    from genrbi.hot_spots.request import HotSpot
    from genrbi.monitoring.counting import CycleCounter, count_cycles
    from genrbi.monitoring.cycles import Cycles
    from genrbi.monitoring.replanning import MonitoredPlan, update_from_monitoring
    from genrbi.planning.answers import Plan
    from genrbi.planning.costs import ExpectedCost
    from genrbi.programmes.checking import RegisterCheck, check_register
    from genrbi.programmes.programme import Programme, plan_programme
    from genrbi.programmes.register import Register
    from genrbi.readers.records.counting import read_cycles
    from genrbi.readers.registers.register import read_register
    from genrbi.readers.systems import plan_system
    from genrbi.reports.outputs import render_programme
    from genrbi.service.app import create_app
    from genrbi.studies.running import run_study
    from genrbi.systems.answers import SystemPlan
    from genrbi.systems.daniels.value import DanielsStrategy, DanielsValue, daniels_monitoring_value

__all__ = [
    "Batch",
    "BuildError",
    "Comparison",
    "CycleCounter",
    "Cycles",
    "DanielsStrategy",
    "DanielsValue",
    "Database",
    "DatabaseError",
    "Estimate",
    "ExpectedCost",
    "GenrbiError",
    "HotSpot",
    "InputError",
    "MonitoredPlan",
    "Notice",
    "Plan",
    "Problem",
    "Programme",
    "Register",
    "RegisterCheck",
    "RowError",
    "SystemPlan",
    "build",
    "check_register",
    "count_cycles",
    "create_app",
    "daniels_monitoring_value",
    "estimate_build",
    "open_database",
    "plan_programme",
    "plan_system",
    "read_cycles",
    "read_register",
    "render_programme",
    "run_study",
    "update_from_monitoring",
]

# Imported on first use, so that the command line's help does not wait for numba.
_MODULES = {
    "_core.errors": "BuildError DatabaseError GenrbiError InputError Problem",
    "hot_spots.batch": "Batch RowError",
    "building.builder": "build",
    "hot_spots.comparison": "Comparison",
    "database": "Database open_database",
    "building.estimate": "Estimate estimate_build",
    "hot_spots.request": "HotSpot",
    "monitoring.counting": "CycleCounter count_cycles",
    "monitoring.cycles": "Cycles",
    "monitoring.replanning": "MonitoredPlan update_from_monitoring",
    "planning.answers": "Plan",
    "planning.costs": "ExpectedCost",
    "studies.running": "run_study",
    "service.app": "create_app",
    "readers.records.counting": "read_cycles",
    "systems.answers": "SystemPlan",
    "systems.daniels.value": "DanielsStrategy DanielsValue daniels_monitoring_value",
    "readers.systems": "plan_system",
    "reports.outputs": "render_programme",
    "programmes.programme": "Programme plan_programme",
    "readers.registers.register": "read_register",
    "programmes.register": "Register",
    "programmes.checking": "RegisterCheck check_register",
    "_core.notices": "Notice",
}


def __getattr__(name: str) -> Any:
    for module, names in _MODULES.items():
        if name in names.split():
            return getattr(importlib.import_module(f"genrbi.{module}"), name)
    raise AttributeError(f"module 'genrbi' has no attribute {name!r}")


def __dir__() -> list[str]:
    return __all__
