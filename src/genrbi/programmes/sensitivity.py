"""A register's plans under every alternative: other crack models, and other inputs."""

from collections.abc import Callable
from dataclasses import asdict, dataclass
from typing import Any

from genrbi._core.notices import Notice, WithNotices, grouped
from genrbi._core.stopping import checkpoint
from genrbi.database import Database
from genrbi.hot_spots.batch import RowError
from genrbi.programmes.other_models import RowSensitivity, judged_welds, of_a_register
from genrbi.programmes.programme import Programme
from genrbi.programmes.summary import OtherModels


@dataclass(frozen=True, slots=True)
class AlternativeTotals:
    """How many plans would be `late` under one alternative, and the `inspections` of the welds if planned for it."""

    name: str
    late: int
    highest_peak_over_threshold: float
    inspections: int


@dataclass(frozen=True, kw_only=True)
class RegisterSensitivity(WithNotices):
    """How a register's plans fare if an assumption is wrong, from `register_sensitivity`.

    Attributes
    ----------
    other_models : dict
        How many welds other crack models would call late, and the programme that holds under those models too.
    alternatives : list of AlternativeTotals
        The one that makes the most plans late first.
    hot_spots : list of RowSensitivity
        The welds, the worst first. Plates have no crack model.
    errors : list of RowError
        The rows that were refused.
    notices : list of Notice
        The programme's own, and one for each alternative that could not be computed.

    Examples
    --------
    >>> import genrbi
    >>> answer = genrbi.register_sensitivity(database, [{"detail": "F", "fdf": 3, "thickness_mm": 25}])
    >>> answer.other_models["late"], len(answer.alternatives)
    (1, 7)
    """

    other_models: OtherModels
    alternatives: list[AlternativeTotals]
    hot_spots: list[RowSensitivity]
    errors: list[RowError]
    notices: list[Notice]

    def to_dict(self) -> dict[str, Any]:
        """The answer as the service sends it.

        Examples
        --------
        >>> import genrbi
        >>> genrbi.register_sensitivity(database, []).to_dict()["hot_spots"]
        []
        """
        return asdict(self) | {"notices": [each.to_dict() for each in self.notices], "warnings": self.warnings}


def sensitivity_of_programme(
    database: Database, programme: Programme, progress: Callable[[str, int, int], None] | None
) -> RegisterSensitivity:
    def on_row(done: int) -> None:
        checkpoint()
        if progress:
            progress("Trying alternatives", done + 1, len(programme.planned))

    welds, notices = judged_welds(database, programme, None, on_row)
    totals = []
    for name in dict.fromkeys(other.name for each in welds for other in each.alternatives):
        tried = [other for each in welds for other in each.alternatives if other.name == name]
        late = sum(each.is_late_under([name]) for each in welds)
        highest = max(other.peak_over_threshold for other in tried)
        totals.append(AlternativeTotals(name, late, highest, sum(len(other.inspection_years) for other in tried)))
    return RegisterSensitivity(
        other_models=of_a_register(database, programme, welds, notices),
        alternatives=sorted(totals, key=lambda each: -each.late),
        hot_spots=sorted(
            welds, key=lambda each: -max((other.peak_over_threshold for other in each.alternatives), default=0)
        ),
        errors=programme.errors,
        notices=[*programme.notices, *grouped(notices)],
    )
