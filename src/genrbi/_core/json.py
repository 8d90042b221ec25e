"""JSON from outside, within stated limits."""

import json
from typing import Any

from genrbi._core.errors import InputError, TooLargeError, echo

DEEPEST = 16
MOST_VALUES = 10_000_000
_MOST_CONTAINERS = 2_000_000


def unique_keys(pairs: list[tuple[str, Any]]) -> dict[str, Any]:
    """Pairs as a dict, refusing a key given twice: either value might be the one that was meant."""
    result = dict(pairs)
    if len(result) < len(pairs):
        seen = set()
        for key, value in pairs:
            if key in seen:
                raise InputError.of(str(echo(key)), "is given more than once", value, "one value")
            seen.add(key)
    return result


def _too_deep(document: object) -> bool:
    level: list[Any] = [document] if isinstance(document, dict | list) else []
    for _ in range(DEEPEST):
        members = (value for each in level for value in (each.values() if type(each) is dict else each))
        if not (level := [value for value in members if type(value) in (dict, list)]):
            return False
    return True


def parse_json(text: str, name: str) -> Any:
    """NaN and 1e999 are let through, so that validation can name their field."""
    if text.count(",") > MOST_VALUES or text.count("[") + text.count("{") > _MOST_CONTAINERS:
        allowed = f"up to {MOST_VALUES:,} values, and {_MOST_CONTAINERS:,} lists and objects"
        raise TooLargeError.of(name, "holds too many values", allowed=allowed)
    try:
        document = json.loads(text, object_pairs_hook=unique_keys)
        if not _too_deep(document):
            return document
    except InputError:
        raise
    except RecursionError:
        pass
    except ValueError as error:
        raise InputError.of(name, f"is not valid JSON: {error}", allowed="a JSON document") from None
    raise InputError.of(name, "is nested too deeply", allowed=f"a depth of up to {DEEPEST}")
