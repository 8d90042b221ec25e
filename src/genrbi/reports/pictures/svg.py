"""The few shapes that the pictures are made of. All text is escaped here."""

from collections.abc import Iterable
from html import escape
from typing import NamedTuple

WIDTH = 700
LETTER_WIDTH = 5.6
"""Of an average letter of the pictures' 9-pixel type."""
GRID = "#d5dae1"
INK = "#1c2430"


class Look(NamedTuple):
    """How one class of hot spots is drawn. The `sign` tells it from the others where there is no colour."""

    name: str
    fill: str
    ink: str = INK
    sign: str = ""


def shortened(words: str, width: float) -> str:
    letters = max(int(width / LETTER_WIDTH), 3)
    return words if len(words) <= letters else f"{words[: letters // 2]}…{words[-((letters - 1) // 2) :]}"


def text(x: float, y: float, words: object, anchor: str = "middle", ink: str = INK, turned: bool = False) -> str:
    turn = f' transform="rotate(-90 {x:.1f} {y:.1f})"' * turned
    place = f'x="{x:.1f}" y="{y:.1f}" dy="0.35em" text-anchor="{anchor}"'
    return f'<text {place} fill="{ink}"{turn}>{escape(str(words))}</text>'


def box(x: float, y: float, width: float, height: float, fill: str, stroke: str = "none") -> str:
    return f'<rect x="{x:.1f}" y="{y:.1f}" width="{width:.1f}" height="{height:.1f}" fill="{fill}" stroke="{stroke}"/>'


def dot(x: float, y: float, radius: float, fill: str) -> str:
    return f'<circle cx="{x:.1f}" cy="{y:.1f}" r="{radius:g}" fill="{fill}" stroke="{INK}" stroke-width="0.5"/>'


def line(x1: float, y1: float, x2: float, y2: float, stroke: str = GRID) -> str:
    return f'<path d="M{x1:.1f} {y1:.1f}L{x2:.1f} {y2:.1f}" stroke="{stroke}"/>'


def legend(looks: Iterable[Look], x: float, y: float) -> str:
    parts: list[str] = []
    for look in looks:
        parts += box(x, y - 6, 14, 12, look.fill, GRID), text(x + 7, y, look.sign, ink=look.ink)
        parts.append(text(x + 18, y, look.name, "start"))
        x += 32 + LETTER_WIDTH * len(look.name)
    return "".join(parts)


def picture(title: str, height: float, parts: Iterable[str]) -> str:
    return f'<svg viewBox="0 0 {WIDTH} {height:.0f}" role="img" aria-label="{escape(title)}">{"".join(parts)}</svg>'
