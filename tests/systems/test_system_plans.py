import csv
import io
import itertools
import json
import re
import runpy
import tomllib
from html.parser import HTMLParser

import numpy as np
import openpyxl
import pytest
from hypothesis import example, given, settings
from hypothesis import strategies as st
from scipy import stats
from support import HOT_SPOT, ROOT, calibrated_study, changed, refusal, run_cli
from system_simulation import correlated_cracks, simulated_system

import genrbi
from genrbi.studies.running import load_study
from genrbi.systems.request import MOST_HOT_SPOTS

GENERIC = [
    {"id": "A", "detail": "F", "fdf": 1, "thickness_mm": 25},
    {"id": "B", "detail": "T", "fdf": 1.5, "thickness_mm": 40, "ndt": "mpi_underwater"},
    {"id": "C", "detail": "F1", "fdf": 2, "thickness_mm": 20},
]
COLLAPSE = [0.01, 0.02, 0.05]
HOT_SPOTS = [hot_spot | {"collapse_probability": c} for hot_spot, c in zip(GENERIC, COLLAPSE, strict=True)]
YEARLY = {"failures_found": "within_year"}
SYSTEM = {"hot_spots": HOT_SPOTS, "system_threshold": 5e-5, "intact_collapse_probability": 5e-6} | YEARLY
LEIRA = tomllib.loads((ROOT / "examples" / "systems" / "leira.toml").read_text())


def fixed(*schedule):
    return [hot_spot | {"inspection_years": years} for hot_spot, years in zip(HOT_SPOTS, schedule, strict=True)]


@pytest.fixture(scope="module")
def studies(database):
    return [load_study(calibrated_study(database, **hot_spot)) for hot_spot in GENERIC]


@pytest.mark.parametrize("history", [None, [{"year": 3, "outcome": "repaired"}]])
def test_with_no_correlation_the_system_is_the_sum_of_its_hot_spots(database, history):
    plan = genrbi.plan_system(database, SYSTEM, history=history)
    singles = [
        database.evaluate(hot_spot, inspection_years=each.inspection_years, history=history)
        for hot_spot, each in zip(GENERIC, plan.plans, strict=True)
    ]
    expected = 5e-6 + np.array(COLLAPSE) @ [single.annual_failure_probability for single in singles]
    start = 3 if history else 0
    assert plan.annual_system_failure_probability[start:] == pytest.approx(expected[start:], rel=1e-5)
    assert plan.without_future_credit == pytest.approx(plan.annual_system_failure_probability)
    assert plan.meets_threshold
    assert max(expected) <= 5e-5
    if not history:
        assert plan.expected_cost.total == pytest.approx(sum(s.expected_cost.total for s in singles), rel=1e-5)


@pytest.mark.parametrize("correlation", [0.01, 0.5, 0.95])
def test_correlation_alone_changes_nothing_for_one_hot_spot(database, correlation):
    history = [{"year": 2, "outcome": "no_indication"}, {"year": 5, "outcome": "measured", "depth_mm": 1}]
    for past in (None, history):
        fields = HOT_SPOT | {"inspection_years": [7, 12], "history": past}
        plan = genrbi.plan_system(
            database, hot_spots=[fields | {"collapse_probability": 1}], correlation=correlation, **YEARLY
        )
        expected = database.evaluate(fields).annual_failure_probability
        assert plan.annual_system_failure_probability == pytest.approx(expected, rel=0.01, abs=1e-8)


@pytest.mark.parametrize(("correlation", "credit"), [(0.4, True), (0.9, True), (0.9, False)])
@pytest.mark.slow
def test_against_brute_force_simulation(database, studies, correlation, credit):
    schedule = [5, 9, 14], [9], []
    plan = genrbi.plan_system(
        database, hot_spots=fixed(*schedule), correlation=correlation, future_credit=credit, **YEARLY
    )
    simulated, errors = simulated_system(studies, COLLAPSE, schedule, correlation, 150_000, credit=credit)
    scores = ((plan.annual_system_failure_probability - simulated)[2:]) / errors[2:]
    assert np.abs(scores).max() < 4
    assert stats.chi2.sf(scores @ scores, scores.size) > 1e-3
    if credit:
        # The simulation can tell: taking the hot spots as independent is far outside its error.
        assert ((plan.without_future_credit - simulated)[2:] / errors[2:]).max() > 10


