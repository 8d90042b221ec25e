"""The application factory."""

import contextlib
from collections.abc import AsyncIterator, Iterable
from functools import cache, partial
from importlib.metadata import version
from os import PathLike
from pathlib import Path

from fastapi import FastAPI
from fastapi_offline import FastAPIOffline
from starlette.middleware.cors import CORSMiddleware
from starlette.routing import Route

from genrbi.database import Database
from genrbi.service import monitoring, openapi
from genrbi.service.gate import Gate
from genrbi.service.gathering import Gatherer
from genrbi.service.keys import Keys
from genrbi.service.metrics import Metrics
from genrbi.service.page import add_page
from genrbi.service.problems import add_problem_handlers
from genrbi.service.reloading import Served
from genrbi.service.routes import plan, router
from genrbi.service.workload import Workload

_DESCRIPTION = (
    "Risk-based inspection plans for fatigue hot spots in welded steel structures. Lengths are in mm and times "
    "in years. This is a planning aid, not a certified tool."
)


@contextlib.asynccontextmanager
async def _lifespan(app: FastAPI) -> AsyncIterator[None]:
    app.state.served.watch()
    try:
        yield
    finally:
        app.state.served.stop_watching()


def routed_app() -> FastAPI:
    """The routes and their documents, before there is a database to answer from."""
    app: FastAPI = FastAPIOffline(
        title="genrbi",
        version=version("genrbi"),
        description=_DESCRIPTION,
        redoc_url=None,
        swagger_ui_parameters={"tryItOutEnabled": True, "validatorUrl": None},
        lifespan=_lifespan,
    )
    # FastAPI's own routing and parsing take longer than a look-up. Its route of this path is left for the documents.
    app.router.routes.insert(0, Route("/v1/plan", plan, methods=["GET", "POST"]))
    app.include_router(router)
    app.include_router(monitoring.router)
    app.openapi = cache(partial(openapi.document, app))  # type: ignore[method-assign]
    add_page(app)
    add_problem_handlers(app)
    return app


def create_app(
    database: Database | str | PathLike[str], *, api_keys: Iterable[str] = (), cors_origins: Iterable[str] = ()
) -> FastAPI:
    """The service as an ASGI application.

    Parameters
    ----------
    database : Database or path
        Given a path, the service picks up a regenerated file while it runs.
    api_keys : iterable of str, optional
        With any, a request for an answer must carry one, as a bearer token or in ``X-API-Key``.
    cors_origins : iterable of str, optional
        The origins whose web pages may call the service.

    Returns
    -------
    FastAPI

    Examples
    --------
    >>> from fastapi.testclient import TestClient
    >>> client = TestClient(create_app(database))
    >>> client.get("/v1/plan?detail=F&fdf=3&thickness_mm=25").json()["status"]
    'met'
    """
    app = routed_app()
    metrics = Metrics()
    app.state.served = Served(database if isinstance(database, Database) else Path(database), metrics)
    app.state.metrics = metrics
    app.state.workload = Workload()
    app.state.gatherer = Gatherer()
    keys = Keys([api_keys] if isinstance(api_keys, str) else api_keys)
    app.add_middleware(
        Gate, keys=keys, metrics=metrics, routes=app.openapi()["paths"], on_request=app.state.served.watch
    )
    if origins := [cors_origins] if isinstance(cors_origins, str) else list(cors_origins):
        app.add_middleware(
            CORSMiddleware,
            allow_origins=origins,
            allow_methods=["GET", "HEAD", "POST"],
            allow_headers=["Authorization", "X-API-Key"],
            expose_headers=[
                "Content-Disposition",
                "Retry-After",
                "X-Genrbi-Database",
                "X-Genrbi-Refused-Rows",
                "X-Genrbi-Notices",
            ],
        )
    return app
