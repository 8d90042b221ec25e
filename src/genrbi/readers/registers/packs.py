"""The columns of a work pack, which goes to the field and comes back as a log."""

from collections.abc import Iterable, Sequence

from genrbi.readers.headers import word_key
from genrbi.readers.registers.log_words import LOG_VOCABULARY
from genrbi.readers.units import split_header

ID = "Hot spot"
METHOD = "Method"
BRIEFING = ("Campaign", "Due", "Status", "Last finding", "Last remark", "Attention", "If found")
"""What the programme tells the inspector. These are not read again."""
RESULTS = ("Date", "Result", "Depth (mm)", "Length (mm)", "Remaining thickness (mm)", "Remarks")
NOTES_SHEET = "How to fill in the pack"

OWN_COLUMNS = {
    word_key(title): str(next(iter(LOG_VOCABULARY.fields([title])))) for title in (ID, METHOD, *RESULTS[:-1])
}
"""They mean this in a pack, whatever the owner's words make of the same headers elsewhere."""

_OWN_KEYS = {word_key(split_header(title)[0]) for title in (ID, METHOD, *BRIEFING, *RESULTS)}
_MARKS = {word_key("Last finding"), word_key("If found")}


def title_in_a_pack(name: str) -> str:
    """A register's own column keeps its header, unless that would pass for one of the pack's, as a water depth may."""
    match = LOG_VOCABULARY.match(name)
    is_taken = word_key(split_header(name)[0]) in _OWN_KEYS or (match and not (match.field == "id" and match.weak))
    return f"Register's {name}" if is_taken else name


def is_pack(header: Sequence[str]) -> bool:
    return _MARKS.issubset(word_key(cell[:100]) for cell in header)


def set_aside(extra_columns: Iterable[str]) -> dict[str, str]:
    """A pack's columns that hold no result, as the owner's own words would pass them over."""
    return dict.fromkeys(map(word_key, (*BRIEFING, *map(title_in_a_pack, extra_columns))), "")
