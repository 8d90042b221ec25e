import os
from pathlib import Path

# Set before genrbi is imported, so that no test reads or writes the user's own files.
os.environ["GENRBI_CACHE_DIR"] = str(Path(__file__).parents[1] / ".pytest_cache" / "genrbi")
for _name in [name for name in os.environ if name.startswith("GENRBI_") and name != "GENRBI_CACHE_DIR"]:
    del os.environ[_name]

import pytest  # noqa: E402
from fastapi.testclient import TestClient  # noqa: E402
from hypothesis import settings  # noqa: E402
from support import SMALL_SPEC  # noqa: E402

import genrbi  # noqa: E402

settings.register_profile("seeded", derandomize=True, deadline=None, max_examples=60, database=None)
settings.load_profile("seeded")


@pytest.fixture(scope="session")
def database_path(tmp_path_factory):
    path = tmp_path_factory.mktemp("database") / "small.h5"
    genrbi.build(SMALL_SPEC, output=path)
    return path


@pytest.fixture(scope="session")
def database(database_path):
    return genrbi.open_database(database_path)


@pytest.fixture(scope="session")
def client(database):
    with TestClient(genrbi.create_app(database)) as client:
        yield client
