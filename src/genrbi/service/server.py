"""Running the service under uvicorn."""

import os
from pathlib import Path

import uvicorn
from fastapi import FastAPI

from genrbi.database.database import open_database
from genrbi.service.app import create_app


def worker_app() -> FastAPI:
    """The application of one worker process, which finds its database in the environment."""
    return create_app(open_database())


def serve(path: Path, host: str, port: int, workers: int) -> None:
    # Opened here in any case, so that a bad file is reported once and plainly.
    app = create_app(open_database(path))
    if workers == 1:
        uvicorn.run(app, host=host, port=port)
        return
    del app
    os.environ["GENRBI_DATABASE"] = str(path)
    uvicorn.run(f"{__name__}:worker_app", factory=True, host=host, port=port, workers=workers)
