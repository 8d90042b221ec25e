"""The generic hot spots of one database file, made ready for look-ups."""

from collections.abc import Iterator

from genrbi._core.notices import Notice, caution, danger
from genrbi.grid.lookup import Grid
from genrbi.grid.model import MODEL_VERSION
from genrbi.grid.store import Contents, Header
from genrbi.hot_spots.resolving import Resolver

_ABOVE_WATER = ("mpi_good", "mpi_above_water", "visual_easy")

ACCEPTED_RATIO = 1.05
"""How far a checked plan may pass its threshold under the direct model, in a database fit for use."""


def _doubts(header: Header) -> Iterator[Notice]:
    worst = header.verification.get("checked", {}).get("worst_ratio", 0)
    if worst > ACCEPTED_RATIO:
        message = (
            f"This database's grid is coarse: in its verification a checked plan reached {worst:.2f} times "
            "its threshold. Confirm with method=direct, or rebuild it with more nodes."
        )
        yield danger("database_coarse", message)
    if header.model_version != MODEL_VERSION:
        message = (
            f"This database was built with model version {header.model_version}, and this genrbi has version "
            f"{MODEL_VERSION}. Its answers are those of its own model: confirm with method=direct, or rebuild it."
        )
        yield caution("database_model_differs", message)


class GenericDatabase:
    """`doubts` go with every answer that is taken from the grid."""

    def __init__(self, contents: Contents) -> None:
        self.header = contents.header
        self.spec = self.header.spec
        self.grid = Grid(self.spec, contents.arrays, contents.stored_plans)
        self.resolver = Resolver(self.spec)
        self.methods_under_water = [ndt for ndt in self.spec.ndt if ndt not in _ABOVE_WATER]
        self.doubts = tuple(_doubts(self.header))
