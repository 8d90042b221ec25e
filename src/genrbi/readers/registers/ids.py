"""The ids of a register, and which of them a name from another table means or resembles."""

import difflib
import re
from collections.abc import Mapping, Sequence

from genrbi.programmes.register import Entry
from genrbi.readers.headers import word_key
from genrbi.readers.registers.names import Name

_MOST_COMPARISONS = 200_000
_MOST_SUSPECTS = 10
_MOST_WORDS_IN_AN_ID = 4
_WORD = re.compile(r"[^\s,;:&+/()]+")


def _caseless(name: str) -> str:
    return " ".join(name.casefold().split())


def _loose(name: str) -> str:
    """An id without what a typist or a spreadsheet drops: case, punctuation and leading zeros."""
    return word_key(re.sub(r"(?<!\d)0+(?=\d)", "", name))


def _spaced(name: str) -> str:
    """A joint and a member may be written with a stroke, a comma or a space between them."""
    return _caseless(re.sub("[/,;:|]", " ", name[:1000]))


def _agree(ours: str, theirs: str) -> bool:
    """Whether two parts of a name are the same, where both are given."""
    return not (ours and theirs) or _loose(ours[:1000]) == _loose(theirs[:1000])


class Ids:
    """Finds the hot spot that a row of a log means. `names` are the register's joints and members, by row."""

    def __init__(self, entries: Sequence[Entry], names: Mapping[int, Name]) -> None:
        self._names: dict[str, Name] = {}
        self._caseless: dict[str, list[str]] = {}
        self._by_part: dict[str, list[str]] = {}
        self._loose: dict[str, list[str]] = {}
        self._comparisons = 0
        for entry in entries:
            if (known := entry.fields.get("id")) is None or known in self._names:
                continue
            self._names[known] = name = names.get(entry.row, Name())
            self._caseless.setdefault(_caseless(known[:1000]), []).append(known)
            for part in {_spaced(part) for part in (name.joint, name.member, str(name)) if part} if names else ():
                self._by_part.setdefault(part, []).append(known)

    @property
    def has_parts(self) -> bool:
        """Whether the register gives joints or members beside its ids."""
        return bool(self._by_part)

    @property
    def searched_all(self) -> bool:
        """Whether every id that was not found has been compared with all of the register's."""
        return self._comparisons <= _MOST_COMPARISONS

    def _with_id(self, name: str) -> list[str]:
        return [name] if name in self._names else self._caseless.get(_caseless(name[:1000]), [])

    def is_known(self, name: str) -> bool:
        return bool(self._with_id(name)) or _spaced(name) in self._by_part

    def meant(self, written: str, given: Name) -> list[str]:
        """The hot spots that a row fits: by the id `written`, or else by the joint and member `given` beside it."""
        with_id = self._with_id(written) or self._with_id(str(given))
        # Where the register's id is only that of a joint, the member must be the same too.
        joint = self._names[with_id[0]].joint if with_id else ""
        if with_id and not (joint and _spaced(joint) == _spaced(written)):
            return with_id
        named = self._by_part.get(_spaced(written or given.member), [])
        # A column of joints may hold a whole name.
        if [_spaced(str(self._names[known])) for known in named] == [_spaced(written)]:
            given = given._replace(joint="")
        fitting = [known for known in named if all(map(_agree, self._names[known], given))]
        return [written] if written in fitting else fitting

    def alike(self, name: str) -> list[str]:
        """The hot spots with this id, joint or member, but for case, punctuation and leading zeros."""
        if not self._loose:
            for known, parts in self._names.items():
                for key in {_loose(each[:1000]) for each in (known, parts.joint, parts.member)} - {""}:
                    self._loose.setdefault(key, []).append(known)
        return self._loose.get(_loose(name[:1000]), [])

    def mentioned(self, text: str) -> list[str]:
        """The hot spots that are named among other words, as in "K1 & K2" or "Note: K2 was found cracked"."""
        words = _WORD.findall(text[:1000])
        lengths = range(1, _MOST_WORDS_IN_AN_ID + 1)
        runs = (" ".join(words[start : start + length]) for start in range(len(words)) for length in lengths)
        return list(dict.fromkeys(known for run in runs for known in self.alike(run)))

    def resembling(self, name: str, *, is_finding: bool) -> list[str]:
        """The ids that this one may be a slip for. For a finding, a wrong letter or a list of ids counts too."""
        if (alike := self.alike(name)) or not is_finding:
            return alike
        self._comparisons += len(self._loose)
        if not self.searched_all:
            return self.mentioned(name)
        close = difflib.get_close_matches(_loose(name[:100]), self._loose, _MOST_SUSPECTS, 0.8)
        return [*self.mentioned(name), *(known for key in close for known in self._loose[key])]
