"""The application factory."""

import contextlib
from functools import cache, partial
from importlib.metadata import version

from fastapi import FastAPI
from fastapi_offline import FastAPIOffline

from genrbi._errors import InputError
from genrbi.database.database import Database, source_of
from genrbi.database.verification import random_hot_spot
from genrbi.service import openapi
from genrbi.service.problems import add_problem_handlers
from genrbi.service.routes import router

_DESCRIPTION = (
    "Risk-based inspection plans for fatigue hot spots in welded steel structures. Lengths are in mm and times "
    "in years. This is a planning aid, not a certified tool."
)


def warm_up(database: Database) -> None:
    """Run every kernel once, so that no request waits for the compiler."""
    hot_spot = random_hot_spot(source_of(database).spec, 0, 0)
    for method in ("interpolate", "checked", "direct"):
        with contextlib.suppress(InputError):
            database.plan(hot_spot, method=method)


def create_app(database: Database) -> FastAPI:
    """The service for one open database, as an ASGI application."""
    warm_up(database)
    app: FastAPI = FastAPIOffline(
        title="genrbi",
        version=version("genrbi"),
        description=_DESCRIPTION,
        redoc_url=None,
        swagger_ui_parameters={"tryItOutEnabled": True, "validatorUrl": None},
    )
    app.state.database = database
    app.include_router(router)
    app.openapi = cache(partial(openapi.document, app))  # type: ignore[method-assign]
    add_problem_handlers(app)
    return app
