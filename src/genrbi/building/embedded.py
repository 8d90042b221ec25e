"""The database that the package holds. `make embedded` runs this module."""

from typing import Any

from genrbi._core.validation import read_document
from genrbi.building.builder import build
from genrbi.grid.spec import DEFAULT_SPEC, EMBEDDED_DATABASE


def embedded_spec() -> dict[str, Any]:
    """The default spec, with calibrations alone. It is built once for everybody, so it is verified at more points."""
    return {**read_document(DEFAULT_SPEC), "store_plans": False, "verification_points": 4000}


if __name__ == "__main__":
    print(build(embedded_spec(), output=EMBEDDED_DATABASE))
