"""The shape of the answer for a whole structure."""

from dataclasses import asdict, dataclass, field, is_dataclass
from typing import Any

from genrbi._core.account import Account
from genrbi._core.notices import Notice, has_danger
from genrbi._core.record import Record
from genrbi._core.types import FloatArray, Unsaved
from genrbi.database import Database
from genrbi.hot_spots.batch import RowError
from genrbi.planning.decision.advice import Remedy
from genrbi.planning.decision.plan import Plan
from genrbi.planning.decision.verdict import Status, status_of
from genrbi.systems.information import InspectionValue, MonitoringValue

FOR_REPORTS = ("yearly_costs", "rows", "file_names", "source")
"""The fields of a `SystemPlan` that are not sent."""


@dataclass(frozen=True, slots=True, kw_only=True)
class Campaign:
    """A year of service in which something is inspected.

    `hot_spots` are places in `plans`, from 0. `campaign_cost` is the present value of mobilising, and of access to
    the access groups or groups that it `visits`.
    """

    year: int
    hot_spots: list[int]
    campaign_cost: float
    effort: float = 0.0
    visits: list[str] = field(default_factory=list)


@dataclass(frozen=True, slots=True, kw_only=True)
class GroupResult:
    """One group of a fleet, such as a turbine. Its years are those of service, and its `threshold` may be none."""

    name: str
    threshold: float | None
    status: Status
    holds_to_year: int
    inspection_years: list[int]
    annual_collapse_probability: list[float]


@dataclass(frozen=True, slots=True, kw_only=True)
class BayResult:
    """A bay as it was read, with its share of the probability of collapse over the years to come."""

    name: str
    members: list[str]
    pair_factor: float
    stress_increase: float
    collapse_share: float


@dataclass(frozen=True, slots=True, kw_only=True)
class CombinationUsed:
    """A combination with its annual probability of collapse, however that was given."""

    members: list[str | int]
    at_least: int
    collapse_probability: float


@dataclass(frozen=True, slots=True, kw_only=True)
class SystemCost:
    """Present values: the sums over the plans, and mobilising and access for the campaigns."""

    inspection: float
    repair: float
    failure: float
    campaigns: float
    total: float


@dataclass(frozen=True, slots=True, kw_only=True)
class Alone:
    """Each hot spot planned by itself to the same system threshold, and what the system plan saves against that."""

    inspections: int
    campaigns: int
    expected_cost: float
    meets_threshold: bool
    saving: float
    saving_share: float | None


@dataclass(frozen=True, slots=True, kw_only=True)
class Update:
    """A hot spot's equivalent FDF on its own history, and on that of its whole group."""

    id: str | int | None
    equivalent_fdf_alone: float | None
    equivalent_fdf: float | None


@dataclass(frozen=True, slots=True, kw_only=True)
class Uncorrelated:
    """The same structure at correlation 0: this plan's probabilities there, and the plan that it would need."""

    annual_system_failure_probability: list[float]
    this_plan_holds: bool
    inspections: int
    expected_cost: float
    meets_threshold: bool