@pytest.mark.slow
def test_a_result_at_one_hot_spot_updates_the_others_of_its_group(database, studies):
    def updated(outcome, group=None):
        inspected = HOT_SPOTS[0] | {"history": [{"year": 8, "outcome": outcome}]}
        other = HOT_SPOTS[2] | {"group": group, "inspection_years": []}
        return genrbi.plan_system(database, hot_spots=[inspected, other], correlation=0.7, future_credit=False)

    clean, cracked, apart = updated("no_indication"), updated("repaired"), updated("repaired", "elsewhere")
    alone = clean.updates[1].equivalent_fdf_alone
    assert cracked.updates[1].equivalent_fdf < alone < clean.updates[1].equivalent_fdf
    assert apart.updates[1].equivalent_fdf == pytest.approx(alone, rel=2e-3)
    random = np.random.default_rng(2)
    common = random.standard_normal(150_000)
    first, other = (correlated_cracks(studies[i], common, 0.7, random) for i in (0, 2))
    missed = studies[0].inspection.curve.probability_of_no_indication(first.depth_mm[:, 7], first.length_mm[:, 7])
    for plan, likelihood in ((clean, missed), (cracked, 1 - missed)):
        weights, fails = likelihood * (first.failure_year > 8) * (other.failure_year > 8), other.failure_year <= 20
        simulated = np.average(fails, weights=weights)
        error = np.sqrt(np.sum((weights * (fails - simulated)) ** 2)) / weights.sum()
        assert abs(1 - np.prod(1 - np.array(plan.plans[1].annual_failure_probability)) - simulated) < 4 * error


def test_the_search_is_near_the_best_of_all_schedules(database):
    fields = {"system_threshold": 2e-4, "cost_campaign": 0.01, "campaign_years": [3, 6, 9], "service_life_years": 12}
    plan = genrbi.plan_system(database, hot_spots=HOT_SPOTS, **fields, **YEARLY)
    choices = [list(c) for size in range(4) for c in itertools.combinations((3, 6, 9), size)]
    options = [
        [database.evaluate(h, service_life_years=12, inspection_years=years) for years in choices] for h in GENERIC
    ]
    best = min(
        sum(p.expected_cost.total for p in plans)
        + sum(0.01 / 1.05**y for y in {y for p in plans for y in p.inspection_years})
        for plans in itertools.product(*options)
        if (np.array(COLLAPSE) @ [p.annual_failure_probability for p in plans]).max() <= 2e-4
    )
    assert plan.campaigns
    assert best * (1 - 1e-4) <= plan.expected_cost.total <= 1.05 * best
    assert {year for each in plan.plans for year in each.inspection_years} <= {3, 6, 9}


@settings(max_examples=15)
@given(
    st.sampled_from([0, 0.3, 0.8]),
    st.floats(1.5e-5, 3e-4),
    st.sampled_from([0, 0.005, 0.1]),
    st.booleans(),
    st.sampled_from([1, 4, None]),
)
def test_plans_hold_the_threshold_and_cost_no_more_than_planning_alone(
    database, correlation, threshold, campaign, credit, survey
):
    fields = {
        "correlation": correlation,
        "system_threshold": threshold,
        "cost_campaign": campaign,
        "future_credit": credit,
        "failures_found": "at_inspection",
        "survey_interval_years": survey,
    }
    plan = genrbi.plan_system(database, SYSTEM, **fields)
    assert plan.meets_threshold
    assert max(plan.annual_system_failure_probability) <= threshold
    assert plan.alone.saving >= 0 or not plan.alone.meets_threshold
    assert plan.expected_cost.total == pytest.approx(
        sum(cost for name, cost in plan.to_dict()["expected_cost"].items() if name != "total")
    )
    assert any(each.code == "future_credit" for each in plan.notices) == (max(plan.without_future_credit) > threshold)


@pytest.mark.slow
def test_credit_is_not_taken_for_next_to_impossible_luck(database):
    few = genrbi.plan_system(database, SYSTEM, correlation=0.6, system_threshold=2e-4)
    assert few.future_credit
    assert few.probability_of_no_indication > 0.01
    many = SYSTEM | {"hot_spots": HOT_SPOTS * 10, "correlation": 0.6, "system_threshold": 5e-4}
    usual, lucky = genrbi.plan_system(database, many), genrbi.plan_system(database, many, future_credit=True)
    assert not usual.future_credit
    assert max(usual.without_future_credit) <= 5e-4 < max(lucky.without_future_credit)
    assert "expect to inspect more" in lucky.warnings[0]


