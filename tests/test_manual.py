"""The manual's commands run, its quoted output is real, and its links lead somewhere.

Each page's `sh` and `python` blocks run in order, in one shell, in a copy of the examples. A `text` block straight
after one quotes its output: each line must appear there, apart from its spacing. "…" stands for anything.
"""

import json
import os
import re
import shlex
import shutil
import subprocess
import sys
from pathlib import Path

import pytest
from support import HOT_SPOT, ROOT, run_cli, running_server

import genrbi
from genrbi.grid.spec import EMBEDDED_DATABASE

DOCS = ROOT / "docs"
PAGES = [
    ROOT / "README.md",
    *sorted(DOCS.glob("*.md")),
    *(ROOT / name / "README.md" for name in ("examples", "benchmarks")),
]
BLOCK = re.compile(r"^```(\w*)\n(.*?)^```\n(?:\n```text\n(.*?)^```\n)?", re.MULTILINE | re.DOTALL)

# These install, need a container or a cluster, or run until they are stopped.
NOT_RUN = re.compile(r"^(make |pip install |dask |(\w+=\S+ )?docker |genrbi build .*--scheduler ).*", re.MULTILINE)
END_OF_BLOCK = "--- end of block ---"
SHELL = """set -e -o pipefail
exec 2>&1
trap 'echo "Failed: $BASH_COMMAND"' ERR
curl() { command curl --silent --show-error --fail --noproxy '*' "$@"; }
"""


def read(page):
    return page.read_text(encoding="utf-8")


def name_of(page):
    return str(page.relative_to(ROOT))


def prose(page):
    return BLOCK.sub("", read(page))


def links(page):
    return re.findall(r"\]\((?!https?:)([^)\s]+)\)", re.sub(r"`[^`\n]*`", "", prose(page)))


def anchors(page):
    """As GitHub makes them from the headings."""
    headings = re.findall(r"^#+ (.+)$", prose(page), re.MULTILINE)
    return {re.sub(r"[^\w -]", "", heading.lower()).replace(" ", "-") for heading in headings}


def runnable(page):
    """Each block as shell commands, with the output that the page quotes for it."""
    for language, code, quoted in BLOCK.findall(read(page)):
        if language == "sh":
            yield NOT_RUN.sub("", code), quoted
        elif language == "python":
            yield f"python -c {shlex.quote(code)}\n", quoted


def missing(quoted, output):
    """The quoted lines that the output lacks. A line may be wrapped there."""
    output = " ".join(output.split())
    patterns = {
        line: ".*".join(re.escape(" ".join(part.split())) for part in line.split("…")) for line in quoted.splitlines()
    }
    return [
        line for line, pattern in patterns.items() if not re.search(rf"(?<!\S){pattern}(?!\S)", output) and line.strip()
    ]


def test_every_link_and_anchor_resolves():
    broken = []
    for page in PAGES:
        for link in links(page):
            path, _, anchor = link.partition("#")
            target = page.parent / path if path else page
            if not target.exists() or (anchor and anchor not in anchors(target)):
                broken.append(f"{name_of(page)}: {link}")
    assert broken == []


def test_the_index_lists_every_page():
    index = DOCS / "README.md"
    assert {page.name for page in DOCS.glob("*.md")} - set(links(index)) == {index.name}
    assert "docs/README.md" in links(ROOT / "README.md")


def test_a_quotation_must_match_whole_words():
    assert missing("years  4, 7\ncost … met", "Inspect in years 4,\n  7\ncost 12 met") == []
    assert missing("years 4, 1\ncost …", "years 4, 17\ncost 12") == ["years 4, 1"]


@pytest.fixture(scope="module")
def default_database(tmp_path_factory):
    """The manual's figures are those of the default spec, built by today's code."""
    path = tmp_path_factory.mktemp("manual") / "default.h5"
    genrbi.build(output=path)
    yield path
    path.unlink()


@pytest.fixture(scope="module")
def address(default_database):
    with running_server(default_database.with_name("server.log"), "--database", default_database) as (url, _):
        yield url.removeprefix("http://")


