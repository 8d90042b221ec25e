"""A history cut into welds at each repair."""

from collections.abc import Iterator, Sequence
from typing import NamedTuple

from genrbi._core.calendar import year_name
from genrbi._core.notices import Notice, caution, danger
from genrbi.inspection.findings import FLOODED_MEMBER_DETECTION
from genrbi.inspection.timeline import Finding


class Weld(NamedTuple):
    """One weld: the year in which it was made, what was seen of it, and when it was surveyed and found dry.

    The last finding of a weld that is gone is its repair.
    """

    origin: int = 0
    findings: Sequence[Finding] = ()
    dry_years: Sequence[int] = ()

    @property
    def last_seen(self) -> int:
        return self.findings[-1].year if self.findings else self.origin

    @property
    def cracks(self) -> list[Finding]:
        """The findings that left a crack in place."""
        return [finding for finding in self.findings if finding.inspection.leaves_crack]

    @property
    def is_through(self) -> bool:
        return any(finding.inspection.is_through for finding in self.findings)

    @property
    def is_sized(self) -> bool:
        return any(crack.inspection.depth_mm or crack.inspection.length_mm for crack in self.cracks)

    @property
    def has_assumed_sizing(self) -> bool:
        """Whether a crack has no size, or a sizing error that is only our default."""
        cracks = (crack.inspection for crack in self.cracks)
        return any(not ((crack.depth_mm or crack.length_mm) and crack.sizing_std_mm) for crack in cracks)

    def as_if_clean(self) -> "Weld":
        """The same weld, had each of its inspections found nothing."""
        nothing = {"outcome": "no_indication", "depth_mm": None, "length_mm": None}
        by_inspection = {(finding.year, finding.inspection.ndt): finding for finding in self.findings}
        clean = [
            each._replace(inspection=each.inspection.model_copy(update=nothing)) for each in by_inspection.values()
        ]
        return self._replace(findings=clean)


def welds_of(findings: Sequence[Finding]) -> list[Weld]:
    """Every weld that the hot spot has had. The last is the one that is there now."""
    welds = []
    origin = 0
    seen: list[Finding] = []
    dry_years: list[int] = []
    for finding in findings:
        if finding.inspection.outcome == "dry":
            dry_years.append(finding.year)
            continue
        seen.append(finding)
        if finding.inspection.is_repair:
            welds.append(Weld(origin, seen, dry_years))
            origin = finding.year
            seen = []
            dry_years = []
    return [*welds, Weld(origin, seen, dry_years)]


def never_renewed(welds: Sequence[Weld]) -> Weld:
    """One weld for the whole life, with each repair as a clean result. What a repaired crack told is gone with it."""
    earlier = (finding for weld in welds[:-1] for finding in weld.findings if not finding.inspection.leaves_crack)
    inspected = [finding for finding in earlier if finding.inspection.ndt != FLOODED_MEMBER_DETECTION]
    present = welds[-1]
    return Weld(0, [*Weld(0, inspected).as_if_clean().findings, *present.findings], present.dry_years)


def crack_notices(welds: Sequence[Weld], commissioned_year: int | None) -> Iterator[Notice]:
    present = welds[-1]
    if present.cracks:
        when = year_name(present.cracks[0].year, commissioned_year)
        yield caution("known_crack", f"A crack was found in {when}, and is still in place.", field="history")
    # A weld that was repaired in the year that it was made is one repair logged in two steps.
    gone = [weld for place, weld in enumerate(welds[:-1]) if place == 0 or weld.last_seen > weld.origin]
    count = len(gone) + bool(present.cracks)
    if count > 1:
        is_cured = welds[-2].findings[-1].inspection.cause_removed and not present.cracks
        advice = "The plan relies on its cause having been removed." if is_cured else "Find and remove the cause."
        level = caution if is_cured else danger
        message = (
            f"This hot spot has cracked {count} times, so its stress is likely to be higher than calculated. {advice}"
        )
        yield level("repeated_cracks", message, field="history")
