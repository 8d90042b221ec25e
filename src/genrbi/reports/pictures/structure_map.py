"""A map of the structure from two of the register's columns: a grid of their values, or a plot of coordinates."""

import math
import re
from collections import defaultdict
from collections.abc import Iterator, Sequence
from typing import NamedTuple

from genrbi.programmes.locations import number_in
from genrbi.reports.pictures import svg
from genrbi.reports.pictures.svg import LETTER_WIDTH, WIDTH, Look

_LEFT, _TOP = 84, 46
_MOST_VALUES_OF_A_GRID = 24
_MOST_NAMED_VALUES = 90
_TALLEST = 430
_CHIP_HEIGHT = 13
_NOT_GIVEN = "not given"
_MOST_LABELLED = 25


class Spot(NamedTuple):
    """A hot spot's `label`, its two cells, and its place among the looks, in which the worst is first."""

    label: str
    across: str
    up: str
    look: int


def _in_order(values: set[str]) -> list[str]:
    """By their numbers where each has its own, and else as names in which digits count as numbers. Blank is last."""
    given = values - {""}
    numbers = {value: number_in(value) for value in given}
    if None not in numbers.values() and len(set(numbers.values())) == len(given) and _share_their_words(given):
        ordered = sorted(given, key=lambda value: numbers[value] or 0)
    else:
        ordered = sorted(given, key=lambda value: re.sub(r"\d+", lambda digits: digits[0].zfill(20), value.lower()))
    return ordered + [""] * ("" in values)


def _share_their_words(values: set[str]) -> bool:
    """Frame 8 and Frame 12 are numbers on one axis, but legs A2 and B1 are not."""
    return len({re.sub(r"[\W\d]", "", value).lower() for value in values}) <= 1


def _is_numeric(values: set[str]) -> bool:
    given = values - {""}
    return bool(given) and _share_their_words(given) and all(number_in(value) is not None for value in given)


def _top_down(values: set[str], title: str) -> list[str]:
    """The greatest number is at the top, unless it is a depth that counts downwards."""
    ordered = _in_order(values - {""})
    counts_down = "depth" in title.lower() and all((number_in(value) or 0) >= 0 for value in ordered)
    return (ordered[::-1] if _is_numeric(values) and not counts_down else ordered) + [""] * ("" in values)


def _chips(spots: Sequence[Spot], looks: Sequence[Look], x: float, y: float, width: float, abreast: int) -> str:
    parts = []
    for place, spot in enumerate(spots):
        look = looks[spot.look]
        left, top = x + 2 + place % abreast * width, y + 3 + place // abreast * _CHIP_HEIGHT
        parts.append(svg.box(left, top, width - 2, _CHIP_HEIGHT - 1.5, look.fill))
        parts.append(svg.text(left + width / 2 - 1, top + 5.7, f"{look.sign} {spot.label}".strip(), ink=look.ink))
    return "".join(parts)


