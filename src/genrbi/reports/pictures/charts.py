"""The schedule, the cost by year and the risk matrix."""

import math
from collections.abc import Iterator, Mapping, Sequence

from genrbi._core.wording import amount
from genrbi.programmes.summary import RiskMatrix
from genrbi.reports.pictures import svg
from genrbi.reports.pictures.marks import STATUS_LOOKS, Mark
from genrbi.reports.pictures.svg import LETTER_WIDTH, WIDTH, Look

_ROW = 11.5
_ROWS_ON_A_PAGE = 72
_INSPECTION = Look("Inspection", "#1f4e79")
_RENEWAL = Look("Renewal expected", "#f5b041", sign="R")
_COST_LOOKS = {
    "campaign": Look("Mobilising and access", "#5b6b7d"),
    "inspection": Look("Inspection", "#1f4e79"),
    "repair": Look("Repair", "#86b3d9"),
    "failure": Look("Failure", "#c62828"),
}
_RISK_FILLS = ("#eef3f8", "#dbe9f5", "#fdf0d5", "#fbd9a5", "#f2a58e")
_MOST_NAMED = 6


def _year_labels(years: Sequence[int], left: float, step: float, y: float) -> Iterator[str]:
    every = next(each for each in (1, 2, 5, 10, 50) if each * step >= 26 or each == 50)
    return (svg.text(left + (place + 0.5) * step, y, year) for place, year in enumerate(years) if year % every == 0)


def schedule(marks: Sequence[Mark], years: Sequence[int]) -> Iterator[str]:
    """A row for each hot spot that has anything to show, in pictures of a page each."""
    shown = [mark for mark in marks if mark.years or mark.renewal_year or mark.look != STATUS_LOOKS["met"]]
    left = min(LETTER_WIDTH * max((len(mark.name) for mark in shown), default=0), 170) + 26
    step = (WIDTH - left) / max(len(years), 1)
    middle = {year: left + (place + 0.5) * step for place, year in enumerate(years)}
    for start in range(0, len(shown), _ROWS_ON_A_PAGE):
        page = shown[start : start + _ROWS_ON_A_PAGE]
        bottom = 32 + _ROW * len(page)
        looks = [look for look in STATUS_LOOKS.values() if look.sign and any(mark.look == look for mark in page)]
        looks += [_INSPECTION, *[_RENEWAL] * any(mark.renewal_year for mark in page)]
        parts = [svg.legend(looks, 0, 7), *_year_labels(years, left, step, 25)]
        parts += (svg.box(0, 32 + _ROW * row, WIDTH, _ROW, "#f4f5f7") for row in range(0, len(page), 2))
        parts += (svg.line(x - step / 2, 32, x - step / 2, bottom) for x in middle.values())
        for row, mark in enumerate(page):
            y, look = 32 + _ROW * (row + 0.5), mark.look
            if look.sign:
                parts += svg.box(0, y - 5, 14, 10, look.fill), svg.text(7, y, look.sign, ink=look.ink)
            parts.append(svg.text(18, y, svg.shortened(mark.name, left - 22), "start"))
            if mark.renewal_year in middle:
                x = middle[mark.renewal_year]
                parts += svg.box(x - step / 2, y - 5, step, 10, _RENEWAL.fill), svg.text(x + step / 4, y, _RENEWAL.sign)
            parts += (svg.dot(middle[year], y, 3.5, _INSPECTION.fill) for year in mark.years if year in middle)
        yield svg.picture("The schedule of inspections", bottom + 2, parts)


def _round_step(highest: float) -> float:
    """1, 2 or 5 times a power of ten, of which at most five reach the highest."""
    power = 10.0 ** math.floor(math.log10(highest / 5))
    return next(power * factor for factor in (1, 2, 5, 10) if 5 * power * factor >= highest)


def cost_by_year(years: Sequence[int], inspections: Sequence[int], costs: Mapping[str, Sequence[float]]) -> str:
    """Stacked bars. `costs` has a list for each of its kinds, and the number of inspections stands over each bar."""
    left, top, bottom = 66, 34, 190
    kinds = [kind for kind in _COST_LOOKS if any(costs.get(kind, ()))]
    totals = [sum(costs[kind][place] for kind in kinds) for place in range(len(years))]
    highest = max(totals, default=0)
    highest = highest if highest > 1e-100 else 1.0
    tick = _round_step(highest)
    ticks = math.ceil(highest / tick)
    scale = (bottom - top) / (ticks * tick)
    step = (WIDTH - left) / max(len(years), 1)
    parts = [svg.legend((_COST_LOOKS[kind] for kind in kinds), left, 7), *_year_labels(years, left, step, bottom + 9)]
    for value in (tick * count for count in range(ticks + 1)):
        y = bottom - scale * value
        parts += svg.line(left, y, WIDTH, y), svg.text(left - 4, y, amount(value), "end")
    for place, count in enumerate(inspections):
        x, y = left + (place + 0.15) * step, float(bottom)
        for kind in kinds:
            y -= (height := scale * costs[kind][place])
            parts.append(svg.box(x, y, 0.7 * step, height, _COST_LOOKS[kind].fill))
        parts += [svg.text(x + 0.35 * step, y - 7, count)] * bool(count)
    return svg.picture("The expected cost in each year", bottom + 18, parts)


def risk_matrix(matrix: RiskMatrix, marks: Sequence[Mark]) -> str:
    """Each cell counts its hot spots, and names them if they are few. The shading rises with the risk."""
    left, top, height = 100, 2, 30
    rows, columns = len(matrix["probabilities"]), len(matrix["consequences"])
    width = (WIDTH - left - 1) / columns
    bottom = top + rows * height
    places = {(cell["probability"], cell["consequence"]): cell["places"] for cell in matrix["cells"]}
    parts = [svg.text(6, bottom / 2, "Probability next year, if not inspected", turned=True)]
    parts.append(svg.text((left + WIDTH) / 2, bottom + 24, matrix["consequence_title"]))
    for column, name in enumerate(matrix["consequences"]):
        parts.append(svg.text(left + (column + 0.5) * width, bottom + 10, svg.shortened(name, width)))
    for row, band in enumerate(matrix["probabilities"]):
        y = bottom - (row + 1) * height
        parts.append(svg.text(left - 5, y + height / 2, band, "end"))
        for column in range(columns):
            x = left + column * width
            shade = round((len(_RISK_FILLS) - 1) * (row + column) / (rows + columns - 2))
            parts.append(svg.box(x, y, width, height, _RISK_FILLS[shade], "#ffffff"))
            if held := places.get((row, column)):
                failing = sum(marks[place].status != "met" for place in held) if marks else 0
                words = f"{len(held):,}" + f" ({failing:,} to act on)" * bool(failing)
                named = ", ".join(marks[place].name for place in held[:_MOST_NAMED]) if marks else ""
                fits = len(held) <= _MOST_NAMED and LETTER_WIDTH * len(named) < width and named
                parts.append(svg.text(x + width / 2, y + height / 2 - 6 * bool(fits), words))
                parts += [svg.text(x + width / 2, y + height / 2 + 6, named)] * bool(fits)
    return svg.picture("The risk matrix", bottom + 32, parts)
