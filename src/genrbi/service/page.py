"""The web page and its assets, served from the package's own files."""

from collections.abc import Awaitable, Callable
from importlib.resources import files
from pathlib import PurePath

from fastapi import FastAPI, Response

# Stated here because a system's own table may give a type for .js that browsers refuse to run as a module.
_MEDIA_TYPES = {
    ".html": "text/html",
    ".css": "text/css",
    ".js": "text/javascript",
    ".svg": "image/svg+xml",
    ".csv": "text/csv",
}
_HEADERS = {
    "Content-Security-Policy": (
        "default-src 'self'; base-uri 'none'; form-action 'self'; frame-ancestors 'none'; object-src 'none'"
    ),
    "X-Content-Type-Options": "nosniff",
    "Cache-Control": "no-cache",  # So that an upgrade never mixes old modules with new ones.
}


def _sender(content: bytes, media_type: str) -> Callable[[], Awaitable[Response]]:
    async def send() -> Response:
        return Response(content, media_type=media_type, headers=_HEADERS)

    return send


def add_page(app: FastAPI) -> None:
    """Serve the page at `/` and its assets under `/static/`. Each file has a route, so no request names a path."""
    for file in (files("genrbi.service") / "static").iterdir():
        if media_type := _MEDIA_TYPES.get(PurePath(file.name).suffix):
            path = "/" if file.name == "index.html" else f"/static/{file.name}"
            send = _sender(file.read_bytes(), media_type)
            app.add_api_route(path, send, methods=["GET", "HEAD"], include_in_schema=False)
