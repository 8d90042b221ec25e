"""A system's members, bays and combinations, as people save them."""

import io
import json

import openpyxl
import pytest
from support import refusal, run_cli, workbook

import genrbi

ROWS = [
    ["Hot spot", "Member", "Bay", "S-N curve", "t (mm)", "Fatigue life (years)", "RIF"],
    ["J1-B1", "B1", "L1 north", "T", 25, 60, 0.62],
    ["J2-B1", "b1 ", "", "T", 25, 90, ""],
    ["J1-B2", "B2", "L1 North", "T", 30, 75, "60%"],
    ["J6-H1", "H1", "n/a", "F", 20, 45, 0.95],
]
LINES = [["Members", "At least", "Collapse probability"], ["B1; H1", "", 0.05], ["B1; B2; H1", 2, 0.02]]
EXPECTED = [(["B1", "H1"], 2, 0.05), (["B1", "B2", "H1"], 2, 0.02)]
FIELDS = {"hazard_slope": 12.3, "intact_collapse_probability": 5e-6, "system_threshold": 3e-5}
OPTIONS = [text for name, value in FIELDS.items() for text in (f"--{name.replace('_', '-')}", value)]


def text(rows):
    return "\n".join(",".join(map(str, row)) for row in rows).encode()


def used(plan):
    return [(each.members, each.at_least, each.collapse_probability) for each in plan.combinations]


@pytest.fixture(scope="module")
def plan(database):
    listed = [{"members": names, "at_least": k, "collapse_probability": p} for names, k, p in EXPECTED]
    return genrbi.plan_system(database, text(ROWS), combinations=listed, **FIELDS)


def test_members_bays_and_influence_factors_are_columns(plan):
    assert [(bay.name, bay.members) for bay in plan.bays] == [("L1 north", ["B1", "B2"])]
    probabilities = [each.hot_spot["collapse_probability"] for each in plan.plans]
    assert probabilities == pytest.approx([5.356e-4, 5.356e-4, 6.850e-4, 9.248e-6], rel=1e-3)


@pytest.mark.parametrize(
    "table",
    [
        text(LINES),
        workbook(Pushover=[["Pushover results, 2026"], [], *LINES]),
        b"Case;Failed members;k;Collapse probability\r\n1;B1 + H1;all;0,05\r\n2;B1, B2, H1;2;0,02\r\n",
        b"member 1,member 2,member 3,at_least,collapse_probability\nB1,H1,,,5%\nB1,B2,H1,2,2E-02",
        "members\tat least\tcollapse probability\nB1 and H1\t2\t0.05\nB1 & B2 & H1\t2\t0.02".encode("utf-16"),
        json.dumps([{"members": m, "at_least": k, "collapse_probability": p} for m, k, p in EXPECTED]).encode(),
    ],
    ids=["csv", "workbook", "semicolons", "a column for each", "utf-16", "json"],
)
def test_a_table_gives_what_the_list_gives(database, plan, table):
    read = genrbi.plan_system(database, text(ROWS), combinations=table, **FIELDS)
    assert used(read) == EXPECTED
    assert read.annual_system_failure_probability == plan.annual_system_failure_probability


@pytest.mark.parametrize("name", ["Combinations", "Pushover rev B"])
def test_a_sheet_of_the_registers_workbook(database, name):
    singles = [["Member", "Collapse probability"], ["B1", 1e-3]]
    book = workbook(**{name: LINES}, Welds=ROWS, Singles=singles)
    assert used(genrbi.plan_system(database, book, **FIELDS)) == EXPECTED


def test_a_column_that_is_not_read_is_named(database):
    table = text([[*LINES[0], "Remarks"], [*LINES[1], "wave from the north"], [*LINES[2], "any two"]])
    plan = genrbi.plan_system(database, text(ROWS), combinations=table, **FIELDS)
    assert (plan.status, used(plan)) == ("met", EXPECTED)
    assert [each.code for each in plan.notices if "'Remarks'" in each.message] == ["column_not_read"]


@pytest.mark.parametrize("header", ["Bracing bay", "Pair multiplier", "Load shedding", "Turbine threshold"])
def test_an_unread_column_that_would_make_the_plan_stricter_puts_it_in_doubt(database, header):
    rows = [["id", "detail", "t", "fdf", header], ["A", "F", 25, 3, 2]]
    fields = {"collapse_probability": 0.01}
    assert genrbi.plan_system(database, text(rows), **fields).status == "in_doubt"
    assert (
        genrbi.plan_system(database, text(rows), words=f'headers = {{"{header}" = ""}}'.encode(), **fields).status
        == "met"
    )


