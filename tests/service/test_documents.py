"""The OpenAPI document against what the routes really send."""

import copy
import dataclasses
import json
import re
from collections import Counter

import jsonschema
import pytest
from support import HOT_SPOT, ROOT

import genrbi
from genrbi.service.schemas import schema_of

EXAMPLES = ROOT / "examples"
IN_SERVICE = HOT_SPOT | {
    "history": [{"year": 4, "outcome": "no_indication"}],
    "current_year": 6,
    "commissioned_year": 2015,
    "campaign_years": [18],
}
REGISTER = {
    "file": ("r.csv", "id,detail,t,fdf,Drawing\nA,F,25,1,D-1\nB,FAT 71,25,3,D-2\nC,F,,3,D-3\n"),
    "log": ("log.csv", "id,year,method,result\nA,3,MPI,no cracks\nB,3,MPI,no cracks\n"),
}
DECISIONS = ("d.csv", "id,decision,years,by,date,reason,findings\nA,inspect_in,9,Lead engineer,2024-01-31,Access,F-1\n")
GAUGES = {
    "record": ("g.csv", (EXAMPLES / "monitoring" / "gauges.csv").read_bytes()),
    "modes": ("m.csv", (EXAMPLES / "monitoring" / "modes.csv").read_bytes()),
}
SYSTEM = {
    "hot_spots": [HOT_SPOT | {"id": "A", "history": [{"year": 2, "outcome": "no_indication"}]}, HOT_SPOT],
    "collapse_probability": 0.05,
    "correlation": 0.5,
    "monitoring": {},
    "dependent_inspection": {"id": "A", "year": 6},
}
SAVED = {"hot_spot": HOT_SPOT, "inspection_years": [4], "meets_threshold": True, "expected_cost": {"total": 1}}
FRACTURE = {"toughness_mpa_sqrt_m": 100, "yield_mpa": 355, "tensile_mpa": 490, "membrane_mpa": 150}
CALLS = [
    ("get", "/healthz", 200, {}),
    ("get", "/v1/database", 200, {}),
    ("get", "/v1/plan", 200, {"params": HOT_SPOT | {"method": "interpolate"}}),
    ("get", "/v1/plan", 200, {"params": HOT_SPOT | {"target_reliability_index": 3}}),
    ("get", "/v1/plan", 422, {"params": HOT_SPOT | {"fdf": -1}}),
    ("post", "/v1/plan", 200, {"json": IN_SERVICE}),
    ("post", "/v1/plan", 413, {"content": b" " * 2**21}),
    ("post", "/v1/evaluate", 200, {"json": HOT_SPOT | {"inspection_years": [10]}}),
    ("get", "/v1/thresholds", 200, {"params": HOT_SPOT | {"commissioned_year": 2015, "current_year": 3}}),
    ("post", "/v1/plans", 200, {"json": [HOT_SPOT, IN_SERVICE, {}]}),
    ("post", "/v1/plans", 200, {"files": REGISTER, "params": {"campaign_years": "15", "fdf": 2}}),
    ("post", "/v1/sensitivity", 200, {"json": HOT_SPOT | {"repair_depth_mm": 1, "ndt_options": {"ultrasonic": 1}}}),
    ("post", "/v1/plans", 200, {"json": [HOT_SPOT], "params": {"cost_campaign": 0.01}}),
    ("post", "/v1/compare", 200, {"json": {"old": {"plans": [SAVED]}, "new": {"plans": []}}}),
    ("get", "/v1/corrosion", 200, {"params": {"allowance_mm": 4, "rate_mm_per_year": 0.001}}),
    ("post", "/v1/corrosion", 200, {"json": {"allowance_mm": 4, "rate_mm_per_year": 0.2, "current_year": 3}}),
    ("post", "/v1/plan", 200, {"json": HOT_SPOT | {"fracture": FRACTURE}}),
    ("post", "/v1/plan", 200, {"json": IN_SERVICE | {"decision_table": True}}),
    ("post", "/v1/plans", 200, {"files": REGISTER | {"decisions": DECISIONS}, "params": {"campaign_capacity": 1}}),
    ("post", "/v1/pack", 200, {"json": {"plans": [SAVED | {"annual_failure_probability": [0]}]}}),
    ("post", "/v1/check", 200, {"files": REGISTER}),
    ("post", "/v1/system", 200, {"json": SYSTEM}),
    ("post", "/v1/system", 200, {"content": "id,detail,t,fdf,collapse_probability,Note\nA,F,25,3,0.01,x\n"}),
    ("post", "/v1/cycles", 200, {"content": "stress (MPa)\n0\n50\n0\n"}),
    ("post", "/v1/cycles", 200, {"files": GAUGES}),
    ("post", "/v1/monitor", 200, {"files": GAUGES, "params": HOT_SPOT}),
]