@pytest.fixture
def run_page(request, default_database, tmp_path):
    def run(page):
        shutil.copytree(ROOT / "examples", tmp_path / "examples")
        shutil.copytree(ROOT / "database", tmp_path / "database", ignore=shutil.ignore_patterns("*.h5*"))
        (tmp_path / "database" / "default.h5").symlink_to(default_database)
        blocks = list(runnable(page))
        script = SHELL + "".join(f"{code}echo; echo '{END_OF_BLOCK}'\n" for code, _ in blocks)
        if "localhost:8000" in script:
            script = script.replace("localhost:8000", request.getfixturevalue("address"))
        path = f"{Path(sys.executable).parent}{os.pathsep}{os.environ['PATH']}"
        environment = os.environ | {"PATH": path, "GENRBI_DATABASE": str(default_database)}
        done = subprocess.run(
            ["bash", "-c", script], cwd=tmp_path, env=environment, capture_output=True, encoding="utf-8"
        )
        *outputs, rest = done.stdout.split(END_OF_BLOCK)
        assert done.returncode == 0, rest + done.stderr
        for (_, quoted), output in zip(blocks, outputs, strict=True):
            assert missing(quoted, output) == [], output
        return outputs

    yield run
    shutil.rmtree(tmp_path / "database", ignore_errors=True)


TUTORIAL = DOCS / "tutorial.md"


@pytest.mark.slow
@pytest.mark.parametrize("page", [page for page in PAGES if page != TUTORIAL and any(runnable(page))], ids=name_of)
def test_the_commands_run_and_give_the_quoted_output(page, run_page):
    run_page(page)


@pytest.mark.slow
def test_the_tutorial_extends_the_life_misses_no_inspection_and_ends_met(run_page, tmp_path):
    run_page(TUTORIAL)
    design, first, cracked, last = (
        json.loads(read(tmp_path / "examples" / "life-extension" / f"{name}.json"))
        for name in ("design-life", "2026", "2027-cracked", "2027")
    )
    assert first["programme"]["inspections"] > 2 * design["programme"]["inspections"]
    assert [plan["hot_spot"]["id"] for plan in cracked["plans"] if plan.get("cracked")] == ["A1-301"]
    assert {plan["status"] for plan in last["plans"]} == {"met"}
    assert [notice for notice in genrbi.compare_programmes(first, last).notices if notice.level == "danger"] == []


@pytest.mark.slow
def test_the_table_of_options(default_database):
    rows = re.findall(r"^\| `(--.+?)`.*? \| ([\d, ]+) \| ([\d.]+) \|$", read(DOCS / "strategies.md"), re.MULTILINE)
    assert rows
    hot_spot = [f"--{name.replace('_', '-')}={value}" for name, value in HOT_SPOT.items()]
    for options, years, cost in rows:
        output = run_cli("plan", "--database", default_database, *hot_spot, *options.split()).out
        assert missing(f"Inspect in years {years}\nExpected cost {cost}", output) == []


@pytest.mark.slow
def test_the_figures_of_the_default_grid_are_the_databases():
    section = read(DOCS / "validation.md").split("## The default grid")[1].split("\n## ")[0]
    rows = re.findall(r"^\| [A-Z].* \| (.+) \| (.+) \|$", section.replace(" %", "%").replace("−", "-"), re.MULTILINE)
    output = run_cli("info", "--database", EMBEDDED_DATABASE).out.replace(" of 3380", "")
    assert len(rows) == 6
    assert missing("\n".join(map(" ".join, rows)), output) == []


@pytest.mark.slow
def test_the_figures_of_the_systems(default_database):
    database, systems = genrbi.open_database(default_database), ROOT / "examples" / "systems"
    plans = [genrbi.plan_system(database, systems / "correlation.toml", correlation=each) for each in (0, 0.3, 0.6)]
    assert [sum(len(campaign.hot_spots) for campaign in plan.campaigns) for plan in plans] == [30, 10, 0]

    farm, log = systems / "wind-farm.toml", ROOT / "examples" / "registers" / "wind-farm-log.csv"
    before = genrbi.plan_system(database, farm, uncorrelated_plan=False)
    after = genrbi.plan_system(database, farm, uncorrelated_plan=False, log=log, current_year=8)
    assert (before.campaigns[0].year, before.campaigns[1].year, after.campaigns[0].year) == (8, 12, 10)


@pytest.mark.slow
def test_the_tests_that_validation_names_exist():
    files = list((ROOT / "tests").rglob("test_*.py"))
    known = {file.stem for file in files} | set(re.findall(r"def (test_\w+)", "".join(map(read, files))))
    assert set(re.findall(r"`(test_\w+)`", read(DOCS / "validation.md"))) <= known
