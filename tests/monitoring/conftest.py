import runpy
from types import SimpleNamespace

import pytest
from support import ROOT


@pytest.fixture(scope="session")
def cantilever():
    return SimpleNamespace(**runpy.run_path(str(ROOT / "examples" / "monitoring" / "cantilever.py")))
