"""Failure by fracture before a through crack: each growth curve is cut where its crack leaves the diagram."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from typing import Any, NamedTuple

import numpy as np

from genrbi._core.notices import Notice, danger, info
from genrbi._core.numerics import normal_weights
from genrbi._core.types import FloatArray, SingleArray
from genrbi.inspection.evidence import Observation
from genrbi.physics.fracture import Section, assessment_line, assessment_point, collapse_ratio, toughness_needed
from genrbi.physics.growth import life_shares, row_of_share
from genrbi.planning.deterioration.model import CrackTables, Deterioration, refined
from genrbi.planning.terms.strategy import Fracture

_TOUGHNESS_SCORES = np.arange(-5.4, 3.1, 0.3)
_LEAST_SHARE = 1e-6
_POINTS_SHOWN = 40


@dataclass(frozen=True, slots=True, kw_only=True)
class AssessmentDiagram:
    """The failure line, and the path of a typical crack up to its failure at the median toughness."""

    line_lr: list[float]
    line_kr: list[float]
    depth_mm: list[float]
    lr: list[float]
    kr: list[float]


def _needed_along_curves(tables: CrackTables, fracture: Fracture, section: Section) -> FloatArray:
    """The toughness in MPa√m that a crack needs to have got so far: [row, curve]."""
    depth = tables.depth_mm().astype(float)
    needed = toughness_needed(depth.ravel(), tables.length_mm().astype(float).ravel(), section, fracture.steel)
    return np.maximum.accumulate(np.clip(needed, 1e-9, 1e9).reshape(depth.shape)[::-1], axis=0)[::-1]


def _failing_rows(needed: FloatArray, toughness: FloatArray) -> FloatArray:
    """The place among the rows, from 0 at a through crack, at which each curve fails: [toughness, curve]."""
    rows = np.arange(len(needed))[::-1]
    return np.transpose([np.interp(np.log(toughness), np.log(curve[::-1]), rows) for curve in needed.T])


def _read_at(table: SingleArray, position: FloatArray) -> SingleArray:
    """A table, [row, curve], at fractional rows: […, curve]."""
    row = np.minimum(position.astype(int), len(table) - 2)
    curve = np.arange(table.shape[1])
    before = table[row, curve]
    return np.asarray(before + (position - row) * (table[row + 1, curve] - before), np.float32)


def _cut(
    deterioration: Deterioration, fracture: Fracture, section: Section
) -> tuple[FloatArray, FloatArray, CrackTables]:
    """The weights, ln lives and tables of the cut curves, which repeat at nodes of a random toughness."""
    scores = np.zeros(1) if fracture.toughness_mpa_sqrt_m.is_fixed else _TOUGHNESS_SCORES
    needed = _needed_along_curves(deterioration.tables, fracture, section)
    last = len(needed) - 1
    share = np.maximum(1 - (_failing_rows(needed, fracture.toughness_at(scores)) / last) ** 2, _LEAST_SHARE)
    shares_used = life_shares(last + 1)[:, None]

    def cut_short(table: SingleArray) -> SingleArray:
        """One toughness at a time, which takes far less memory than all at once."""
        return np.hstack([_read_at(table, row_of_share(shares_used * each, last)) for each in share])

    tables = deterioration.tables.derived(cut_short)
    return (
        np.outer(normal_weights(scores), deterioration.weight).ravel(),
        (deterioration.log_life + np.log(share)).ravel(),
        tables,
    )


def with_fracture(deterioration: Deterioration, fracture: Fracture, section: Section) -> Deterioration:
    """The model stays calibrated to a through crack, and each life ends sooner."""
    weight, log_life, tables = _cut(deterioration, fracture, section)

    def denser(factor: int) -> tuple[FloatArray, FloatArray, CrackTables]:
        return _cut(refined(deterioration, factor, 1), fracture, section)

    uncut = deterioration.weight, deterioration.log_life, deterioration.tables
    return deterioration._replace(weight=weight, log_life=log_life, tables=tables, denser=denser, to_the_wall=uncut)


class CriticalCrack(NamedTuple):
    depth_mm: float
    length_mm: float
    diagram: AssessmentDiagram

    @classmethod
    def of(cls, tables: CrackTables, fracture: Fracture, section: Section) -> "CriticalCrack":
        """At the median toughness, on one of the curves before they are cut. Cracks soon take one shape."""
        toughness = fracture.toughness_at(np.zeros(1))
        one_curve = tables.derived(lambda table: table[:, [3 * table.shape[1] // 4]])
        end = float(_failing_rows(_needed_along_curves(one_curve, fracture, section), toughness)[0, 0])
        sizes = one_curve.depth_mm()[:, 0], one_curve.length_mm()[:, 0]
        rows = np.linspace(len(sizes[0]) - 1, end, _POINTS_SHOWN)
        depth, length = (np.maximum(np.interp(rows, np.arange(size.size), size), 1e-6).tolist() for size in sizes)
        steel = fracture.steel
        points = [assessment_point(a, c, toughness[0], section, steel) for a, c in zip(depth, length, strict=True)]
        line_lr = np.linspace(0, collapse_ratio(steel), _POINTS_SHOWN).tolist()
        diagram = AssessmentDiagram(
            line_lr=[*line_lr, line_lr[-1]],
            line_kr=[*(assessment_line(each, steel) for each in line_lr), 0.0],
            depth_mm=depth,
            lr=[lr for lr, _ in points],
            kr=[kr for _, kr in points],
        )
        return cls(depth[-1], length[-1], diagram)

    def plan_fields(self) -> dict[str, Any]:
        return {"critical_depth_mm": self.depth_mm, "assessment_diagram": self.diagram}

    def notices(self, fracture: Fracture, cracks: Sequence[Observation]) -> Iterator[Notice]:
        if fracture.residual_mpa is None:
            message = "The residual stress is taken as the yield stress, relaxed by the load, as in an as-welded joint."
            yield info("residual_stress_assumed", message, field="fracture.residual_mpa")
        for crack in cracks:
            is_too_deep = crack.depth and crack.depth.mm >= self.depth_mm
            is_too_long = crack.length and crack.length.mm >= self.length_mm
            if is_too_deep or is_too_long:
                message = (
                    f"A crack is as large as the one that fractures under the extreme stress, {self.depth_mm:.3g} mm "
                    f"deep and {self.length_mm:.3g} mm long. Assess or repair it now."
                )
                yield danger("crack_past_critical", message, field="history")
                return
