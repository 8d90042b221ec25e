"""The routes that take a gauge record."""

from collections.abc import Callable
from typing import Any

import orjson
from fastapi import APIRouter, Request, Response
from python_multipart.multipart import parse_options_header

from genrbi._core.errors import InputError, echo
from genrbi._core.json import unique_keys
from genrbi._core.stopping import checkpoint
from genrbi.hot_spots.request import HotSpot
from genrbi.monitoring.cycles import Cycles
from genrbi.monitoring.replanning import update_from_monitoring
from genrbi.monitoring.updating import UpdateOptions
from genrbi.readers.cells import LARGEST_FILE
from genrbi.readers.records.counting import count_record
from genrbi.readers.records.options import RecordOptions
from genrbi.reports.monitoring_text import cycles_text, monitored_text
from genrbi.reports.outputs import format_name
from genrbi.service.documents import CYCLES, MONITORED_PLAN
from genrbi.service.openapi import by_record
from genrbi.service.reading import query_fields, read_body
from genrbi.service.uploads import form_parts
from genrbi.service.workload import Workload

router = APIRouter()
_FILES = "a file named record, and another named modes if wanted"


def _upload(request: Request, body: bytes) -> tuple[bytes, bytes | None, dict[str, Any]]:
    """The record, the mode shapes, and the fields of the query string and the form."""
    kind, parameters = parse_options_header(request.headers.get("content-type", ""))
    if kind.lower() != b"multipart/form-data":
        return body, None, query_fields(request)
    # A browser sends an empty part for a box or a file that was left blank.
    parts = [part for part in form_parts(body, parameters.get(b"boundary", b"")) if part[1] or part[0] == "record"]
    files = unique_keys([("record" if n == "file" else n, value) for n, value in parts if isinstance(value, bytes)])
    if "record" not in files or set(files) - {"record", "modes"}:
        raise InputError.of("record", "the form holds the wrong files", echo(", ".join(files)) or None, _FILES)
    fields = [(name, value) for name, value in parts if isinstance(value, str)]
    return files["record"], files.get("modes"), unique_keys([*query_fields(request).items(), *fields])


async def _answer(request: Request, answer: Callable[[Callable[[], Cycles], dict[str, Any], bool], bytes]) -> Response:
    """`answer` is given the counting to call, the fields that are not the record's, and whether text is wanted."""
    workload: Workload = request.app.state.workload
    lane = workload.for_body(request)
    with lane.place():
        body = await read_body(request, LARGEST_FILE)

        def work() -> Response:
            record, modes, fields = _upload(request, body)
            text = format_name(fields.pop("format", "json"), ("json", "text")) == "text"
            options = RecordOptions.parse({n: fields.pop(n) for n in RecordOptions.model_fields if n in fields})
            content = answer(lambda: count_record(record, modes, options, checkpoint), fields, text)
            return Response(content, media_type="text/plain" if text else "application/json")

        return await lane.run(request.receive, work)


@router.post("/v1/cycles", summary="Count the stress cycles in a record", **by_record(CYCLES))
async def cycles(request: Request) -> Response:
    def answer(count: Callable[[], Cycles], fields: dict[str, Any], text: bool) -> bytes:
        RecordOptions.parse(fields)  # Whatever is left is unknown, and is refused by name.
        counted = count()
        return cycles_text(counted).encode() if text else orjson.dumps(counted.to_dict())

    return await _answer(request, answer)


@router.post(
    "/v1/monitor", summary="Update a hot spot's plan from a record", **by_record(MONITORED_PLAN, UpdateOptions, HotSpot)
)
async def monitor(request: Request) -> Response:
    database = request.app.state.served.current

    def answer(count: Callable[[], Cycles], fields: dict[str, Any], text: bool) -> bytes:
        options = {name: fields.pop(name) for name in UpdateOptions.model_fields if name in fields}
        hot_spot = HotSpot.parse(fields)
        result = update_from_monitoring(database, count(), hot_spot, **options)
        return monitored_text(result).encode() if text else orjson.dumps(result.to_dict())

    return await _answer(request, answer)