def test_a_sheet_of_that_name_that_cannot_be_read_puts_the_plan_in_doubt(database):
    book = workbook(Welds=ROWS, Combinations=[["Braces out", "P"], ["B1; H1", 0.05]])
    plan = genrbi.plan_system(database, book, **FIELDS)
    assert plan.status == "in_doubt"
    assert [each.code for each in plan.notices if each.level == "danger"] == ["sheet_not_read"]


def test_the_command_a_toml_file_and_an_upload_take_the_table(database_path, client, plan, tmp_path):
    (tmp_path / "welds.csv").write_bytes(text(ROWS))
    (tmp_path / "pairs.csv").write_bytes(text(LINES))
    (tmp_path / "system.toml").write_text('register = "welds.csv"\ncombinations = "pairs.csv"\n')
    options = [*OPTIONS, "--database", database_path, "--format", "json"]
    answers = [
        json.loads(run_cli("system", tmp_path / "welds.csv", "--combinations", tmp_path / "pairs.csv", *options).out),
        json.loads(run_cli("system", tmp_path / "system.toml", *options).out),
        client.post("/v1/system", params=FIELDS, files={"file": text(ROWS), "combinations": text(LINES)}).json(),
    ]
    for answer in answers:
        assert answer["annual_system_failure_probability"] == plan.annual_system_failure_probability


def test_a_request_cannot_name_a_file_or_send_an_empty_one(client, tmp_path):
    (tmp_path / "pairs.csv").write_bytes(text(LINES))
    named = client.post("/v1/system", params=FIELDS | {"combinations": tmp_path / "pairs.csv"}, content=text(ROWS))
    empty = client.post("/v1/system", params=FIELDS, files={"file": text(ROWS), "combinations": b""})
    for answer in (named, empty):
        assert (answer.status_code, answer.json()["detail"].startswith("combinations")) == (422, True)


@pytest.mark.parametrize(
    ("rows", "field"),
    [
        ([*LINES, ["B1; B9", "", 0.1]], "combinations, row 4, members"),
        ([*LINES, ["B1; B2", 3, 0.1]], "combinations, row 4, at_least"),
        ([*LINES, ["B1; B2", 2, "#REF!"]], "combinations, row 4, collapse_probability"),
        ([*LINES, ["B1; B2", 2, ""]], "combinations, row 4, collapse_probability"),
        ([["Members", "How many", "Collapse probability"], *LINES[1:]], "combinations, row 3, at_least"),
        (
            [["Members", "Criterion", "Collapse probability"], ["B1; B2; H1", "2 of 3", 0.5]],
            "combinations, row 2, at_least",
        ),
        ([[*LINES[0], "Remarks"], [*LINES[1], "Any one of these"]], "combinations, row 2, at_least"),
        (LINES[:1], "combinations"),
    ],
)
def test_a_bad_line_refuses_the_structure_by_its_row(database, rows, field):
    assert refusal(genrbi.plan_system, database, text(ROWS), combinations=text(rows), **FIELDS).field == field


def test_a_joint_and_a_member_still_make_an_id_that_a_log_can_name(database):
    rows = [["Joint", *ROWS[0][1:]], *([row[0][:2], *row[1:]] for row in ROWS[1:])]
    log = text([["Joint", "Member", "Year", "Result"], ["J1", "B2", 4, "NRI"]])
    plan = genrbi.plan_system(database, text(rows), log=log, **FIELDS)
    assert [bool(each.hot_spot["history"]) for each in plan.plans] == [False, False, True, False]
    assert plan.bays[0].members == ["B1", "B2"]


def test_members_that_only_describe_the_rows_of_several_groups_are_set_aside(database):
    rows = [["id", "group", "member", "detail", "t", "fdf"], *([n, n, "Brace", "F", 25, 3] for n in (1, 2))]
    plan = genrbi.plan_system(database, text(rows), collapse_probability=0.01)
    assert [each.level for each in plan.notices if each.field == "member"] == ["caution"]


def test_every_report_shows_the_bays_and_combinations_as_they_were_read(plan):
    for kind in ("text", "html"):
        report = genrbi.render_programme(plan, kind).decode()
        assert all(words in report for words in ("L1 north", "B1, B2, H1"))
    book = openpyxl.load_workbook(io.BytesIO(genrbi.render_programme(plan, "xlsx")))
    assert list(book["Combinations used"].values)[1:] == [(p, k, ", ".join(names)) for names, k, p in EXPECTED]
    assert list(book["Bays"].values)[1][2:] == (100, 1.7, "B1, B2")
