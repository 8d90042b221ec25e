"""The routes. Each takes the database once, so that no answer mixes two."""

import contextlib
from collections.abc import Awaitable, Callable, Iterable
from functools import partial
from typing import Any, TypeVar

import orjson
from fastapi import APIRouter, Request, Response
from prometheus_client import CONTENT_TYPE_LATEST

from genrbi._core.errors import InputError
from genrbi._core.stopping import checkpoint
from genrbi._core.validation import Input
from genrbi.corrosion.planner import plan_corrosion
from genrbi.corrosion.request import CorrodingPlate
from genrbi.database import Database
from genrbi.hot_spots.comparison import Comparison
from genrbi.hot_spots.request import GivenPlan, HotSpot
from genrbi.hot_spots.resolving import OWN_MODEL_FIELDS
from genrbi.hot_spots.sensitivity import Sensitivity
from genrbi.planning.decision.plan import Plan
from genrbi.programmes.changes import compare_programmes
from genrbi.programmes.checking import check_with_options
from genrbi.programmes.programme import Programme, plan_with_options
from genrbi.programmes.sensitivity import sensitivity_of_programme
from genrbi.programmes.system_programme import system_programme
from genrbi.readers.cells import LARGEST_FILE
from genrbi.readers.systems import plan_source, system_from_bytes
from genrbi.reports.accounts import check_text
from genrbi.reports.changes_text import changes_text
from genrbi.reports.outputs import FORMATS, TEMPLATE, format_name, render_chunks
from genrbi.reports.packs.contents import PackOptions, pack_of
from genrbi.reports.presentation import Presentation, presented
from genrbi.reports.programme_text import register_sensitivity_text
from genrbi.reports.text import comparison_text, info_text, plan_text, sensitivity_text
from genrbi.service import documents, openapi
from genrbi.service.reading import is_one_hot_spot, object_fields, query_fields, read_body, start_of_body
from genrbi.service.uploads import Upload, json_documents, read_upload
from genrbi.service.workload import ChunkedResponse, Lane, Workload, at_checkpoints

router = APIRouter()
_Answer = TypeVar("_Answer", Plan, Comparison, Sensitivity)
_PLAIN_FORMATS = ("json", "text")


def _database(request: Request) -> Database:
    database: Database = request.app.state.served.current
    return database


def _json(document: object) -> Response:
    return Response(orjson.dumps(document, option=orjson.OPT_APPEND_NEWLINE), media_type="application/json")


def _wants_text(fields: dict[str, Any]) -> bool:
    return "format" in fields and format_name(fields.pop("format"), _PLAIN_FORMATS) == "text"


def _format(request: Request, options: dict[str, Any], allowed: Iterable[str]) -> str:
    """It is taken out of the options. A route's twin for files has no JSON, and so no default."""
    if not request.url.path.endswith("/file"):
        return format_name(options.pop("format", "json"), allowed)
    return format_name(options.pop("format", ""), [name for name in allowed if name != "json"])


async def _in_lane(request: Request, work: Callable[[], _Answer]) -> _Answer:
    workload: Workload = request.app.state.workload
    return await workload.single(request.receive, work)


def _is_look_up(database: Database, hot_spot: HotSpot) -> bool:
    """A look-up takes less time than handing it to a thread would."""
    if hot_spot.method == "interpolate" and not database.generic.grid.has_plans:
        return False
    has_own_model = not OWN_MODEL_FIELDS.isdisjoint(hot_spot.model_fields_set)
    return not (hot_spot.method == "direct" or hot_spot.history or hot_spot.decision_table or has_own_model)


async def _single(
    request: Request,
    model: type[HotSpot],
    ask: Callable[[HotSpot], _Answer],
    as_text: Callable[[_Answer], str],
    look_up: Callable[[HotSpot], Awaitable[_Answer]] | None = None,
) -> Response:
    fields = await object_fields(request)
    text = _wants_text(fields)
    hot_spot = model.parse(fields)
    if look_up and _is_look_up(_database(request), hot_spot):
        answer = await look_up(hot_spot)
    else:
        answer = await _in_lane(request, partial(ask, hot_spot))
    return Response(as_text(answer), media_type="text/plain") if text else _json(answer.to_dict())


