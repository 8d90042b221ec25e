# The Python API. Type checkers read this file, and so does lazy_loader, which needs the imports to be relative.

from ._core.errors import BuildError, DatabaseError, GenrbiError, InputError, Problem
from ._core.notices import Notice
from .building.builder import build
from .building.estimate import Estimate, estimate_build
from .corrosion.planner import plan_corrosion
from .database import Database, open_database
from .hot_spots.batch import Batch, RowError
from .hot_spots.comparison import Comparison
from .hot_spots.request import HotSpot
from .hot_spots.sensitivity import Sensitivity
from .monitoring.counting import CycleCounter, count_cycles
from .monitoring.cycles import Cycles
from .monitoring.replanning import MonitoredPlan, update_from_monitoring
from .planning.decision.expected_cost import ExpectedCost
from .planning.decision.plan import Plan
from .programmes.changes import Changes, compare_programmes
from .programmes.checking import RegisterCheck
from .programmes.programme import Programme
from .programmes.register import Register
from .programmes.sensitivity import RegisterSensitivity
from .readers.models import load_model
from .readers.programmes import check_register, plan_programme, read_register, register_sensitivity
from .readers.records.counting import read_cycles
from .readers.systems import plan_system
from .reports.outputs import render_programme
from .reports.packs.contents import WorkPack, work_pack
from .service.app import create_app
from .studies.paris_fit import fit_paris
from .studies.running import run_study
from .systems.daniels.value import DanielsStrategy, DanielsValue, daniels_monitoring_value
from .systems.results import SystemPlan
from .uncertainty.analyses import Model

__all__ = [
    "Batch",
    "BuildError",
    "Changes",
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
    "Model",
    "MonitoredPlan",
    "Notice",
    "Plan",
    "Problem",
    "Programme",
    "Register",
    "RegisterCheck",
    "RegisterSensitivity",
    "RowError",
    "Sensitivity",
    "SystemPlan",
    "WorkPack",
    "build",
    "check_register",
    "compare_programmes",
    "count_cycles",
    "create_app",
    "daniels_monitoring_value",
    "estimate_build",
    "fit_paris",
    "load_model",
    "open_database",
    "plan_corrosion",
    "plan_programme",
    "plan_system",
    "read_cycles",
    "read_register",
    "register_sensitivity",
    "render_programme",
    "run_study",
    "update_from_monitoring",
    "work_pack",
]
