"""Requests to plain data.

FastAPI's own parsing is not used: it would refuse JSON sent by `curl -d`, take the last of a repeated key,
and fail on echoing a NaN.
"""

import asyncio
import re
from typing import Any
from urllib.parse import parse_qsl

from fastapi import HTTPException, Request
from starlette.requests import ClientDisconnect
from starlette.types import Message

from genrbi._core.errors import InputError
from genrbi._core.json import parse_json, unique_keys
from genrbi._core.text import decode_text, marked_encoding
from genrbi.readers.files import is_workbook

LARGEST_SINGLE_BODY = 2**20
_MOST_QUERY_FIELDS = 100
_LARGEST_PARSED_AT_ONCE = 2**15
BODY_SECONDS = 300
_KEY_OF_MANY = re.compile(r'"(plans|hot_spots)"\s*:')


def form_fields(text: str) -> dict[str, Any]:
    """The fields of a query string."""
    if "%" not in text and "+" not in text and text.count("&") < _MOST_QUERY_FIELDS:
        return unique_keys([part.partition("=")[::2] for part in text.split("&") if part])
    try:
        return unique_keys(parse_qsl(text, keep_blank_values=True, max_num_fields=_MOST_QUERY_FIELDS))
    except InputError:
        raise
    except ValueError:
        raise InputError.of("query", "has too many fields", allowed=f"up to {_MOST_QUERY_FIELDS}") from None


def query_fields(request: Request) -> dict[str, Any]:
    return form_fields(request.scope["query_string"].decode(errors="replace"))


def _too_slow() -> HTTPException:
    return HTTPException(408, f"The body did not arrive. Allowed: {BODY_SECONDS} s")


async def read_body(request: Request, limit: int) -> bytes:
    """The body, refused as soon as it is known to pass the limit."""
    too_large = HTTPException(413, f"The body is too large. Allowed: up to {limit:,} bytes on this route")
    declared = request.headers.get("content-length", "")
    if declared.isdecimal() and (len(declared) > 18 or int(declared) > limit):
        raise too_large
    pieces = []
    size = 0
    try:
        async with asyncio.timeout(BODY_SECONDS):
            async for piece in request.stream():
                size += len(piece)
                if size > limit:
                    raise too_large
                pieces.append(piece)
    except TimeoutError:
        raise _too_slow() from None
    return b"".join(pieces)


async def start_of_body(request: Request) -> tuple[bytes, Request]:
    """As much of the body as one hot spot may take; and the request with all of it still to be read."""
    start = bytearray()
    has_more = True
    try:
        async with asyncio.timeout(BODY_SECONDS):
            while has_more and len(start) < LARGEST_SINGLE_BODY:
                message = await request.receive()
                if message["type"] == "http.disconnect":
                    raise ClientDisconnect
                start += message.get("body", b"")
                has_more = message.get("more_body", False)
    except TimeoutError:
        raise _too_slow() from None
    unread: list[Message] = [{"type": "http.request", "body": bytes(start), "more_body": has_more}]

    async def receive() -> Message:
        return unread.pop() if unread else await request.receive()

    return bytes(start), Request(request.scope, receive)


def is_one_hot_spot(start: bytes) -> bool:
    """Whether a body that starts so is for `object_fields`, and is no table, upload, list or saved programme."""
    text = start.decode(marked_encoding(start) or "utf-8", errors="ignore").strip()
    if text.startswith("{"):
        return not _KEY_OF_MANY.search(text)
    first_line, *more_lines = re.split(r"[\r\n]", text, maxsplit=1)
    is_form = "=" in first_line and "&" in first_line
    return not (is_workbook(start) or text.startswith("[")) and (is_form or not more_lines)


async def object_fields(request: Request, limit: int = LARGEST_SINGLE_BODY) -> dict[str, Any]:
    """The fields of the query string and of the body, which is a JSON object or a form."""
    fields = query_fields(request)
    if request.method != "POST":
        return fields
    text = decode_text(await read_body(request, limit), name="body").strip()
    is_form = text[:1].isalpha() and "=" in text
    if is_form or not text:
        body: object = form_fields(text)
    elif len(text) > _LARGEST_PARSED_AT_ONCE:
        body = await asyncio.to_thread(parse_json, text, "body")
    else:
        body = parse_json(text, "body")
    if not isinstance(body, dict):
        raise InputError.of("body", "must be a JSON object", body, "one object; lists go to /v1/plans")
    return unique_keys([*fields.items(), *body.items()])
