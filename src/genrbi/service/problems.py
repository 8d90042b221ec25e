"""Errors as RFC 9457 problem documents."""

from collections.abc import Mapping
from dataclasses import asdict
from http import HTTPStatus
from typing import Any

import orjson
from fastapi import FastAPI, Request, Response
from starlette.exceptions import HTTPException
from starlette.requests import ClientDisconnect

from genrbi._core.errors import DatabaseError, InputError, TooLargeError

MEDIA_TYPE = "application/problem+json"
_RENAMED = {413: "Request Entity Too Large", 422: "Unprocessable Entity"}
"""Python 3.13 has other phrases for these, and a client may match on the title."""


def problem(status: int, detail: str, headers: Mapping[str, str] | None = None, **members: Any) -> Response:
    title = _RENAMED.get(status) or HTTPStatus(status).phrase
    document = {"type": "about:blank", "title": title, "status": status, "detail": detail}
    return Response(orjson.dumps(document | members, option=orjson.OPT_APPEND_NEWLINE), status, headers, MEDIA_TYPE)


def input_problem(error: InputError) -> Response:
    """The first problem's field, value and what is allowed stand at the top; `errors` has them all."""
    errors = [asdict(each) for each in error.problems]
    first = {key: errors[0][key] for key in ("field", "value", "allowed")}
    return problem(
        413 if isinstance(error, TooLargeError) else 422,
        "; ".join(map(str, error.problems)),
        None,
        **first,
        errors=errors,
    )


def add_problem_handlers(app: FastAPI) -> None:
    @app.exception_handler(InputError)
    async def bad_input(_: Request, error: InputError) -> Response:
        return input_problem(error)

    @app.exception_handler(HTTPException)
    async def refused(_: Request, error: HTTPException) -> Response:
        hint = " The routes are listed at /docs." if error.status_code in (404, 405) else ""
        return problem(error.status_code, f"{error.detail.rstrip('.')}.{hint}", error.headers)

    @app.exception_handler(DatabaseError)
    async def damaged(_: Request, __: DatabaseError) -> Response:
        return problem(503, "The database's file was damaged after it was opened. Replace it, or restart the service.")

    @app.exception_handler(ClientDisconnect)
    async def gone(_: Request, __: ClientDisconnect) -> Response:
        return problem(400, "The caller left before the answer was ready.")
