"""Generic risk-based inspection planning for fatigue hot spots in welded steel structures.

The names in `__all__` are the Python API. Everything in the subpackages is private, and may change.
"""

import importlib
from typing import TYPE_CHECKING, Any

if TYPE_CHECKING:
    from genrbi._core.notices import Notice
    from genrbi._errors import BuildError, DatabaseError, GenrbiError, InputError, Problem
    from genrbi.database.batch import Batch, RowError
    from genrbi.database.builder import build
    from genrbi.database.comparison import Comparison
    from genrbi.database.database import Database, open_database
    from genrbi.database.estimate import Estimate, estimate_build
    from genrbi.database.request import HotSpot
    from genrbi.monitoring.counting import CycleCounter, count_cycles
    from genrbi.monitoring.cycles import Cycles
    from genrbi.monitoring.replanning import MonitoredPlan, update_from_monitoring
    from genrbi.planning.answers import Plan
    from genrbi.planning.costs import ExpectedCost
    from genrbi.planning.study import run_study
    from genrbi.programmes.checking import RegisterCheck, check_register
    from genrbi.programmes.programme import Programme, plan_programme
    from genrbi.programmes.register import Register
    from genrbi.readers.records.counting import read_cycles
    from genrbi.readers.registers.register import read_register
    from genrbi.readers.systems import plan_system
    from genrbi.reports.outputs import render_programme
    from genrbi.service.app import create_app
    from genrbi.systems.answers import SystemPlan
    from genrbi.systems.daniels import DanielsStrategy, DanielsValue, daniels_monitoring_value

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
    "_errors": "BuildError DatabaseError GenrbiError InputError Problem",
    "database.batch": "Batch RowError",
    "database.builder": "build",
    "database.comparison": "Comparison",
    "database.database": "Database open_database",
    "database.estimate": "Estimate estimate_build",
    "database.request": "HotSpot",
    "monitoring.counting": "CycleCounter count_cycles",
    "monitoring.cycles": "Cycles",
    "monitoring.replanning": "MonitoredPlan update_from_monitoring",
    "planning.answers": "Plan",
    "planning.costs": "ExpectedCost",
    "planning.study": "run_study",
    "service.app": "create_app",
    "readers.records.counting": "read_cycles",
    "systems.answers": "SystemPlan",
    "systems.daniels": "DanielsStrategy DanielsValue daniels_monitoring_value",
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