def test_dear_campaigns_are_fewer(database):
    cheap, dear = (genrbi.plan_system(database, SYSTEM, cost_campaign=cost) for cost in (0, 0.1))
    assert len(dear.campaigns) < len(cheap.campaigns)
    assert dear.alone.saving > 0.05


def test_a_hot_spots_own_threshold_is_held_too(database):
    plan = genrbi.plan_system(database, SYSTEM, hot_spots=[HOT_SPOTS[0], HOT_SPOTS[2] | {"threshold": 1e-4}])
    assert [each.threshold for each in plan.plans] == [None, 1e-4]
    assert max(plan.plans[1].annual_failure_probability) <= 1e-4 < max(plan.plans[0].annual_failure_probability)


@pytest.mark.parametrize(
    ("fields", "why"),
    [
        ({"system_threshold": 5.01e-6}, "not met"),
        ({"campaign_years": [15]}, "not met"),
        ({"current_year": 12}, "Overdue"),
    ],
)
def test_a_structure_that_falls_short_says_so(database, fields, why):
    plan = genrbi.plan_system(database, SYSTEM, correlation=0.5, **fields)
    assert (plan.meets_threshold, why in plan.warnings[0]) == (False, True)
    assert not any(each.meets_threshold for each in plan.plans)


def test_the_value_of_inspecting_a_dependent_hot_spot(database):
    values = [
        genrbi.plan_system(database, SYSTEM, correlation=correlation, dependent_inspection={"id": "A", "year": 6})
        for correlation in (0, 0.4, 0.9)
    ]
    none, some, most = (plan.dependent_inspection for plan in values)
    assert none.value == pytest.approx(0, abs=1e-15)
    assert 0 < some.value < most.value
    single = database.evaluate(
        GENERIC[0], inspection_years=[6], repair_rule="as_no_indication", discount_rate=0
    ).expected_cost
    assert most.probability_of_indication == pytest.approx(
        1 - single.inspection / 0.001 + single.repair / 0.01, rel=2e-3
    )
    assert all(
        b.fdf_if_indication < h["fdf"] < b.fdf_if_no_indication for b, h in zip(most.benefits, GENERIC[1:], strict=True)
    )


@settings(max_examples=8)
@example(0.8, 0.5, 1, 2e-6)  # Here the plan made for one of the outcomes costs more than the plan that stands.
@given(st.floats(0.1, 0.9), st.floats(0.05, 1), st.sampled_from([1, 3]), st.floats(3e-5, 3e-4))
@pytest.mark.slow
def test_the_value_of_free_information_is_never_negative(database, correlation, seen, count, threshold):
    """The reported value is a sum of terms that are cut off at 0, so it is worked out here from its definition."""
    fields = {"correlation": correlation, "system_threshold": threshold}
    hot_spots = HOT_SPOTS[:count]
    plan = genrbi.plan_system(database, hot_spots=hot_spots, monitoring={"share": seen * correlation}, **fields)
    monitoring = plan.monitoring
    assert [outcome.probability for outcome in monitoring.outcomes] == pytest.approx([1 / 3] * 3, abs=1e-6)
    low, _, high = monitoring.outcomes
    assert low.expected_cost < plan.expected_cost.total < high.expected_cost

    # An owner who is bound to the plan learns nothing of use: its cost, averaged over the outcomes, is the prior's.
    bound = [
        spot | {"inspection_years": each.inspection_years} for spot, each in zip(hot_spots, plan.plans, strict=True)
    ]
    kept = genrbi.plan_system(database, hot_spots=bound, monitoring={"share": seen * correlation}, **fields).monitoring
    kept_costs = [outcome.expected_cost for outcome in kept.outcomes]
    assert np.mean(kept_costs) == pytest.approx(plan.expected_cost.total, rel=1e-4)
    assert kept.value_of_information == pytest.approx(0, abs=1e-12)

    # One who is free takes the cheaper of that plan and the new one, after each outcome.
    best_costs = np.minimum(kept_costs, [outcome.expected_cost for outcome in monitoring.outcomes])
    value = plan.expected_cost.total - best_costs.mean()
    assert value >= -1e-4 * plan.expected_cost.total
    assert monitoring.value_of_information == pytest.approx(value, abs=1e-4 * plan.expected_cost.total)