@dataclass(frozen=True, slots=True, kw_only=True)
class SystemPlan:
    """A whole structure's plan, from `plan_system` (Leira et al. 2019).

    Probabilities are for each year of the service life, given that nothing is found.

    Attributes
    ----------
    plans : list of Plan
        One for each hot spot, in their order.
    annual_system_failure_probability : list of float
        Of collapse, which `meets_threshold` judges against `system_threshold`.
    future_credit : bool
        Whether a planned inspection counted for other hot spots too. `without_future_credit` is the probability
        of collapse if none does.
    campaigns, expected_cost, alone
        The years with inspections, the present costs, and the comparison with planning each hot spot by itself.
    updates, dependent_inspection, monitoring
        What the histories showed, and what further information is worth.
    without_correlation : Uncorrelated or None
        The result at correlation 0, beside any other, unless `uncorrelated_plan` is false.
    failures_found : str
        Whether a failed member counts until it is inspected or surveyed, or for one year.
    collapse_shares : list of float
        Each hot spot's share of the probability of collapse, over the years to come. The rest is the intact one.
    holds_to_year : int or None
        The last year of service to which the system threshold is held.
    remedies : list of Remedy or None
        Where it is not, what would hold it. Their years are the campaigns, which count among the costs of inspection.
    groups : list of GroupResult
        In a fleet, the verdict and the probability of collapse of each group.
    bays, combinations
        How several failed members were counted.
    errors : list of RowError
        The decisions that were refused.
    record : Record or None
        What a report needs to be audited, and the plan to be made again.
    programme : dict
        The `verdict`, the `brief`, the `actions` and the totals, as a register's programme has them.
    yearly_costs, rows, file_names, source
        For the reports. They are not part of the API.

    Examples
    --------
    >>> import genrbi
    >>> hot_spot = {"detail": "F", "fdf": 3, "thickness_mm": 25, "collapse_probability": 0.05}
    >>> system = genrbi.plan_system(database, hot_spots=[hot_spot] * 2, system_threshold=1e-4)
    >>> max(system.annual_system_failure_probability) <= 1e-4
    True
    """

    plans: list[Plan]
    annual_system_failure_probability: list[float]
    meets_threshold: bool
    system_threshold: float
    intact_collapse_probability: float
    future_credit: bool
    without_future_credit: list[float]
    probability_of_no_indication: float
    campaigns: list[Campaign]
    expected_cost: SystemCost
    alone: Alone
    updates: list[Update]
    dependent_inspection: InspectionValue | None
    monitoring: MonitoringValue | None
    database: str | None
    warnings: list[str]
    notices: list[Notice] = field(default_factory=list)
    without_correlation: Uncorrelated | None = None
    failures_found: str = "at_inspection"
    collapse_shares: list[float] = field(default_factory=list)
    holds_to_year: int | None = None
    remedies: list[Remedy] | None = None
    errors: list[RowError] = field(default_factory=list)
    groups: list[GroupResult] = field(default_factory=list)
    bays: list[BayResult] = field(default_factory=list)
    combinations: list[CombinationUsed] = field(default_factory=list)
    record: Record | None = field(default=None, repr=False, compare=False)
    file_names: dict[str, str] = field(default_factory=dict, repr=False, compare=False)
    yearly_costs: list[FloatArray] = field(repr=False, compare=False)
    rows: list[tuple[int, dict[str, str] | None]] = field(default_factory=list, repr=False, compare=False)
    account: Account | None = field(default=None, repr=False, compare=False)
    programme: dict[str, Any] = field(default_factory=dict, repr=False, compare=False)
    source: Unsaved[Database] = field(default_factory=Unsaved, repr=False, compare=False)

    @property
    def actions(self) -> list[dict[str, Any]]:
        """What to do, the most urgent first, as in `Programme.actions`."""
        actions: list[dict[str, Any]] = self.programme["actions"]
        return actions

    @property
    def status(self) -> Status:
        """The verdict in one word. It is `in_doubt` where the threshold is met beside a notice of danger."""
        is_doubted = has_danger(self.notices) or any(plan.status != "met" for plan in self.plans)
        return status_of(self.meets_threshold, is_doubted=is_doubted)

    def to_dict(self) -> dict[str, Any]:
        """The answer as the service sends it."""

        def plain(value: Any) -> Any:
            if isinstance(value, list):
                return [plain(each) for each in value]
            if isinstance(value, Plan | Notice):
                return value.to_dict()
            return asdict(value) if is_dataclass(value) and not isinstance(value, type) else value

        names = [name for name in self.__dataclass_fields__ if name not in FOR_REPORTS]
        answer = {name: plain(getattr(self, name)) for name in (*names, "status")}
        for plan, (_, extra) in zip(answer["plans"], self.rows, strict=False):
            plan |= {"extra_columns": extra} if extra else {}
        return answer
