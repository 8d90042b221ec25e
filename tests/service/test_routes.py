import json
import re

import pytest
from support import HOT_SPOT, OFF_NODE

FORM = {"content-type": "application/x-www-form-urlencoded"}


def test_get_post_and_python_give_one_answer(client, database):
    expected = database.plan(OFF_NODE).to_dict()
    assert set(expected) == {
        "inspection_years", "inspection_times", "threshold", "meets_threshold", "method", "adjusted",
        "annual_failure_probability", "expected_cost", "hot_spot", "database", "warnings", "notices", "status",
        "due_year", "probability_if_not_inspected", "holds_to_year",
    }  # fmt: skip
    assert client.get("/v1/plan", params=OFF_NODE).json() == expected
    assert client.post("/v1/plan", json=OFF_NODE).json() == expected
    assert client.post("/v1/plan", content=json.dumps(OFF_NODE), headers=FORM).json() == expected
    assert client.post("/v1/plan", data=OFF_NODE).json() == expected
    assert client.post("/v1/plan", content=json.dumps(OFF_NODE).encode("utf-16")).json() == expected
    assert client.post("/v1/plan?method=direct", json=OFF_NODE).json()["method"] == "direct"


def test_evaluate(client):
    answer = client.post("/v1/evaluate", json=HOT_SPOT | {"inspection_years": [15, 10]}).json()
    assert (answer["inspection_years"], answer["meets_threshold"]) == ([10, 15], False)
    assert "first in year 5" in answer["warnings"][0]
    for fields in ({"inspection_years": [20]}, {"inspection_years": [3, 3]}, {"method": "interpolate"}):
        response = client.post("/v1/evaluate", json=HOT_SPOT | {"inspection_years": [5]} | fields)
        assert (response.status_code, response.json()["field"]) == (422, *fields)


def test_thresholds_mark_one_cheapest(client):
    answer = client.get("/v1/thresholds", params=HOT_SPOT).json()
    rows = answer["thresholds"] + answer["fixed_intervals"]
    acceptable = [row["expected_cost"]["total"] for row in rows if row["meets_threshold"] and row["threshold"] <= 1e-3]
    assert [row["expected_cost"]["total"] for row in rows if row["cheapest"]] == [min(acceptable)]


def test_a_list_with_a_bad_row(client):
    body = '[{"detail":"F","fdf":3,"thickness_mm":25}, {"id":"x","detail":"F","fdf":NaN,"thickness_mm":25}]'
    answer = client.post("/v1/plans", content=body, headers=FORM).json()
    assert answer["plans"] == [client.get("/v1/plan", params=HOT_SPOT).json()]
    assert [(e["row"], e["id"], e["field"]) for e in answer["errors"]] == [(2, "x", "fdf")]


def test_database_and_health(client, database):
    info = client.get("/v1/database").json()
    assert (info["plan_count"], info["format_version"]) == (3 * 2 * 3 * 8 * 4 * 4 * 4, 1)
    assert (info["axes"]["fdf"]["min"], info["axes"]["fdf"]["max"]) == (0.5, 100)
    assert info["hash"] == client.get("/healthz").json()["database"] == database.content_hash


@pytest.mark.parametrize(
    ("members", "field"),
    [
        ('"fdf": NaN', "fdf"),
        ('"fdf": 1e999', "fdf"),
        ('"fdf": -Infinity', "fdf"),
        ('"fdf": true', "fdf"),
        ('"fdf": "three"', "fdf"),
        ('"fdf": [3]', "fdf"),
        ('"fdf": 1' + "0" * 400, "fdf"),
        ('"fdf": 0.1', "fdf"),
        ('"fdf": 3, "fdf": 4', "fdf"),
        ('"fdf": 3, "fatigue_life_years": 60', "fdf"),
        ('"id": "no life"', "fdf"),
        ('"fdf": 3, "treshold": 1e-3', "treshold"),
        ('"fdf": 3, "threshold": true', "threshold"),
        ('"fdf": 3, "threshold": "optimal", "max_threshold": 1e-6', "max_threshold"),
        ('"fdf": 3, "service_life_years": 20.5', "service_life_years"),
        ('"fdf": 3, "cost_failure": 1e6', "cost_inspection"),
        ('"fdf": 3, "discount_rate": 5', "discount_rate"),
        ('"fdf": 3, "ndt": "x-ray"', "ndt"),
        ('"fdf": 3, "ndt": "x-ray", "method": "direct"', "ndt"),
        ('"fdf": 3, "id": "\\ud800"', "id"),
    ],
)
def test_bad_input_names_the_field_and_what_is_allowed(client, members, field):
    response = client.post("/v1/plan", content=f'{{"detail": "F", "thickness_mm": 25, {members}}}')
    problem = response.json()
    assert (response.status_code, response.headers["content-type"]) == (422, "application/problem+json")
    assert (problem["status"], problem["field"]) == (422, field)
    assert problem["allowed"] in problem["detail"]


@pytest.mark.parametrize("query", ["fdf=nan", "fdf=1e999", "fdf=true", "fdf=", "fdf=3&fdf=4", "fdf=%ff"])
def test_bad_query(client, query):
    response = client.get(f"/v1/plan?detail=F&thickness_mm=25&{query}")
    assert (response.status_code, response.json()["field"]) == (422, "fdf")


@pytest.mark.parametrize("body", [b"{", b"[]", b"3", b"\x81\x8d", b"[" * 100_000, b'{"\\ud800": 1}'])
def test_bad_body(client, body):
    assert client.post("/v1/plan", content=body).status_code == 422


def test_unknown_routes_and_large_bodies_get_problem_documents(client):
    responses = client.get("/v2"), client.delete("/v1/plan"), client.post("/v1/plan", content=b" " * 2**21)
    assert [response.json()["status"] for response in responses] == [404, 405, 413]


def test_docs_need_no_other_host(client):
    links = re.findall(r'(?:src|href)="([^"]+)"', client.get("/docs").text)
    assert links
    assert all(link.startswith("/") and client.get(link).is_success for link in links)


def test_every_documented_example_works(client):
    tried = 0
    for path, operations in client.get("/openapi.json").json()["paths"].items():
        for verb, operation in operations.items():
            query = {p["name"]: p["example"] for p in operation.get("parameters", []) if "example" in p}
            body = operation.get("requestBody", {}).get("content", {}).get("application/json", {}).get("example")
            response = client.request(verb, path, params=query, json=body)
            assert response.status_code == 200, response.text
            tried += 1
    assert tried >= 7


@pytest.mark.parametrize("content_type", ["application/x-www-form-urlencoded", "text/csv", "application/json"])
def test_sensitivity_tells_a_register_from_one_hot_spot_by_the_body(client, content_type):
    def keys(body):
        return client.post("/v1/sensitivity", content=body, headers={"content-type": content_type}).json().keys()

    one = json.dumps(HOT_SPOT, indent=1)
    for body in (one, one.encode("utf-16"), "detail=F&fdf=3&thickness_mm=25\n"):
        assert "alternatives" in keys(body)
    listed = json.dumps([HOT_SPOT])
    padded = f'{{"hot_spots": {listed}{" " * 2**20}}}'
    for body in ("detail,fdf,t\nF,3,25", "sep=;\r\ndetail;fdf;t\r\nF;3;25\r\n".encode("utf-16"), listed, padded):
        assert "hot_spots" in keys(body)
