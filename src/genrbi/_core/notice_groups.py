"""Notices by their kind, each with what it does to the plan and how to clear it."""

import tomllib
from collections.abc import Iterable, Mapping
from functools import cache
from pathlib import Path
from typing import Literal, NamedTuple, TypedDict

from genrbi._core.notices import Level, Notice, most_urgent_first

VERDICT_CODES = {
    *("threshold_not_met", "overdue", "interval_not_met", "through_crack", "allowance_used_up"),
    *("system_not_met", "crowded_out"),
}
"""The notices that word a failed verdict. They are facts, and not doubts."""


class Kind(NamedTuple):
    """One entry of notice_kinds.toml."""

    title: str
    effect: str = ""
    action: Literal["inspect", "repair", "renew", "remedy", "clarify"] | None = None
    how_to_clear: str = ""


class NoticeDetail(TypedDict):
    """One wording of a notice, with the rows and hot spots that it concerns. It has none if it concerns the whole."""

    message: str
    field: str | None
    rows: list[int]
    ids: list[str | int | None]


class NoticeGroup(TypedDict):
    """The notices of one kind and level.

    Attributes
    ----------
    effect, how_to_clear : str
        What it does to the plan, and what to do about it. They are empty for a note.
    needs_action : bool
        If not, it belongs in the account.
    can_be_accepted : bool
        Whether a recorded decision can accept it.
    """

    code: str
    level: Level
    title: str
    effect: str
    how_to_clear: str
    needs_action: bool
    can_be_accepted: bool
    rows: list[int]
    details: list[NoticeDetail]


@cache
def kinds() -> Mapping[str, Kind]:
    entries = tomllib.loads(Path(__file__).with_name("notice_kinds.toml").read_text(encoding="utf-8"))
    return {code: Kind(**entry) for code, entry in entries.items()}


def kind_of(notice: Notice) -> Kind:
    """As it applies at this level: a note asks for nothing, and a danger or an unknown kind always for something."""
    kind = kinds().get(notice.code) or Kind(notice.code.replace("_", " ").capitalize(), action="clarify")
    if notice.level == "info":
        return Kind(kind.title)
    return kind._replace(action=kind.action or "clarify") if notice.level == "danger" else kind


def detail_of(notice: Notice) -> NoticeDetail:
    rows = list(notice.rows or (() if notice.row is None else (notice.row,)))
    ids = list(notice.ids or [notice.id] * len(rows))
    return {"message": notice.message, "field": notice.field, "rows": rows, "ids": ids}


def notice_groups(notices: Iterable[Notice]) -> list[NoticeGroup]:
    """The most urgent first, and those that need no action last."""
    alike: dict[tuple[str, Level], list[Notice]] = {}
    for notice in most_urgent_first(notices):
        alike.setdefault((notice.code, notice.level), []).append(notice)
    groups: list[NoticeGroup] = []
    for (code, level), members in alike.items():
        kind = kind_of(members[0])
        details = list(map(detail_of, members))
        rows = sorted({row for detail in details for row in detail["rows"]})
        groups.append(
            {
                "code": code,
                "level": level,
                "title": kind.title,
                "effect": kind.effect,
                "how_to_clear": kind.how_to_clear,
                "needs_action": kind.action is not None,
                "can_be_accepted": level != "info" and code not in VERDICT_CODES and bool(rows),
                "rows": rows,
                "details": details,
            }
        )
    return sorted(groups, key=lambda group: (not group["needs_action"], group["code"] not in VERDICT_CODES))
