"""Bytes to text, in the encodings that people's editors and spreadsheets save."""

import codecs

from genrbi._core.errors import InputError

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
    even = start[0:200:2]
    odd = start[1:200:2]
    if odd.count(0) > len(odd) / 2 > even.count(0):
        return "utf-16-le"
    if even.count(0) > len(even) / 2 > odd.count(0):
        return "utf-16-be"
    return None


def guessed_encoding(data: bytes, stated: str | None = None, *, whole: bool = True) -> str | None:
    """The code page that is assumed for text that is not UTF-8, has no mark and no `stated` encoding.

    Statistical guessers misread short cp1252 files, so none is used. Unless `whole`, the data may end in the
    middle of a character.
    """
    if stated or marked_encoding(data) or data.isascii():
        return None
    try:
        codecs.getincrementaldecoder("utf-8")().decode(data, final=whole)
    except UnicodeError:
        return "cp1252"
    return None


def text_encoding(data: bytes, stated: str | None = None, *, whole: bool = True) -> str:
    """The `stated` encoding, else the file's own mark, else UTF-8 if it fits, else cp1252."""
    return stated or marked_encoding(data) or guessed_encoding(data, whole=whole) or "utf-8"


def decode_text(data: bytes, *, name: str, encoding: str | None = None) -> str:
    """Decode by `text_encoding`. `name` is the field that errors name."""
    try:
        return data.decode(text_encoding(data, encoding)).removeprefix("\ufeff")
    except UnicodeError:
        tried = encoding or marked_encoding(data) or "UTF-8 or cp1252"
        raise InputError.of(name, f"is not {tried} text", allowed="UTF-8, UTF-16 or cp1252") from None
    except (LookupError, ValueError):
        raise InputError.of("encoding", "is unknown", encoding, "a codec such as utf-8 or cp1252") from None
