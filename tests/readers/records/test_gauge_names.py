import pytest
from support import ROOT

import genrbi


@pytest.mark.parametrize("name", ["G3 (north)", "[N] G3"])
def test_a_gauges_name_may_have_brackets(name):
    files = [(ROOT / "examples" / "monitoring" / file).read_bytes() for file in ("gauges.csv", "modes.csv")]
    plain, renamed = genrbi.read_cycles(*files), genrbi.read_cycles(*(f.replace(b"G3", name.encode()) for f in files))
    assert renamed.to_dict()["ranges_mpa"] == plain.to_dict()["ranges_mpa"]
