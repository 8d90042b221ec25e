"""What happens round every request: the key, the metrics and the log."""

import asyncio
import json
import logging
import re
import time
from collections.abc import Callable, Collection, Mapping

from starlette.types import ASGIApp, Message, Receive, Scope, Send

from genrbi.service.keys import Keys
from genrbi.service.metrics import Metrics
from genrbi.service.problems import problem

log = logging.getLogger("genrbi")
_OPEN = ("/", "/healthz", "/docs", "/openapi.json")
_OPEN_FOLDERS = ("/static/", "/static-offline-docs/")
_LONGEST_LOGGED = 500
_PLAIN_ADDRESS = re.compile(r"[\w.:-]{1,64}", re.ASCII)  # A forwarded one can be any text.


class Gate:
    """ASGI middleware. Everything needs a key, if there are any, but the pages and the health check."""

    def __init__(
        self,
        app: ASGIApp,
        keys: Keys,
        metrics: Metrics,
        routes: Mapping[str, Collection[str]],
        on_request: Callable[[], None],
    ) -> None:
        """`routes` are the paths with their methods."""
        self._app = app
        self._keys = keys
        self._metrics = metrics
        self._on_request = on_request
        methods = dict.fromkeys(_OPEN, ("get",)) | dict(routes)
        self._routes = {
            path: sorted({*map(str.upper, each), *["HEAD"] * ("get" in each)}) for path, each in methods.items()
        }

    async def __call__(self, scope: Scope, receive: Receive, send: Send) -> None:
        if scope["type"] != "http":
            await self._app(scope, receive, send)
            return
        start = time.perf_counter()
        status = 0
        path = scope["path"].removeprefix(scope.get("root_path", ""))

        async def watch(message: Message) -> None:
            nonlocal status
            if message["type"] == "http.response.start":
                status = message["status"]
                message["headers"] = [*message["headers"], (b"x-content-type-options", b"nosniff")]
            await send(message)

        self._on_request()
        app = self._app
        if (allowed := self._routes.get(path)) and scope["method"] not in allowed:
            app = problem(405, "Method Not Allowed. The routes are listed at /docs.", {"Allow": ", ".join(allowed)})
        if self._keys and not (path in _OPEN or path.startswith(_OPEN_FOLDERS) or self._keys.admit(scope["headers"])):
            detail = "An API key is required. Send it as `Authorization: Bearer KEY`, or as `X-API-Key: KEY`."
            app = problem(401, detail, {"WWW-Authenticate": "Bearer"})
        try:
            # The server itself leaves the body out of the answer to a HEAD.
            await app({**scope, "method": "GET"} if scope["method"] == "HEAD" else scope, receive, watch)
        except asyncio.CancelledError:
            if status:
                raise
            await problem(503, "The service is shutting down. Try again.", {"Retry-After": "5"})(scope, receive, watch)
        except Exception:
            log.exception("A request failed.")
            if not status:
                await problem(500, "The service failed on this request, and has logged why.")(scope, receive, watch)
        finally:
            seconds = time.perf_counter() - start
            self._metrics.observe(path if path in self._routes else "other", scope["method"], status, seconds)
            client = (scope.get("client") or ("-",))[0]
            # The query is left out: a caller may put a key in it by mistake. Quoting keeps a path on its own line.
            log.info(
                "%s %s %s %d %.1f ms",
                client if _PLAIN_ADDRESS.fullmatch(client) else json.dumps(client[:_LONGEST_LOGGED]),
                scope["method"],
                json.dumps(path[:_LONGEST_LOGGED]),
                status,
                1e3 * seconds,
            )
