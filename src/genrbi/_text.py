"""Bytes to text, in the encodings that people's editors and spreadsheets save."""

import codecs

from genrbi._errors import InputError

# UTF-32's marks begin with UTF-16's, so they come first.
_MARKS = (
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF8, "utf-8-sig"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
)


def marked_encoding(start: bytes) -> str | None:
    """The encoding that a file's first bytes give away: a byte-order mark, or UTF-16's zero bytes."""
    for mark, encoding in _MARKS:
        if start.startswith(mark):
            return encoding
    even, odd = start[0:200:2], start[1:200:2]
    if odd.count(0) > len(odd) / 2 > even.count(0):
        return "utf-16-le"
    if even.count(0) > len(even) / 2 > odd.count(0):
        return "utf-16-be"
    return None


def decode_text(data: bytes, *, name: str, encoding: str | None = None) -> str:
    """Decode by `encoding`, else the file's own mark, else strict UTF-8, else cp1252.

    Statistical guessers misread short cp1252 files, so none is used.
    """
    known = encoding or marked_encoding(data)
    for candidate in (known,) if known else ("utf-8", "cp1252"):
        try:
            return data.decode(candidate).removeprefix("\ufeff")
        except UnicodeError:
            continue
        except (LookupError, ValueError):
            raise InputError.of("encoding", "is unknown", encoding, "a codec such as utf-8 or cp1252") from None
    raise InputError.of(name, f"is not {known or 'UTF-8 or cp1252'} text", allowed="UTF-8, UTF-16 or cp1252")
