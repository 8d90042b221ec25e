"""All that a program can lean on in one version of genrbi, as that version itself gives it.

With each release, run this on that release's source, and commit the folder that it writes:

    PYTHONPATH=<its src> python tests/releases/surface.py <its commit>
"""

import csv
import dataclasses
import inspect
import io
import json
import sys
from pathlib import Path

import openpyxl
import typer
from fastapi.testclient import TestClient

import genrbi
import genrbi.cli

HERE = Path(__file__).parent
DATABASE = HERE.parent / "grid" / "released" / "format-1.h5"
EXAMPLES = HERE.parents[1] / "examples"

PLAIN = {"detail": "F", "fdf": 3, "thickness_mm": 25}
IN_SERVICE = PLAIN | {
    "commissioned_year": 2015,
    "current_year": 2021,
    "history": [{"year": 2, "outcome": "repaired"}, {"year": 4, "outcome": "measured", "depth_mm": 1}],
    "threshold_kind": "cumulative",
}
STEEL = {"toughness_mpa_sqrt_m": 100, "yield_mpa": 355, "tensile_mpa": 490, "membrane_mpa": 100}
WITH_CHOICES = PLAIN | {"repair_depth_mm": 1, "ndt_options": {"mpi_good": 0.003}, "fracture": STEEL}
PLATE = {"allowance_mm": 4, "rate_mm_per_year": 0.15, "coating_life_years": 10, "history": [{"year": 12, "loss_mm": 1}]}
SYSTEM = {
    "hot_spots": [PLAIN | {"id": "A", "history": [{"year": 2, "outcome": "no_indication"}]}, PLAIN | {"id": "B"}],
    "collapse_probability": 0.05,
    "correlation": 0.5,
    "monitoring": {"cost": 0.001},
    "dependent_inspection": {"id": "A", "year": 6},
}
# Synthetic. B cannot hold its threshold, and C is refused.
FILES = {
    "file": "id,detail,thickness_mm,fdf,threshold,Drawing\nA,F,25,3,,D-1\nB,F,25,2,1e-4,D-2\nC,F,-1,3,,D-3\n",
    "log": "id,year,outcome,depth_mm\nA,2017,repaired,\nA,2018,measured,1\nB,2016,no_indication,\n",
}
REGISTER = {"files": FILES, "params": {"commissioned_year": 2015, "current_year": 2026}}
GAUGES = {
    role: (EXAMPLES / "monitoring" / f"{name}.csv").read_bytes()
    for role, name in [("record", "gauges"), ("modes", "modes")]
}

CALLS = {
    "health": ("GET", "/healthz", {}),
    "database": ("GET", "/v1/database", {}),
    "plan": ("GET", "/v1/plan", {"params": PLAIN}),
    "plan in service": ("POST", "/v1/plan", {"json": IN_SERVICE}),
    "plan in campaigns": ("POST", "/v1/plan", {"json": PLAIN | {"campaign_years": [10, 15]}}),
    "plan with choices": ("POST", "/v1/plan", {"json": WITH_CHOICES}),
    "evaluate": ("POST", "/v1/evaluate", {"json": PLAIN | {"inspection_years": [5]}}),
    "thresholds": ("GET", "/v1/thresholds", {"params": PLAIN}),
    "sensitivity": ("POST", "/v1/sensitivity", {"json": PLAIN}),
    "corrosion": ("POST", "/v1/corrosion", {"json": PLATE}),
    "programme": ("POST", "/v1/plans", REGISTER),
    "campaigns": ("POST", "/v1/plans", {"json": [PLAIN, PLAIN | {"fdf": 2}], "params": {"cost_campaign": 0.01}}),
    "check": ("POST", "/v1/check", REGISTER),
    "system": ("POST", "/v1/system", {"json": SYSTEM}),
    "cycles": ("POST", "/v1/cycles", {"files": GAUGES}),
    "monitor": ("POST", "/v1/monitor", {"files": GAUGES, "params": PLAIN}),
}
SAVED = ("programme", "campaigns", "system")


def parameters_of(value):
    try:
        return list(inspect.signature(value).parameters.values()) if callable(value) else None
    except ValueError:  # An exception with no constructor of its own.
        return None


def needs_something_private(value):
    """No program can call it without reaching into the subpackages. A result hands out its own parts."""
    required = [each for each in parameters_of(value) or () if each.default is each.empty]
    kinds = [each.annotation for each in required if inspect.isclass(each.annotation)]
    has_private_kind = any(
        kind.__module__.startswith("genrbi") and kind.__name__ not in genrbi.__all__ for kind in kinds
    )
    return (has_private_kind and not dataclasses.is_dataclass(value)) or any(
        each.name.startswith("_") for each in required
    )