def test_a_sharper_signal_is_worth_more(database):
    weak, sharp = (
        genrbi.plan_system(database, SYSTEM, correlation=0.8, monitoring={"share": share}).monitoring
        for share in (0.05, 0.8)
    )
    assert 0 <= weak.value_of_information < sharp.value_of_information


@pytest.mark.slow
def test_leiras_jacket():
    parts = [part | {"inspection_years": []} for part in LEIRA["hot_spots"]]
    annual = genrbi.plan_system(
        None, changed(LEIRA, hot_spots=parts, monitoring=None)
    ).annual_system_failure_probability
    assert annual[24] == pytest.approx(9.5e-5, rel=0.1)  # Theirs.
    assert annual[24] == pytest.approx(8.9e-5, rel=0.01)  # Computed independently from their tables.
    assert annual[6] < 6e-5 < annual[7]
    plan = genrbi.plan_system(None, LEIRA)
    assert plan.meets_threshold
    assert {index for campaign in plan.campaigns for index in campaign.hot_spots} <= {0, 1, 2}
    high = plan.monitoring.outcomes[-1]
    assert max(high.annual_system_failure_probability[plan.monitoring.year + 1 :]) > 6e-5
    assert [warning for warning in plan.warnings if warning.startswith("If monitoring shows high loading")]


def test_leiras_rule_and_table_6():
    example = runpy.run_path(str(ROOT / "examples" / "systems" / "leira.py"))
    years, plan = example["their_rule"](6e-5)
    assert years[0] == 7  # The year before the independently computed crossing.
    assert plan.meets_threshold
    # Their trend: the later the monitoring, the likelier high loading and the less likely low.
    early, late = (example["outcome_probabilities"](year, (5e-4, 5e-3)) for year in (6, 11))
    assert sum(early) == pytest.approx(1)
    assert late[0] < early[0]
    assert late[2] > early[2]


def test_capacities_give_collapse_probabilities(database):
    path = ROOT / "examples" / "systems" / "capacities.toml"
    plan, document = genrbi.plan_system(database, path), tomllib.loads(path.read_text())
    derived = [each.hot_spot["collapse_probability"] for each in plan.plans]
    assert np.argsort(derived).tolist() == np.argsort([-part["capacity"] for part in document["hot_spots"]]).tolist()
    assert 0 < plan.intact_collapse_probability < min(derived)


@pytest.mark.parametrize(
    ("fields", "field"),
    [
        ({"correlation": 1.2}, "correlation"),
        ({"correlation": -0.1}, "correlation"),
        ({"corelation": 0.5}, "corelation"),
        ({"group_correlations": {"legs": 0.5}}, "group_correlations"),
        ({"intact_collapse_probability": 1e-3}, "intact_collapse_probability"),
        ({"hot_spots": []}, "hot_spots"),
        ({"hot_spots": [{}] * (MOST_HOT_SPOTS + 1)}, "hot_spots"),
        ({"hot_spots": [HOT_SPOTS[0], GENERIC[1]]}, "hot_spots[1].collapse_probability"),
        ({"hot_spots": [HOT_SPOTS[0] | {"collapse_probability": 1.5}]}, "hot_spots[0].collapse_probability"),
        ({"hot_spots": [HOT_SPOTS[0] | {"thickness_mm": 400}]}, "hot_spots[0].thickness_mm"),
        ({"hot_spots": [GENERIC[0] | {"capacity": 5}]}, "overload"),
        (
            {"hot_spots": [HOT_SPOTS[0] | {"service_life_years": 30}, HOT_SPOTS[1]], "service_life_years": 25},
            "service_life_years",
        ),
        ({"threshold": "optimal"}, "hot_spots[0].threshold"),
        ({"monitoring": {}}, "monitoring.share"),
        ({"dependent_inspection": {"id": "Z", "year": 5}}, "dependent_inspection.id"),
        ({"dependent_inspection": {"id": "A", "year": 20}}, "dependent_inspection.year"),
    ],
)
def test_refusals(database, fields, field):
    assert refusal(genrbi.plan_system, database, SYSTEM | fields).field == field