@pytest.fixture(scope="module")
def document(client):
    return client.get("/openapi.json").json()


@pytest.mark.parametrize(("verb", "path", "status", "request_"), CALLS)
def test_an_answer_has_the_documented_keys_and_no_others(client, document, verb, path, status, request_):
    response = client.request(verb, path, **request_)
    assert response.status_code == status, response.text
    components = copy.deepcopy(document["components"])
    for schema in components["schemas"].values():
        schema["additionalProperties"] = False
    content = document["paths"][path][verb]["responses"][str(status)]["content"]
    jsonschema.validate(
        response.json(), content[response.headers["content-type"]]["schema"] | {"components": components}
    )


def test_every_route_that_answers_in_json_is_checked(document):
    routes = {
        (verb, path)
        for path, operations in document["paths"].items()
        for verb, operation in operations.items()
        if "application/json" in operation["responses"]["200"]["content"]
    }
    assert routes == {(verb, path) for verb, path, _, _ in CALLS}


def test_each_schema_has_a_title_of_its_own(document):
    schemas = document["components"]["schemas"]
    titles = Counter(schema["title"] for schema in schemas.values())
    assert titles == Counter(list(schemas))


def test_a_generator_sees_every_bound_and_takes_no_default_for_a_required_field(document):
    assert not re.search(r'"(ge|le|gt|lt)": ?[-\d]', json.dumps(document))
    hot_spot = document["components"]["schemas"]["HotSpot"]["properties"]
    assert not any("default" in field for field in hot_spot.values())
    assert hot_spot["stress_cov"]["description"].endswith("Default: 0.25")


def test_a_routes_twin_gives_the_same_file_and_no_json(client):
    own, twin = (client.post(f"{path}?format=csv", json=[HOT_SPOT]) for path in ("/v1/plans", "/v1/plans/file"))
    assert (twin.status_code, twin.content) == (200, own.content)
    assert client.post("/v1/plans/file", json=[HOT_SPOT]).json()["field"] == "format"


def test_no_python_example_reaches_the_document(client):
    assert ">>>" not in client.get("/openapi.json").text


def test_a_new_field_needs_no_second_edit():
    @dataclasses.dataclass(frozen=True, kw_only=True)
    class Corroding(genrbi.Plan):
        """A plan with one more field.

        Attributes
        ----------
        loss_mm : list of float
            The wall that is lost
            by each year.
        """

        loss_mm: list[float]

    schema = schema_of(Corroding).model_json_schema()
    assert schema["properties"]["loss_mm"]["description"] == "The wall that is lost by each year."
    assert schema["properties"]["loss_mm"]["items"] == {"type": "number"}
    assert {"loss_mm", "inspection_years", "status"} <= set(schema["required"])
    assert "calendar_years" not in schema["required"]


def test_a_count_can_be_sent_again_whole(client):
    counted = client.post("/v1/cycles", files=GAUGES).json()
    assert client.post("/v1/cycles", json=counted).json() == counted
