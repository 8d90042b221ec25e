import pytest
from support import TINY_SPEC

import genrbi


@pytest.fixture(scope="session")
def long_database(tmp_path_factory):
    """With method=direct it answers as the default database does, since it has the same horizon."""
    path = tmp_path_factory.mktemp("database") / "long.h5"
    genrbi.build(TINY_SPEC | {"horizon_years": 60}, output=path)
    return genrbi.open_database(path)