async def _with_body(request: Request, work: Callable[[Database, bytes, str], Response]) -> Response:
    """Read the body and `work` on it and its content type, in the lane for its size."""
    lane: Lane = request.app.state.workload.for_body(request)
    with lane.place():
        body = await read_body(request, LARGEST_FILE)
        content_type = request.headers.get("content-type", "")
        return await lane.run(request.receive, partial(work, _database(request), body, content_type))


async def _batch(request: Request, plan: Callable[[Database, Upload], Programme]) -> Response:
    workload: Workload = request.app.state.workload
    query = query_fields(request)
    lane = workload.for_body(request)
    with contextlib.ExitStack() as place:
        # The place is taken before the body is read, so that a refusal is quick and costs no memory.
        place.enter_context(lane.place())
        body = await read_body(request, LARGEST_FILE)
        database = _database(request)

        def work() -> tuple[Programme, str, Presentation]:
            upload = read_upload(body, request.headers.get("content-type", ""), query)
            form = _format(request, upload.options, FORMATS)
            presentation = Presentation.taken_from(upload.options, form)
            return presented(plan(database, upload), form, presentation), form, presentation

        programme, form, presentation = await lane.run(request.receive, work)
        headers = {"X-Genrbi-Database": programme.database, "X-Genrbi-Refused-Rows": str(len(programme.errors))}
        if form not in _PLAIN_FORMATS:
            headers["Content-Disposition"] = f'attachment; filename="programme{FORMATS[form].suffix}"'
        chunks = render_chunks(programme, form, presentation)
        return ChunkedResponse(chunks, lane, place.pop_all(), FORMATS[form].media_type, headers)


@router.get("/healthz", summary="Whether the service is up", responses=openapi.answers(documents.Health))
async def health(request: Request) -> Response:
    return _json({"status": "ok", "database": _database(request).content_hash})


@router.get("/v1/plan", summary="Plan one hot spot", **openapi.by_query(documents.PLAN))
@router.post("/v1/plan", summary="Plan one hot spot, given as JSON", **openapi.by_json(HotSpot, documents.PLAN))
async def plan(request: Request) -> Response:
    database = _database(request)
    look_up = partial(request.app.state.gatherer.plan, database.generic)
    return await _single(request, HotSpot, database.plan, plan_text, look_up)


@router.post("/v1/evaluate", summary="Evaluate your own inspection years", **openapi.by_json(GivenPlan, documents.PLAN))
async def evaluate(request: Request) -> Response:
    database = _database(request)

    async def look_up(hot_spot: HotSpot) -> Plan:
        return database.evaluate(hot_spot)

    return await _single(request, GivenPlan, database.evaluate, plan_text, look_up)


@router.get(
    "/v1/thresholds", summary="Compare thresholds and fixed intervals", **openapi.by_query(documents.COMPARISON)
)
async def thresholds(request: Request) -> Response:
    return await _single(request, HotSpot, _database(request).thresholds, comparison_text)


@router.post(
    "/v1/sensitivity",
    summary="Show what a plan rests on, or the plans of a register",
    **openapi.by_json_or_upload(HotSpot, documents.SENSITIVITY, documents.REGISTER_SENSITIVITY),
)
async def sensitivity(request: Request) -> Response:
    start, request = await start_of_body(request)
    if is_one_hot_spot(start):
        return await _single(request, HotSpot, _database(request).sensitivity, sensitivity_text)
    query = query_fields(request)

    def work(database: Database, body: bytes, content_type: str) -> Response:
        upload = read_upload(body, content_type, query)
        as_text = _wants_text(upload.options)
        answer = sensitivity_of_programme(database, _plan_upload(database, upload), None)
        text = register_sensitivity_text(answer) if as_text else None
        return Response(text, media_type="text/plain") if text else _json(answer.to_dict())

    return await _with_body(request, work)


@router.get("/v1/corrosion", summary="Plan the gauging of a plate", **openapi.by_query(documents.PLAN, CorrodingPlate))
@router.post("/v1/corrosion", summary="The same, given as JSON", **openapi.by_json(CorrodingPlate, documents.PLAN))
async def corrosion(request: Request) -> Response:
    fields = await object_fields(request)
    as_text = _wants_text(fields)
    answer = await _in_lane(request, lambda: plan_corrosion(fields))
    return Response(plan_text(answer), media_type="text/plain") if as_text else _json(answer.to_dict())


def _plan_upload(database: Database, upload: Upload) -> Programme:
    return plan_with_options(database, upload.hot_spots(), upload.options, at_checkpoints)


