"""What an answer says of all that it passed over, assumed or doubts."""

from collections.abc import Iterable
from dataclasses import dataclass
from typing import Any, Literal

Level = Literal["info", "caution", "danger"]

_URGENCY = {"danger": 0, "caution": 1, "info": 2}


@dataclass(frozen=True, slots=True)
class Notice:
    """One thing to know about an answer.

    Attributes
    ----------
    code : str
        A stable name for this kind of notice, such as ``column_not_read``.
    level : {"info", "caution", "danger"}
        A ``caution`` needs checking. With a ``danger``, the plan may be too late even where its threshold is met.
    message : str
        The notice in words, which may change between releases.
    row, id, field : optional
        The file's row, the hot spot and the field that it concerns.
    rows, ids : tuple, optional
        In place of `row` and `id`, where the same notice on several rows is grouped into one.

    Examples
    --------
    >>> Notice("default_used", "info", "The environment is taken as air.", field="environment").to_dict()["code"]
    'default_used'
    """

    code: str
    level: Level
    message: str
    row: int | None = None
    id: str | int | None = None
    field: str | None = None
    rows: tuple[int, ...] | None = None
    ids: tuple[str | int | None, ...] | None = None

    def to_dict(self) -> dict[str, Any]:
        """The notice as the service sends it, without the places that do not apply."""
        document: dict[str, Any] = {"code": self.code, "level": self.level, "message": self.message}
        for name in ("row", "id", "field"):
            if (value := getattr(self, name)) is not None:
                document[name] = value
        if self.rows is not None:
            document["rows"] = list(self.rows)
        if self.ids is not None:
            document["ids"] = list(self.ids)
        return document


def info(code: str, message: str, *, row: int | None = None, field: str | None = None) -> Notice:
    """How something was read or filled in, where that is not in doubt."""
    return Notice(code, "info", message, row=row, field=field)


def caution(code: str, message: str, *, row: int | None = None, field: str | None = None) -> Notice:
    """Something that the user should check."""
    return Notice(code, "caution", message, row=row, field=field)


def danger(code: str, message: str, *, row: int | None = None, field: str | None = None) -> Notice:
    """A reason why the plan may be too late."""
    return Notice(code, "danger", message, row=row, field=field)


def warnings_of(notices: Iterable[Notice]) -> list[str]:
    """An answer's `warnings`: the messages of its cautions and dangers."""
    return [notice.message for notice in notices if notice.level != "info"]


class WithNotices:
    """A result whose `warnings` follow from its `notices`."""

    notices: list[Notice]

    @property
    def warnings(self) -> list[str]:
        """The messages of the cautions and dangers."""
        return warnings_of(self.notices)


def cautions_for(warnings: Iterable[str], notices: Iterable[Notice], code: str) -> list[Notice]:
    """A caution for each of a caller's own warnings that is none of these notices."""
    coded = set(warnings_of(notices))
    return [caution(code, message) for message in warnings if message not in coded]


def has_danger(notices: Iterable[Notice]) -> bool:
    return any(notice.level == "danger" for notice in notices)


def most_urgent_first(notices: Iterable[Notice]) -> list[Notice]:
    return sorted(notices, key=lambda notice: _URGENCY[notice.level])


def grouped(notices: Iterable[Notice]) -> list[Notice]:
    """The same notice on several rows as one, which lists the rows."""
    alike: dict[tuple[str, Level, str, str | None], dict[int | None, Notice]] = {}
    for notice in notices:
        alike.setdefault((notice.code, notice.level, notice.message, notice.field), {})[notice.row] = notice
    result = []
    for (code, level, message, field), by_row in alike.items():
        rows = tuple(row for row in by_row if row is not None)
        if None in by_row or len(rows) == 1:
            result.append(by_row[None if None in by_row else rows[0]])
            continue
        ids = tuple(by_row[row].id for row in rows)
        is_named = any(name is not None for name in ids)
        result.append(Notice(code, level, message, field=field, rows=rows, ids=ids if is_named else None))
    return result
