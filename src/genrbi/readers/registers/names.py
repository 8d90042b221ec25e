"""How a row names its hot spot: by an id, or by a joint and a member. And which rows name none, as a total does."""

import re
from collections.abc import Iterator, Mapping
from typing import NamedTuple

from genrbi._core.errors import echo
from genrbi._core.notices import Notice, info
from genrbi.readers.cells import Doubtful, Row
from genrbi.readers.headers import Column, owners_field, word_key
from genrbi.readers.table import Table, cell_at, clean_id

_NUMBERED = "(id|no|nr|number|name|label)?"
_JOINT = re.compile(f"(joint|jnt|node){_NUMBERED}")
_MEMBER = re.compile(f"(member|memb|mem|brace|bracemember|element|cml|tml){_NUMBERED}")
_PLACE = re.compile("(member|weld)?(side|end)|(clock)?position|location")
_COUNTER = ("no", "item", "ref", "reference")
_TOTAL = r"(grand |sub[- ]?)?totals?"
_ONLY_A_TOTAL = re.compile(rf"({_TOTAL}|sum|summe|σ|average|mean|count)\W*(\(.*\))?\W*", re.IGNORECASE)
_TOTAL_OF_SOMETHING = re.compile(rf"({_TOTAL}|sum|average)[ :].*|.* {_TOTAL}:?|(max|min)(imum)?\W*", re.IGNORECASE)
_SEPARATOR = " / "


class Name(NamedTuple):
    """What a row says of where it is. A part that it does not give is ""."""

    joint: str = ""
    member: str = ""
    place: str = ""

    def __str__(self) -> str:
        return _SEPARATOR.join(filter(None, self))


_NO_NAME = Name()


def is_total(table: Table, row: Row, *, of_something: bool) -> bool:
    """Whether a row is labelled as a total. With `of_something`, "Total tank 3" and "Leg A total" count too."""
    label = (table.cell(row, "id") or next(filter(None, row.cells)))[:100]
    return bool(_ONLY_A_TOTAL.fullmatch(label) or (of_something and _TOTAL_OF_SOMETHING.fullmatch(label)))


def is_member(header: str) -> bool:
    return bool(_MEMBER.fullmatch(word_key(header[:100])))


def is_joint(header: str) -> bool:
    return bool(_JOINT.fullmatch(word_key(header[:100])))


def names_a_part(header: str) -> bool:
    return is_joint(header) or is_member(header)


def _may_name_rows(table: Table) -> list[int]:
    """The columns that are not read; and a system's members, which name their rows as they do in any register."""
    return sorted([*table.unread().values(), *(each.index for name, each in table.columns.items() if name == "member")])


def unsettled(table: Table, own_words: Mapping[str, str]) -> list[int]:
    """The columns that are not read, and that the owner has given no meaning."""
    return [index for index in _may_name_rows(table) if owners_field(table.title(index), own_words) is None]


def _first(table: Table, among: list[int], pattern: re.Pattern[str]) -> int | None:
    return next((index for index in among if pattern.fullmatch(word_key(table.title(index)[:100]))), None)


def other_id_columns(table: Table, own_words: Mapping[str, str]) -> list[int]:
    """The unread columns that could have been the id."""
    matches = {index: table.vocabulary.match(table.title(index)) for index in unsettled(table, own_words)}
    return [i for i, match in matches.items() if (match and match.field == "id") or names_a_part(table.title(i))]


def counts_rows(table: Table, index: int) -> bool:
    """Whether a column such as "Item" may only number the rows."""
    texts = [cell for row in table.rows if (cell := cell_at(row, index)).isdigit()]
    return word_key(table.title(index)) in _COUNTER and len(set(texts)) == len(texts) > len(table.rows) / 2


def has_plain_ids(table: Table) -> bool:
    """Whether the id column says outright that it names hot spots, as "Hot spot" does and "Joint" does not."""
    match = table.vocabulary.match(table.title(table.columns["id"].index)) if "id" in table.columns else None
    return match is not None and match.field == "id" and not match.weak


