"""The names of groups, members and bays."""

from collections.abc import Iterable, Mapping

from genrbi._core.errors import InputError, first_named

OTHERS = "other"


def name_key(name: object) -> str:
    """A slip of case or spacing must not hide a crack from its neighbours."""
    return "" if name is None else "".join(str(name).casefold().split())


def spellings(names: Iterable[object]) -> dict[str, str]:
    """The different names by their keys, each as it is first written."""
    written: dict[str, str] = {}
    for name in names:
        written.setdefault(name_key(name), "" if name is None else str(name))
    return written


def value_for_each(
    stated: float | Mapping[str, float] | None, names: Mapping[str, str], field: str, kind: str
) -> dict[str, float]:
    """One number for all the `names`, or numbers by name, in which "other" serves the rest. Both go by key."""
    if not isinstance(stated, Mapping):
        return {} if stated is None else dict.fromkeys(names, stated)
    values: dict[str, float] = {}
    for name, value in stated.items():
        if name_key(name) not in (*names, OTHERS):
            raise InputError.of(field, f"names no hot spot's {kind}", name, first_named(list(names.values())))
        if values.setdefault(name_key(name), value) != value:
            allowed = f"one for each {kind}; case and spaces do not tell them apart"
            raise InputError.of(field, f"gives one {kind} two values", name, allowed)
    rest = dict.fromkeys(names, values[OTHERS]) if OTHERS in values.keys() - names.keys() else {}
    return rest | {key: value for key, value in values.items() if key in names}
