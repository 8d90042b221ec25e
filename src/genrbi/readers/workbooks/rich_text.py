"""Text whose parts have fonts of their own."""

from collections.abc import Iterable
from itertools import groupby
from typing import NamedTuple


class Run(NamedTuple):
    """A stretch of text in one font. `struck` is None where the cell's own font decides."""

    text: str
    struck: bool | None = None
    raised: bool = False


def _joined(runs: Iterable[Run]) -> str:
    """45 with a raised footnote mark 1 must not become 451."""
    texts: list[str] = []
    for run in runs:
        if run.raised and texts and texts[-1][-1].isdigit():
            texts.append("^")
        texts.append(run.text)
    return "".join(texts)


def text_of_runs(runs: Iterable[Run], cell_is_struck: bool) -> tuple[str, bool]:
    """The trimmed text, and whether all of it is struck through.

    Where only a part is struck, that part is marked. A life of 400 corrected to 120 must not become 400 120.
    """

    def is_struck(run: Run) -> bool:
        return cell_is_struck if run.struck is None else run.struck

    runs = [run for run in runs if run.text]
    states = {is_struck(run) for run in runs if run.text.strip()}
    if len(states) < 2:
        return _joined(runs).strip(), states == {True}
    parts = []
    for struck, group in groupby(runs, is_struck):
        text = _joined(group)
        parts.append(f"[struck out: {text.strip()}]" if struck and text.strip() else text)
    return "".join(parts).strip(), False
