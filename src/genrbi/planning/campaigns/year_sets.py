"""A local search over the set of years that have a campaign: where to start, and the moves from one set to the next."""

import itertools
import math
from collections.abc import Callable, Iterable, Iterator

from genrbi.planning.campaigns.demand import Years

Moves = Callable[[Years, range], Iterator[Iterable[int]]]
Rank = tuple[float, ...]


def all_moves(years: Years, span: range) -> Iterator[Iterable[int]]:
    """Drop, move, merge, shift or add years."""
    edges = (span.start - 1, *years, span.stop)
    for i in range(len(years)):
        yield (*years[:i], *years[i + 1 :])
    for i, width in itertools.product(range(len(years)), (1, 2)):
        if i + width <= len(years):  # Move one year, or merge two.
            between = range(edges[i] + 1, edges[i + width + 1])
            yield from ((*years[:i], year, *years[i + width :]) for year in between)
    for i, step in itertools.product(range(len(years)), (-1, 1)):
        yield (*years[:i], *(year + step for year in years[i:]))
        yield (*(year + step for year in years[:i]), *years[i:])
        yield (*years[:i], years[i] + step)  # The hot spots choose the later years again.
    yield from ((*years, year) for year in span)


def short_moves(years: Years, span: range) -> Iterator[Iterable[int]]:
    """Far fewer, for trials that are dear: drop a year, shift one or all later ones by a year, or add one beside it."""
    for i, year in enumerate(years):
        yield (*years[:i], *years[i + 1 :])
        for step in (-1, 1):
            yield (*years[:i], year + step, *years[i + 1 :])
            yield (*years[:i], *(each + step for each in years[i:]))
        yield (*years, year - 1)
    yield (*years, (max(years, default=span.start) + span.stop) // 2)


def spread_out(count: int, first: int, span: range) -> Iterator[Years]:
    """So many campaigns from about the year `first`: evenly spaced, and closer together at the start."""
    for start, power in itertools.product((first, first + 2, max(first - 1, span.start)), (1.0, 1.4, 2.0)):
        years = [start]
        for number in range(1, count):
            years.append(max(start + round((span.stop - start) * (number / count) ** power), years[-1] + 1))
        yield tuple(years)


def best_years(
    rank: Callable[[Years], Rank],
    starts: Iterable[Iterable[int]],
    moves: Moves,
    span: range,
    most: int,
    *,
    descents: int = 1,
    most_trials: float = math.inf,
) -> Years:
    """The set of at `most` so many years with the lowest rank that is found, by `descents` from the best `starts`."""
    ranks: dict[Years, Rank] = {}

    def ranked(sets: Iterable[Iterable[int]]) -> list[tuple[Rank, Years]]:
        within = dict.fromkeys(tuple(sorted({year for year in each if year in span})) for each in sets)
        for years in within:
            if len(years) <= most and years not in ranks and len(ranks) < most_trials:
                ranks[years] = rank(years)
        return sorted((ranks[years], years) for years in within if years in ranks)

    def descended(best: tuple[Rank, Years]) -> tuple[Rank, Years]:
        while (better := min(ranked(moves(best[1], span)), default=best))[0] < best[0]:
            best = better
        return best

    return min(map(descended, ranked(starts)[:descents]))[1]