_PLANS = openapi.by_upload(documents.PROGRAMME)
_SYSTEM = openapi.by_system(documents.SystemRequest, documents.SYSTEM_PLAN)
_PACK = openapi.by_programme(PackOptions, documents.PACK)
_AS_A_FILE = "The same, as a file"


@router.post("/v1/plans/file", summary=_AS_A_FILE, **openapi.as_a_file(_PLANS, FORMATS))
@router.post("/v1/plans", summary="Plan a register or a list of hot spots", **_PLANS)
async def plans(request: Request) -> Response:
    return await _batch(request, _plan_upload)


@router.post(
    "/v1/check", summary="Say how a register would be read", **openapi.by_upload(documents.CHECK, _PLAIN_FORMATS)
)
async def check(request: Request) -> Response:
    query = query_fields(request)

    def work(database: Database, body: bytes, content_type: str) -> Response:
        upload = read_upload(body, content_type, query)
        as_text = _wants_text(upload.options)
        answer = check_with_options(database, upload.hot_spots(), upload.options, checkpoint)
        return Response(check_text(answer), media_type="text/plain") if as_text else _json(answer.to_dict())

    return await _with_body(request, work)


def _plan_system(database: Database, upload: Upload) -> Programme:
    fields = system_from_bytes(upload.files, upload.options)
    return system_programme(plan_source(database, fields, checkpoint))


@router.post("/v1/system/file", summary=_AS_A_FILE, **openapi.as_a_file(_SYSTEM, FORMATS))
@router.post("/v1/system", summary="Plan a whole structure", **_SYSTEM)
async def system(request: Request) -> Response:
    return await _batch(request, _plan_system)


@router.post(
    "/v1/compare",
    summary="Say what changed between two programmes",
    **openapi.by_json(documents.TwoProgrammes, documents.CHANGES),
)
async def compare(request: Request) -> Response:
    query = query_fields(request)
    as_text = _wants_text(query)
    Input.parse(query)

    def work(_: Database, body: bytes, content_type: str) -> Response:
        both = documents.TwoProgrammes.parse(json_documents(body, content_type))
        changes = compare_programmes(both.old, both.new)
        return Response(changes_text(changes), media_type="text/plain") if as_text else _json(changes.to_dict())

    return await _with_body(request, work)


@router.post("/v1/pack/file", summary=_AS_A_FILE, **openapi.as_a_file(_PACK, openapi.PACK_FORMATS))
@router.post("/v1/pack", summary="Make one campaign's work pack", **_PACK)
async def pack(request: Request) -> Response:
    query = query_fields(request)

    def work(database: Database, body: bytes, content_type: str) -> Response:
        upload = read_upload(body, content_type, query)
        if upload.files.logs or upload.files.words or upload.files.decisions:
            raise InputError.of("file", "must be the only file", allowed="a programme that was planned with the others")
        form = _format(request, upload.options, openapi.PACK_FORMATS)
        made = pack_of(upload.files.content, PackOptions.parse(upload.options), lambda: database)
        headers = {"X-Genrbi-Notices": " ".join(notice.code for notice in made.notices)}
        if form not in _PLAIN_FORMATS:
            headers["Content-Disposition"] = f'attachment; filename="pack-{made.year}{FORMATS[form].suffix}"'
        return Response(made.render(form), headers=headers, media_type=FORMATS[form].media_type)

    return await _with_body(request, work)


@router.get(
    "/v1/template", summary="A blank register", response_class=Response, responses=openapi.text_answer("text/csv")
)
async def template() -> Response:
    return Response(
        TEMPLATE, headers={"Content-Disposition": 'attachment; filename="register.csv"'}, media_type="text/csv"
    )


@router.get(
    "/v1/database",
    summary="Describe the database",
    responses=openapi.answers(documents.DatabaseInfo, 401, 422, formats=_PLAIN_FORMATS),
    openapi_extra={"parameters": [openapi.format_parameter(_PLAIN_FORMATS)]},
)
async def database_info(request: Request) -> Response:
    info = _database(request).info()
    return Response(info_text(info), media_type="text/plain") if _wants_text(query_fields(request)) else _json(info)


@router.get(
    "/metrics", summary="Prometheus metrics", response_class=Response, responses=openapi.text_answer("text/plain")
)
def metrics(request: Request) -> Response:
    return Response(request.app.state.metrics.exposition(), media_type=CONTENT_TYPE_LATEST)
