"""What follows from a row's zone and from its words: the environment, the detail and the inspection methods."""

import math
import re
from collections import Counter
from collections.abc import Collection, Iterator, Mapping, Sequence
from typing import Any

from genrbi._core.account import WordAccount
from genrbi._core.errors import InputError, echo
from genrbi._core.notices import Notice, caution, danger, info
from genrbi._core.wording import plain_name
from genrbi.inspection.techniques import Technique, credit_for, says_under_water, technique_of

_ZONES = {
    "atmospheric": ("air", ""),
    "submerged": ("seawater_cp", ". If it has no cathodic protection, give free corrosion as its environment"),
}
# A detail category is the stress range at 2e6 cycles, as on the S-N curves of the same strength.
_CATEGORIES = {
    125: "C",
    112: "C1",
    100: "C2",
    90: "D",
    80: "E",
    71: "F",
    63: "F1",
    56: "F3",
    50: "G",
    45: "W1",
    40: "W2",
    36: "W3",
}
_OTHER_CLASSES = {"f2": "F3", "w": "W3", "t'": "T", "t’": "T", "tj": "T", "wjt": "T"}
_CATEGORY = re.compile(r"(?:fat|dc|(?:detail_)?category|cat)?[_-]?(\d{2,3})")
_ABOVE_WATER_METHODS = ("mpi_good", "mpi_above_water")
_WEAKEST = "visual_difficult"
_THINNED = 0.05  # Of the thickness. It raises the damage by a sixth or more.


def settle_detail(own: dict[str, Any], details: Collection[str]) -> Iterator[Notice]:
    """Take another standard's class as the nearest of ours. The life is given, so it only picks the geometry."""
    written = own.get("detail", "").lower()
    category = _CATEGORY.fullmatch(written)
    sn_class = _CATEGORIES.get(int(category[1])) if category else _OTHER_CLASSES.get(written)
    if sn_class and written not in details:
        own["detail"] = sn_class
        yield caution("class_taken_as", f"The class {written.upper()} is taken as {sn_class}.", field="detail")


def _is_interpolated(own: Mapping[str, Any], options: Mapping[str, Any]) -> bool:
    """The stored plans are each for one curve."""
    return str(own.get("method", options.get("method"))).strip().lower() == "interpolate"


def _on_both_curves(own: dict[str, Any], options: Mapping[str, Any]) -> Notice:
    """At one fatigue life the protected curve has more scatter than free corrosion, and so earlier inspections."""
    given = str(options.get("environment", "")).strip().lower()
    if given in ("seawater_cp", "free_corrosion"):
        own["environment"] = given
        return info("zone_taken_as", f"The splash zone is taken as {given}, as the option says.", field="environment")
    if _is_interpolated(own, options):
        own["environment"] = "seawater_cp"
        plan = "It is taken as seawater with CP, which gives earlier inspections than free corrosion"
    else:
        own["environment"] = "free_corrosion"
        own.setdefault("other_environment", "seawater_cp")
        plan = f"The plan holds on both, free corrosion and {plain_name(echo(own['other_environment']))}"
    message = (
        f"The splash zone does not say which S-N curve the life was calculated on. {plan}. For one curve alone, "
        "give the environment."
    )
    return caution("zone_taken_as", message, field="environment")


def settle_environment(own: dict[str, Any], options: Mapping[str, Any], notices: list[Notice]) -> bool | None:
    """Leave only environments in a row's fields. Returns whether the hot spot is above water, if that is known."""
    zone = own.pop("zone", None)
    implied = own.pop("implied_environment", None)
    if zone is not None and zone not in ("splash", *_ZONES):
        raise InputError.of("zone", "is not a zone", zone, "submerged, splash or atmospheric; or its meaning in words")
    if implied and own.setdefault("environment", implied) != implied:
        is_interpolated = _is_interpolated(own, options)
        plan = "Its environment column is used" if is_interpolated else "The plan holds on both S-N curves"
        own |= {} if is_interpolated else {"other_environment": implied}
        message = f"The row gives both {plain_name(echo(own['environment']))} and {plain_name(implied)}. {plan}."
        notices.append(caution("environments_disagree", message, field="environment"))
    if zone == "splash" and "environment" not in own:
        notices.append(_on_both_curves(own, options))
    elif zone and "environment" not in own:
        own["environment"], reason = _ZONES[zone]
        level = info if zone == "atmospheric" else caution
        notices.append(
            level(
                "zone_taken_as",
                f"The {zone} zone is taken as {plain_name(own['environment'])}{reason}.",
                field="environment",
            )
        )
    environment = str(own.get("environment", options.get("environment", ""))).strip().lower()
    if zone in ("submerged", "splash") and environment == "air":
        message = f"The hot spot is in the {zone} zone but in air. It is planned in air, and inspected as under water."
        notices.append(caution("environments_disagree", message, field="environment"))
        if "ndt" not in options:
            own.setdefault("ndt", "mpi_underwater")
    if zone or environment:
        return zone == "atmospheric" if zone else environment == "air"
    return True if str(own.get("ndt", options.get("ndt"))).lower() in _ABOVE_WATER_METHODS else None