def test_a_register_in_and_a_programme_out(database, database_path, client, tmp_path):
    register = "Hot spot;S-N curve;t;FDF;NDT;Probability of collapse (%);Note\n"
    register += "A;F;25;1;;1;x\nB;T;40;1,5;mpi_underwater;2;y\nC;F1;20;2;;5;z\n"
    (tmp_path / "r.csv").write_text(register)
    options = {"system_threshold": 5e-5, "intact_collapse_probability": 5e-6, "correlation": 0.5} | YEARLY
    expected = client.post("/v1/system", json=SYSTEM | options).json()
    assert expected | {"record": None} == genrbi.plan_system(database, SYSTEM | options).to_dict() | {"record": None}
    words = [word for name, value in options.items() for word in (f"--{name.replace('_', '-')}", value)]
    command = ("system", tmp_path / "r.csv", "--database", database_path, *words)
    for answer in (
        client.post("/v1/system", params=options, content=register).json(),
        json.loads(run_cli(*command, "--format", "json").out),
    ):
        assert answer["annual_system_failure_probability"] == expected["annual_system_failure_probability"]
    book = openpyxl.load_workbook(io.BytesIO(run_cli(*command, "--format", "xlsx").data))
    assert dict(book["Summary"].values)["Saving against planning each alone"] == pytest.approx(
        expected["alone"]["saving"]
    )
    assert [row[-1] for row in book["By year"].values][1:] == pytest.approx(
        expected["annual_system_failure_probability"]
    )
    assert [row[-1] for row in book["Plans"].values] == ["Note", "x", "y", "z"]
    assert "Highest annual probability of collapse" in run_cli(*command, "--format", "html").out
    refused = client.post("/v1/system", content=register.replace(";40;", ";400;")).json()
    assert (refused["field"], "cell C3" in refused["detail"]) == ("row 3, thickness_mm", True)


def test_the_years_of_a_report_add_up_to_the_cost_with_campaigns(database):
    plan = genrbi.plan_system(database, SYSTEM, cost_campaign=0.02, commissioned_year=2020)
    years = list(csv.DictReader(io.StringIO(genrbi.render_programme(plan, "csv-by-year").decode("utf-8-sig"))))
    mobilising = sum(0.02 / 1.05**campaign.year for campaign in plan.campaigns)
    assert sum(float(year["expected_cost_campaign"]) for year in years) == pytest.approx(mobilising)
    assert sum(float(year["expected_cost_total"]) for year in years) == pytest.approx(plan.expected_cost.total)


def test_a_warning_that_hot_spots_share_is_printed_once(database):
    plan = genrbi.plan_system(database, SYSTEM, campaign_years=[19])
    text = " ".join(genrbi.render_programme(plan, "text").decode().split())
    assert text.count("[system_not_met]") == 1
    assert [each.status for each in plan.plans] == ["not_met"] * 3


def test_the_help_promises_no_threshold_for_single_hot_spots():
    assert "beside the system's. [default: none]" in " ".join(run_cli("system", "--help").out.split())


def test_the_service_reads_no_file_that_a_request_names(client):
    path = str(ROOT / "examples" / "registers" / "jacket.csv")
    for fields in ({"register": path}, {"log": path}, {"overload": {"table": path}}):
        assert client.post("/v1/system", json=SYSTEM | fields).status_code == 422
    assert client.post("/v1/system", json={"hot_spots": [{}] * (MOST_HOT_SPOTS + 1)}).status_code in (413, 422)


class TableRows(HTMLParser):
    """The text of each cell of a page's tables, row by row."""

    def __init__(self, page):
        super().__init__()
        self.rows = []
        self.in_cell = False
        self.feed(page)

    def handle_starttag(self, tag, attributes):
        if tag == "tr":
            self.rows.append([])
        if tag in ("td", "th"):
            self.rows[-1].append("")
            self.in_cell = True

    def handle_endtag(self, tag):
        self.in_cell &= tag not in ("td", "th")

    def handle_data(self, data):
        if self.in_cell:
            self.rows[-1][-1] += data


