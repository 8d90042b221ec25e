"""Numbers and lists as a sentence has them."""

from collections.abc import Sequence

_PLAIN_WORDS = {"mpi": "MPI", "ut": "UT", "fmd": "FMD", "acfm": "ACFM", "cp": "with CP"}


def plain_name(name: object) -> str:
    """A method or an environment as an engineer writes it. The readers take it back in this form too."""
    return " ".join(_PLAIN_WORDS.get(word, word) for word in str(name).split("_"))


def amount(value: float) -> str:
    """Four figures of a cost, without an exponent on the sums that people pay."""
    return f"{value:,.0f}" if abs(value) >= 1000 else f"{value:.4g}"


def counted(count: int, noun: str) -> str:
    return f"{count:,} {noun}{'s' * (count != 1)}"


def label(identifier: object, row: int) -> str:
    """A hot spot's id, or its row where it has none."""
    return f"row {row}" if identifier is None else str(identifier)


def named(names: Sequence[str], most: int = 12) -> str:
    """Past the `most`, the rest are counted."""
    shown = [*names[:most], f"{len(names) - most:,} more"] if len(names) > most + 1 else list(names)
    return f"{', '.join(shown[:-1])} and {shown[-1]}" if len(shown) > 1 else "".join(shown)
