"""The routes. Each takes the database once, so that no answer mixes two."""

from collections.abc import Callable
from dataclasses import asdict
from typing import Any, TypeVar

import orjson
from fastapi import APIRouter, Request, Response
from starlette.concurrency import run_in_threadpool

from genrbi._errors import InputError
from genrbi._text import decode_text
from genrbi.database.batch import RowError, plan_each
from genrbi.database.database import Database, source_of
from genrbi.database.request import GivenPlan, HotSpot
from genrbi.service import documents
from genrbi.service.openapi import hot_spot_parameters, json_body, responses
from genrbi.service.reading import LARGEST_BODY, object_fields, parse_json, query_fields, read_body

router = APIRouter()
_Answer = TypeVar("_Answer")
_IN_QUERY = {"parameters": hot_spot_parameters()}


def _database(request: Request) -> Database:
    database: Database = request.app.state.database
    return database


def _json(document: object) -> Response:
    return Response(orjson.dumps(document, option=orjson.OPT_APPEND_NEWLINE), media_type="application/json")


async def _answer(ask: Callable[[HotSpot], _Answer], hot_spot: HotSpot) -> _Answer:
    """A look-up takes less time than handing it to a thread would. A direct calculation takes far more."""
    return await run_in_threadpool(ask, hot_spot) if hot_spot.method == "direct" else ask(hot_spot)


@router.get("/healthz", summary="Whether the service is up", responses=responses(documents.Health))
async def health(request: Request) -> Response:
    return _json({"status": "ok", "database": _database(request).content_hash})


@router.get("/v1/plan", summary="Plan one hot spot", responses=responses(documents.Plan, 422), openapi_extra=_IN_QUERY)
@router.post(
    "/v1/plan",
    summary="Plan one hot spot, given as JSON",
    responses=responses(documents.Plan, 413, 422),
    openapi_extra=json_body(HotSpot),
)
async def plan(request: Request) -> Response:
    hot_spot = HotSpot.parse(await object_fields(request))
    return _json((await _answer(_database(request).plan, hot_spot)).to_dict())


@router.post(
    "/v1/evaluate",
    summary="Evaluate your own inspection years",
    responses=responses(documents.Plan, 413, 422),
    openapi_extra=json_body(GivenPlan),
)
async def evaluate(request: Request) -> Response:
    given = GivenPlan.parse(await object_fields(request))
    return _json((await _answer(_database(request).evaluate, given)).to_dict())


@router.get(
    "/v1/thresholds",
    summary="Compare thresholds and fixed intervals",
    responses=responses(documents.Thresholds, 422),
    openapi_extra=_IN_QUERY,
)
async def thresholds(request: Request) -> Response:
    hot_spot = HotSpot.parse(query_fields(request))
    return _json((await _answer(_database(request).thresholds, hot_spot)).to_dict())


def _plan_list(database: Database, body: bytes, options: dict[str, Any]) -> bytes:
    items = parse_json(decode_text(body, name="body"))
    if not isinstance(items, list):
        raise InputError.of("body", "must be a JSON list", items, "a list of hot spots")
    # One growing buffer, because each of orjson's results keeps kilobytes of spare room.
    answer, errors = bytearray(b'{"plans":['), []
    for result in plan_each(source_of(database), (options | i if isinstance(i, dict) else i for i in items)):
        if isinstance(result, RowError):
            errors.append(asdict(result))
        else:
            answer += orjson.dumps(result.to_dict()) + b","
    return b'%b],"errors":%b}\n' % (bytes(answer.removesuffix(b",")), orjson.dumps(errors))


@router.post(
    "/v1/plans",
    summary="Plan many hot spots",
    responses=responses(documents.Plans, 413, 422),
    openapi_extra=json_body(HotSpot, as_list=True),
)
async def plans(request: Request) -> Response:
    body = await read_body(request, LARGEST_BODY)
    answer = await run_in_threadpool(_plan_list, _database(request), body, query_fields(request))
    return Response(answer, media_type="application/json")


@router.get("/v1/database", summary="Describe the database", responses=responses(documents.DatabaseInfo))
async def database_info(request: Request) -> Response:
    return _json(_database(request).info())