def rows_of(content, form):
    if form == "xlsx":
        return [row for sheet in openpyxl.load_workbook(io.BytesIO(content)) for row in sheet.values]
    text = content.decode("utf-8-sig")
    if form == "text":
        return [re.split(r"\s{2,}", line) for line in text.splitlines()]
    return TableRows(text).rows if form == "html" else list(csv.reader(io.StringIO(text)))


@pytest.mark.parametrize("form", ["html", "csv", "xlsx", "text"])
def test_a_stated_model_in_every_format(form):
    plan = genrbi.plan_system(None, changed(LEIRA, monitoring=None))
    rows = [[str(cell).strip() for cell in row] for row in rows_of(genrbi.render_programme(plan, form), form)]
    assert any("none: a stated model" in row for row in rows)
    assert any(each.inspection_years for each in plan.plans)
    for part, each in zip(LEIRA["hot_spots"], plan.plans, strict=True):
        cells = [cell.replace(",", "") for row in rows if part["id"] in row for cell in row]
        years = " ".join(map(str, each.inspection_years))
        assert years in cells if years else {"", "none", "None"} & set(cells)
        costs = [float(cell) for cell in cells if re.fullmatch(r"\d\.\d+(e-\d+)?", cell)]
        assert pytest.approx(each.expected_cost.total, rel=5e-3) in costs


def codes(answer):
    return [notice.code for notice in answer.notices]


def with_own_threshold(database, **fields):
    """A hot spot whose own threshold decides, beside one that has none, in a system that is far from its own."""
    hot_spots = [HOT_SPOT | {"threshold": 1e-4} | fields, HOT_SPOT]
    return genrbi.plan_system(database, hot_spots=hot_spots, collapse_probability=1e-3, system_threshold=1e-3)


def first_year_over_its_threshold(database):
    uninspected = database.evaluate(HOT_SPOT, inspection_years=[]).annual_failure_probability
    return next(year for year, probability in enumerate(uninspected, 1) if probability > 1e-4)


@pytest.mark.parametrize(("years_late", "overdue"), [(-1, False), (0, True), (4, True)])
def test_a_hot_spot_is_overdue_once_its_own_threshold_has_been_passed(database, years_late, overdue):
    first_over = first_year_over_its_threshold(database)
    plan = with_own_threshold(database, current_year=first_over + years_late)
    own, other = plan.plans
    assert (own.overdue, own.status == "overdue", own.meets_threshold) == (overdue, overdue, not overdue)
    assert any(f"was passed in year {first_over}." in warning for warning in own.warnings) == overdue
    assert not other.overdue
    assert (plan.meets_threshold, plan.status == "met") == (True, not overdue)


def test_a_hot_spot_says_when_its_own_threshold_is_broken(database):
    plan = with_own_threshold(database, inspection_years=[15])
    own, other = plan.plans
    assert (own.status, other.status, plan.status) == ("not_met", "met", "in_doubt")
    assert "threshold_not_met" in codes(own)
    assert f"first in year {first_year_over_its_threshold(database)}" in own.warnings[0]
    assert "threshold_not_met" not in codes(with_own_threshold(database).plans[0])


@pytest.mark.parametrize("credit", [True, False])
def test_a_plan_that_counts_on_clean_results_elsewhere_says_so(database, credit):
    plan = genrbi.plan_system(database, SYSTEM, hot_spots=HOT_SPOTS * 2, correlation=0.8, future_credit=credit)
    assert plan.meets_threshold
    assert (max(plan.without_future_credit) > plan.system_threshold) == credit
    assert [notice.level for notice in plan.notices if notice.code == "future_credit"] == ["caution"] * credit


def test_a_system_that_expects_several_failures_says_so(database):
    weak = HOT_SPOT | {"fdf": 0.5, "inspection_years": []}
    peak = max(database.evaluate(weak).annual_failure_probability)
    most = int(0.1 / peak)
    for count, levels in ((most, ["info"]), (most + 1, ["caution"])):
        plan = genrbi.plan_system(database, hot_spots=[weak] * count, collapse_probability=1e-5, **YEARLY)
        assert [notice.level for notice in plan.notices if notice.code == "several_failures"] == levels


def test_a_list_in_place_of_a_system_is_told_where_it_goes(database):
    with pytest.raises(genrbi.InputError, match=r"system: is not a system.*hot_spots="):
        genrbi.plan_system(database, [{"detail": "F", "fdf": 3, "thickness_mm": 25}])