def python_surface():
    """The public attributes of each public name, and the parameters of all that can be called."""
    values = {name: getattr(genrbi, name) for name in genrbi.__all__}
    attributes = {"genrbi": list(values)}
    for name, kind in [(name, value) for name, value in values.items() if inspect.isclass(value)]:
        own = [each for each in kind.__mro__ if each.__module__.startswith("genrbi")]
        members = {member for each in own for member in (*vars(each), *inspect.get_annotations(each))}
        public = {each: getattr(kind, each, None) for each in sorted(members) if not each.startswith(("_", "model_"))}
        attributes[name] = [each for each, value in public.items() if not needs_something_private(value)]
        values |= {f"{name}.{each}": value for each, value in public.items()}
    calls = {
        label: [parameter_text(each) for each in parameters]
        for label, value in values.items()
        if (parameters := parameters_of(value)) is not None and not needs_something_private(value)
    }
    return attributes, calls


def parameter_text(parameter):
    """Its kind, its name and any default. Of a default that is no plain value, only that there is one."""
    text = f"{parameter.kind.name.lower()} {parameter.name}"
    if parameter.default is parameter.empty:
        return text
    is_plain = isinstance(parameter.default, str | int | float | None)
    return f"{text}={json.dumps(parameter.default) if is_plain else '...'}"


def flags(command, name="genrbi"):
    found = {name: sorted(flag for each in command.params for flag in each.opts if flag.startswith("-"))}
    for word, below in getattr(command, "commands", {}).items():
        found |= flags(below, f"{name} {word}")
    return found


def key_paths(value, path=""):
    if isinstance(value, list):
        return {each for item in value for each in key_paths(item, path)}
    if isinstance(value, dict):
        return {each for key, item in value.items() for each in (path + key, *key_paths(item, f"{path}{key}."))}
    return set()


def tables(client, **options):
    """The columns of each CSV, and the sheets of each workbook with their headers. `options` are for workbooks."""
    found = {"template": next(csv.reader(io.StringIO(client.get("/v1/template").text)))}
    for name in SAVED:
        method, path, request = CALLS[name]
        for form in ("csv", "csv-by-year", "xlsx"):
            parameters = request.get("params", {}) | {"format": form} | (options if form == "xlsx" else {})
            response = client.request(method, path, **request | {"params": parameters})
            if response.is_success and form == "xlsx":
                book = openpyxl.load_workbook(io.BytesIO(response.content))
                found[f"{name} sheets"] = book.sheetnames
                for sheet in (each for each in book if each.freeze_panes):
                    found[f"{name} sheet {sheet.title}"] = [cell.value for cell in sheet[1] if cell.value is not None]
            elif response.is_success:
                found[f"{name} {form}"] = next(csv.reader(io.StringIO(response.content.decode("utf-8-sig"))))
    return found


def surface(client):
    """Lists of names under each heading, and the answers that they came from. What this version lacks is left out."""
    responses = {name: client.request(method, path, **request) for name, (method, path, request) in CALLS.items()}
    answers = {name: response.json() for name, response in responses.items() if response.is_success}
    answers["refusal"] = client.get("/v1/plan", params=PLAIN | {"fdf": -1}).json()
    compared = client.post("/v1/compare", json={"old": answers["programme"], "new": answers["system"]})
    answers |= {"compare": compared.json()} if compared.is_success else {}
    routes = {
        f"{method.upper()} {path}": sorted(each["name"] for each in operation.get("parameters", ()))
        for path, operations in client.get("/openapi.json").json()["paths"].items()
        for method, operation in operations.items()
    }
    attributes, calls = python_surface()
    found = {
        "attributes": attributes,
        "calls": calls,
        "flags": flags(typer.main.get_command(genrbi.cli.app)),
        "routes": routes,
        "keys": {name: sorted(key_paths(answer)) for name, answer in answers.items()},
        "tables": tables(client),
    }
    return found, answers


def _one_list_a_line(found):
    def lines(lists):
        return ",\n".join(f"  {json.dumps(name)}: {json.dumps(names)}" for name, names in lists.items())

    return "{\n" + ",\n".join(f'"{heading}": {{\n{lines(lists)}\n}}' for heading, lists in found.items()) + "\n}\n"


if __name__ == "__main__":
    folder = HERE / sys.argv[1]
    folder.mkdir(exist_ok=True)
    with TestClient(genrbi.create_app(genrbi.open_database(DATABASE))) as service:
        recorded, sent = surface(service)
    (folder / "surface.json").write_text(_one_list_a_line(recorded))
    for saved in sent.keys() & SAVED:
        (folder / f"{saved}.json").write_text(json.dumps(sent[saved]) + "\n")
