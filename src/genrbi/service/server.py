"""Running the service under uvicorn."""

import contextlib
import gc
import ipaddress
import logging
import os
import signal
import sys
import tempfile
from collections.abc import Sequence
from pathlib import Path
from typing import Any

import uvicorn
from fastapi import FastAPI

from genrbi.database import open_database
from genrbi.service.app import create_app
from genrbi.service.keys import configured_keys
from genrbi.service.memory import share_one_heap
from genrbi.service.metrics import SHARED_FOLDER
from genrbi.service.warming import warm_up

SHUTDOWN_SECONDS = 30
_CORS_ORIGINS = "GENRBI_CORS_ORIGINS"
log = logging.getLogger("genrbi")


def _log_to_standard_error() -> None:
    logging.basicConfig(format="%(asctime)s %(levelname)s %(message)s", datefmt="%Y-%m-%dT%H:%M:%S%z")
    for name in ("genrbi", "uvicorn"):
        logging.getLogger(name).setLevel(logging.INFO)


def worker_app() -> FastAPI:
    """The application of one worker process, which finds its settings in the environment."""
    _log_to_standard_error()
    share_one_heap()
    origins = os.environ.get(_CORS_ORIGINS, "").replace(",", " ").split()
    app = create_app(os.environ["GENRBI_DATABASE"], api_keys=configured_keys(), cors_origins=origins)
    # A look-up gives up the GIL at each kernel, and must not wait 5 ms each time for a batch to give it back.
    sys.setswitchinterval(0.0005)
    # Nor should a collection stop the process to scan everything that was imported.
    gc.freeze()
    return app


def _is_loopback(host: str) -> bool:
    with contextlib.suppress(ValueError):
        return ipaddress.ip_address(host).is_loopback
    return host.lower() == "localhost"


def serve(
    path: Path,
    host: str,
    port: int,
    workers: int,
    api_key_file: Path | None,
    root_path: str = "",
    cors_origins: Sequence[str] = (),
) -> None:
    _log_to_standard_error()
    os.environ["GENRBI_DATABASE"] = str(path)
    if cors_origins:
        os.environ[_CORS_ORIGINS] = " ".join(cors_origins)
    if api_key_file:
        os.environ["GENRBI_API_KEY_FILE"] = str(api_key_file)
    if not configured_keys() and not _is_loopback(host):
        log.warning("Listening on %s with no API key: anyone who can reach it can use it. Set GENRBI_API_KEYS.", host)
    settings: dict[str, Any] = {
        "host": host,
        "port": port,
        "root_path": f"/{root_path.strip('/')}".rstrip("/"),
        "log_config": None,
        "access_log": False,
        "ws": "none",
        "timeout_graceful_shutdown": SHUTDOWN_SECONDS,
    }
    # uvicorn raises the signal again once it has shut down, which would otherwise end the process as if killed.
    signal.signal(signal.SIGTERM, lambda *_: sys.exit(0))
    if workers == 1:
        uvicorn.run(worker_app(), **settings)
        return
    # A bad file is then reported once and plainly, and the workers find their kernels compiled.
    warm_up(open_database(path), path)
    with tempfile.TemporaryDirectory(prefix="genrbi-metrics-") as folder:
        os.environ[SHARED_FOLDER] = folder
        uvicorn.run(f"{__name__}:worker_app", factory=True, workers=workers, timeout_worker_healthcheck=60, **settings)