def name_columns(table: Table, own_words: Mapping[str, str]) -> tuple[int | None, int | None, int | None]:
    """The columns of the joint, the member and the place on it. Where none is headed as a joint, the id stands in."""
    free = unsettled(table, own_words)
    own = [index for index in _may_name_rows(table) if owners_field(table.title(index), own_words) == "member"]
    member = own[0] if own else _first(table, free, _MEMBER)
    joint = _first(table, free, _JOINT)
    if "id" in table.columns and not has_plain_ids(table):
        index = table.columns["id"].index
        others = [each for each in other_id_columns(table, own_words) if each != member]
        if not (others and counts_rows(table, index)):
            joint = index if joint is None or is_joint(table.title(index)) else joint
        elif joint is None:
            joint = others[0]
    return joint, member, _first(table, [index for index in free if index != joint], _PLACE)


def log_name_columns(table: Table, own_words: Mapping[str, str]) -> tuple[int | None, int | None, int | None]:
    """As `name_columns`, but a log's id counts as a joint or a member only if it is headed so. It may be either."""
    joint, member, place = name_columns(table, own_words)
    index = table.columns["id"].index
    if is_member(table.title(index)):
        member = index
    return None if joint == index and not is_joint(table.title(index)) else joint, member, place


def name_of(row: Row, columns: tuple[int | None, ...]) -> Name:
    if columns[:2] == (None, None):
        return _NO_NAME
    return Name(*("" if index is None else clean_id(cell_at(row, index)) for index in columns))


def _repeats(names: list[Name], parts: int) -> bool:
    """Whether the first `parts` of a name are shared by rows that its next part tells apart."""
    named = [name for name in names if name.joint and name.member]
    return len({name[:parts] for name in named}) < len({name[: parts + 1] for name in named})


class Listing:
    """The names of a register's rows. A fatigue program's listing has a row for each member at each joint."""

    def __init__(self, table: Table, own_words: Mapping[str, str]) -> None:
        self._table = table
        self._columns = name_columns(table, own_words)
        self.names: dict[int, Name] = {}
        """By row number. It is empty where the id is all that the rows say."""
        joint, member, _ = self._columns
        if joint is None or (member is None and joint == self._id_index()):
            return
        joint_above = ""
        for row in table.rows:
            name = _NO_NAME if is_total(table, row, of_something=False) else name_of(row, self._columns)
            # A listing may print a joint only beside its first member.
            joint_above = name.joint or joint_above
            self.names[row.number] = name._replace(joint=joint_above) if name.member else name
        if not _repeats(list(self.names.values()), 2):
            self._columns = (joint, member, None)
            self.names = {number: name._replace(place="") for number, name in self.names.items()}

    def _id_index(self) -> int | None:
        return self._table.columns["id"].index if "id" in self._table.columns else None

    def _needs_members(self) -> bool:
        joint, member, place = self._columns
        if joint is None or member is None or self._id_index() not in (None, joint):
            return False
        return self._id_index() is None or place is not None or _repeats(list(self.names.values()), 1)

    def write_ids(self) -> Iterator[Notice]:
        """Where a joint alone does not tell the rows apart, put each row's whole name in its id cell."""
        if not self._needs_members():
            return
        table = self._table
        joint, *others = (index for index in self._columns if index is not None)
        table.columns["id"] = Column(joint, "")
        table.aids.update(dict.fromkeys(others, "id"))
        for row in table.rows:
            if self.names[row.number].member:
                doubts = [cell for index in (joint, *others) if isinstance(cell := cell_at(row, index), Doubtful)]
                row.cells.extend([""] * (joint + 1 - len(row.cells)))
                row.cells[joint] = doubts[0] if doubts else str(self.names[row.number])
        parts = " and ".join(table.named(index) for index in (joint, *others))
        example = next((str(name) for name in self.names.values() if name.member), "")
        message = f"Each hot spot of the register is named by {parts}, as in {echo(example)!r}."
        yield info("column_by_contents", message, field="id")