def _unused_reading(own: Mapping[str, Any], past: Mapping[str, Any]) -> Notice:
    """A weld's plate that is thinner than its row says has a higher stress than its life was calculated for."""
    thickness = own.get("thickness_mm") or past.get("original_mm") or math.inf
    loss = thickness - past["remaining_mm"] if "remaining_mm" in past else past.get("loss_mm", 0)
    if "rate_mm_per_year" not in own and _THINNED * thickness < loss:
        message = (
            f"The log has a thickness reading that is {loss:.3g} mm under the row's {thickness:g} mm. That raises "
            "the stress, and the plan does not allow for it. Give its corrosion rate, or a life for the thinner plate."
        )
        return danger("thickness_disagrees", message, field="thickness_mm")
    message = "The log has a thickness reading, a renewal or a recoating, which a fatigue row does not use."
    return caution("no_credit", f"{message} Check its corrosion rate against it.", field="history")


class MethodResolver:
    """Turns inspectors' words into the database's methods, whose own names always come first."""

    def __init__(self, methods: Collection[str], log_has_visual: bool) -> None:
        self._methods = methods
        self._log_has_visual = log_has_visual and _WEAKEST in methods
        self._words = Counter[tuple[str, str, str]]()

    def words(self, role: str) -> Iterator[WordAccount]:
        for (table, written, taken_as), rows in self._words.items():
            if table == role:
                yield WordAccount("ndt", written, taken_as, rows)

    def _method(self, written: str, role: str, above_water: bool | None, notices: list[Notice]) -> str | None:
        """None is a method that gets no credit. A word that is not known is left for validation to refuse."""
        name = "_".join(written.lower().split())
        technique = None if name in self._methods else technique_of(written)
        if technique is None:
            return name
        credit = credit_for(technique, False if says_under_water(written) else above_water)
        self._words[role, written, credit.ndt or "no credit"] += 1
        if credit.ndt is None:
            notices.append(caution("no_credit", f"{written!r} gets no credit, {credit.reason}.", field="ndt"))
        else:
            level = caution if credit.in_doubt else info
            notices.append(
                level("method_taken_as", f"{written!r} is taken as {credit.ndt}, {credit.reason}.", field="ndt")
            )
        return credit.ndt

    def resolve(
        self, own: dict[str, Any], log_rows: Sequence[str], above_water: bool | None, notices: list[Notice]
    ) -> Sequence[str]:
        """Put methods in place of words in a row's fields. Returns the rows of the log that stay in its history."""
        if (written := own.get("ndt")) is not None:
            own["ndt"] = self._method(written, "register", above_water, notices)
            if own["ndt"] is None:
                raise InputError.of("ndt", "cannot be planned with", written, ", ".join(self._methods))
        if not log_rows:
            return log_rows
        kept = []
        for place, past in zip(log_rows, own["history"], strict=True):
            if (whole := self.past(own, past, above_water, notices)) is not None:
                kept.append((place, whole))
        own["history"] = [past for _, past in kept] or None
        notices[:] = dict.fromkeys(notices)
        return [place for place, _ in kept]

    def past(
        self, own: Mapping[str, Any], past: Mapping[str, Any], above_water: bool | None, notices: list[Notice]
    ) -> Mapping[str, Any] | None:
        """One entry of a history with its method, or None if it gets no credit."""
        if "outcome" not in past:
            notices.append(_unused_reading(own, past))
            return None
        is_clean = past["outcome"] == "no_indication"
        if past["outcome"] == "dry" and "ndt" not in past:
            return past
        if "ndt" not in past:
            is_weakest = self._log_has_visual and is_clean
            taken = (
                f"{_WEAKEST}, since the log has visual inspections"
                if is_weakest
                else "the hot spot's own, or the weakest of its options"
            )
            notices.append(
                caution(
                    "method_blank", f"An inspection in the log names no method. It is taken as {taken}.", field="ndt"
                )
            )
            return {**past, "ndt": _WEAKEST} if is_weakest else past
        if not is_clean and technique_of(past["ndt"]) is Technique.GENERAL_VISUAL:
            above_water = None  # A crack that was seen counts, however it was found.
        method = self._method(past["ndt"], "log", above_water, notices)
        return None if method is None else {**past, "ndt": method}