def _grid(spots: Sequence[Spot], looks: Sequence[Look], titles: Sequence[str]) -> tuple[list[str], float, str]:
    """Each hot spot is named if there is room. If not, a cell has the look of its worst, and says how many it has."""
    columns = _in_order({spot.across for spot in spots})
    rows = _top_down({spot.up for spot in spots}, titles[1])
    cells = defaultdict[tuple[str, str], list[Spot]](list)
    for spot in sorted(spots, key=lambda spot: spot.look):
        cells[spot.across, spot.up].append(spot)
    width = (WIDTH - _LEFT - 1) / len(columns)
    abreast = int((width - 2) // (LETTER_WIDTH * max(max(len(spot.label), 5) + 1 for spot in spots)))
    fullest = [max(len(cells[column, row]) for column in columns) for row in rows]
    heights = [_CHIP_HEIGHT * math.ceil(count / max(abreast, 1)) + 5.0 for count in fullest]
    has_names = abreast > 0 and sum(heights) <= _TALLEST
    if not has_names:
        heights = [max(min(_TALLEST / len(rows), 22.0), 9.5)] * len(rows)
    every = math.ceil(LETTER_WIDTH * min(max(map(len, columns)) + 1, 10) / width)
    parts = [
        svg.text(_LEFT + (place + 0.5) * width, _TOP - 7, svg.shortened(name or _NOT_GIVEN, width * every))
        for place, name in enumerate(columns)
        if place % every == 0
    ]
    y = float(_TOP)
    for row, height in zip(rows, heights, strict=True):
        parts.append(svg.text(_LEFT - 5, y + height / 2, svg.shortened(row or _NOT_GIVEN, _LEFT - 20), "end"))
        for place, column in enumerate(columns):
            x, cell = _LEFT + place * width, cells[column, row]
            worst = looks[cell[0].look] if cell and not has_names else Look("", "none")
            parts.append(svg.box(x, y, width, height, worst.fill, svg.GRID))
            if has_names:
                parts.append(_chips(cell, looks, x, y, (width - 2) / abreast, abreast))
            elif cell:
                words = f"{worst.sign} {len(cell)}" if width > 28 else worst.sign
                parts.append(svg.text(x + width / 2, y + height / 2, words, ink=worst.ink))
        y += height
    return parts, y, "" if has_names else "A cell has the colour of its worst hot spot, and any number is their count."


def _axis(values: Sequence[float], start: float, end: float) -> tuple[list[float], list[tuple[float, float]]]:
    """Each value's position between the two ends, and five ticks with theirs."""
    low, span = min(values), (max(values) - min(values)) or 1.0
    ticks = [(low + span * step / 4, start + (end - start) * step / 4) for step in range(5)]
    return [start + (end - start) * (value - low) / span for value in values], ticks


def _plot(spots: Sequence[Spot], looks: Sequence[Look]) -> tuple[list[str], float, str]:
    """The worst are drawn last, so that nothing hides them."""
    placed = sorted((spot for spot in spots if spot.across and spot.up), key=lambda spot: -spot.look)
    bottom = _TOP + _TALLEST - 40
    xs, x_ticks = _axis([number_in(spot.across) or 0 for spot in placed], _LEFT + 20, WIDTH - 50)
    ys, y_ticks = _axis([number_in(spot.up) or 0 for spot in placed], bottom - 10, _TOP + 10)
    parts = [svg.line(x, _TOP, x, bottom) + svg.text(x, _TOP - 7, f"{round(value, 1):.9g}") for value, x in x_ticks]
    parts += (
        svg.line(_LEFT, y, WIDTH, y) + svg.text(_LEFT - 5, y, f"{round(value, 1):.9g}", "end") for value, y in y_ticks
    )
    labelled = [spot for spot in placed if looks[spot.look].sign][-_MOST_LABELLED:]
    for spot, x, y in zip(placed, xs, ys, strict=True):
        look = looks[spot.look]
        parts.append(svg.dot(x, y, 5.5 if look.sign or len(placed) < 300 else 2.5, look.fill))
        parts += [svg.text(x, y, look.sign, ink=look.ink)] * bool(look.sign)
        parts += [svg.text(x + 8, y, spot.label, "start")] * (spot in labelled)
    left_out = len(spots) - len(placed)
    return parts, bottom, f"{left_out:,} of the hot spots have no coordinates, and are not shown." * bool(left_out)


def structure_map(title: str, spots: Sequence[Spot], looks: Sequence[Look], columns: Sequence[str]) -> str | None:
    """None where a column has too many names to draw."""
    across, up = {spot.across for spot in spots}, {spot.up for spot in spots}
    most = max(len(across), len(up))
    are_coordinates = _is_numeric(across) and _is_numeric(up) and any(spot.across and spot.up for spot in spots)
    if are_coordinates and most > _MOST_VALUES_OF_A_GRID:
        parts, bottom, note = _plot(spots, looks)
    elif most <= _MOST_NAMED_VALUES:
        parts, bottom, note = _grid(spots, looks, columns)
    else:
        return None
    return svg.picture(title, bottom + 18, [*parts, *_frame(spots, looks, columns, bottom, note)])


def _frame(
    spots: Sequence[Spot], looks: Sequence[Look], titles: Sequence[str], bottom: float, note: str
) -> Iterator[str]:
    yield svg.legend((looks[look] for look in sorted({spot.look for spot in spots})), _LEFT, 8)
    yield svg.text((_LEFT + WIDTH) / 2, _TOP - 20, titles[0])
    yield svg.text(6, (_TOP + bottom) / 2, titles[1], turned=True)
    yield svg.text(_LEFT, bottom + 10, note, "start")
