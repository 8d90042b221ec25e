"""A request's size is known before it starts, and all requests share one budget of memory."""

import threading
import tracemalloc
from concurrent.futures import ThreadPoolExecutor

import pytest
from drawn import FRACTURE
from fastapi import HTTPException
from support import HOT_SPOT

from genrbi._core.stopping import Size, checked_by, made_in_room
from genrbi.hot_spots import models
from genrbi.service import memory, workload
from genrbi.service.memory import Account, Allowance, Budget

BRITTLE = {"fracture": FRACTURE | {"toughness_mpa_sqrt_m": {"distribution": "lognormal", "mean": 130, "cov": 0.25}}}
COATED = {"coating_life_years": 10, "rate_mm_per_year": 0.1}
HEAVY = HOT_SPOT | {"inspection_correlation": 0.6, "robust": True, "fdf": 20}
HUGE = HOT_SPOT | BRITTLE | {"inspection_correlation": 0.6, "robust": True}


class Model:
    pass


def made(account, peak, held=0):
    with checked_by(lambda: None, account.admit):
        return made_in_room(lambda: Size(peak, held, 0, [("robust", "robust (5 crack models)")]), Model)


def account_on(budget, check=lambda: None):
    return Account(Allowance(2000, 600, budget), check)


@pytest.mark.parametrize(
    ("fields", "need", "causes"),
    [
        (HUGE, "MB", ["fracture (29", "inspection_correlation (21", "robust (5"]),
        (
            HOT_SPOT | BRITTLE | COATED | {"robust": True, "service_life_years": 40},
            "s of computing",
            ["coating_life_years with rate_mm_per_year (120", "fracture (29", "robust (5", "service_life_years (40"],
        ),
    ],
)
def test_too_large_a_request_is_refused_before_its_model_is_made(client, monkeypatch, fields, need, causes):
    monkeypatch.setattr(models, "QuadratureModel", None)
    monkeypatch.setattr(models, "RandomLoadingModel", None)
    response = client.post("/v1/plan", json=fields)
    assert (response.status_code, response.json()["field"]) == (422, causes[0].split()[0])
    assert all(words in response.json()["detail"] for words in (need, *causes))


def test_a_batch_loses_only_the_row_that_is_too_large(client):
    answer = client.post("/v1/plans", json=[HOT_SPOT, HUGE | {"service_life_years": 40}]).json()
    assert (len(answer["plans"]), [error["row"] for error in answer["errors"]]) == (1, [2])


def test_so_does_a_programme_with_campaigns_and_its_totals_by_year_say_so(client):
    rows = [HOT_SPOT, HUGE | {"service_life_years": 40}]
    by_year = client.post("/v1/plans?format=csv-by-year&cost_campaign=0.001", json=rows)
    assert "Refused, and not in these totals: row 2. fracture: makes the request too large" in by_year.text


def refusing_every_model_after_the_first(monkeypatch):
    sizes = iter([Size(1, 0)])
    monkeypatch.setattr(models, "size_of", lambda *_: next(sizes, Size(1e6, 0, 0, [("fracture", "fracture")])))


def test_an_alternative_model_that_is_too_large_is_not_taken_as_ruled_out(client, monkeypatch):
    refusing_every_model_after_the_first(monkeypatch)
    response = client.post("/v1/system", json={"hot_spots": [HOT_SPOT | {"robust": True, "collapse_probability": 0.1}]})
    assert (response.status_code, response.json()["field"]) == (422, "fracture")


def test_nor_is_a_remedy_that_is_too_large_taken_as_no_help(client, monkeypatch):
    refusing_every_model_after_the_first(monkeypatch)
    weak = HOT_SPOT | {"fdf": 0.6, "ndt": "visual_difficult", "threshold": 1e-5, "repair_depth_mm": 1}
    plan = client.post("/v1/plan", json=weak).json()
    assert (plan["status"], plan.get("remedies")) == ("not_met", None)
    assert "no_time_for_remedies" in [notice["code"] for notice in plan["notices"]]


@pytest.mark.parametrize("fields", [HOT_SPOT | BRITTLE, HOT_SPOT | COATED, HEAVY | {"fdf": 1}])
def test_the_size_is_near_the_memory_that_is_taken(database, fields):
    """It allows for a plan that is not met, which tries other methods and remedies."""
    sizes = []
    database.plan(fields)
    tracemalloc.start()
    with checked_by(lambda: None, lambda size: sizes.append(size) or (lambda: None)):
        database.plan(fields)
    _, peak = tracemalloc.get_traced_memory()
    tracemalloc.stop()
    assert 0.25 < peak / 1e6 / sizes[0].peak_megabytes < 1.5


def test_short_work_gets_through_while_heavy_work_waits_and_is_turned_away(client, monkeypatch):
    budget = client.app.state.workload.budget
    holder = account_on(budget)
    model = made(holder, memory.SHARED_MEGABYTES)
    monkeypatch.setattr(memory, "WAIT_SECONDS", 0.1)
    try:
        heavy = [client.post("/v1/plan", json=HEAVY), client.post("/v1/plans", json=[HEAVY])]
        short = [client.post("/v1/plan", json=HOT_SPOT | COATED), client.post("/v1/plans", json=[HOT_SPOT | COATED])]
    finally:
        del model
        holder.close()
    assert [(each.status_code, each.headers["retry-after"]) for each in heavy] == [(429, "5")] * 2
    assert [each.status_code for each in short] == [200, 200]
    assert client.post("/v1/plan", json=HEAVY).status_code == 200
    made(whole := account_on(budget), memory.SHARED_MEGABYTES)  # Every share has been given back.
    whole.close()


def test_work_that_waits_goes_on_when_there_is_room():
    budget, is_waiting = Budget(), threading.Event()
    first = account_on(budget)
    model = made(first, 600)
    with ThreadPoolExecutor() as pool:
        second = pool.submit(made, account_on(budget, is_waiting.set), 600)
        assert is_waiting.wait(60)
        assert not second.done()
        del model
        made(first, 1)  # The next row of its register is a light one.
        assert second.result(60)


def test_two_that_both_grow_do_not_wait_for_each_other_for_ever(monkeypatch):
    monkeypatch.setattr(memory, "WAIT_SECONDS", 0.1)
    budget = Budget()
    first, second = account_on(budget), account_on(budget)
    kept = [made(first, 500), made(second, 500)]
    with pytest.raises(HTTPException, match="429"):
        made(first, 600)
    first.close()
    kept.append(made(second, 600))


def test_models_that_exist_together_add_up():
    account = account_on(Budget())
    for _ in range(30):
        made(account, 100, held=100)
    kept = [made(account, 100, held=100) for _ in range(workload.BATCH_MEGABYTES // 100)]
    with pytest.raises(HTTPException, match=r"422.*together.*robust"):
        kept.append(made(account, 100, held=100))
