"""Inspectors' names for their techniques, and the detection curve that each is credited with."""

import re
from enum import Enum
from functools import lru_cache
from typing import NamedTuple

from genrbi.inspection.findings import FLOODED_MEMBER_DETECTION


class Technique(Enum):
    """From the weakest to the strongest."""

    GENERAL_VISUAL = "gvi|general visual|gv"
    CLOSE_VISUAL = "cvi|dvi|vt|visual|close visual|close up visual|detailed visual|close up"
    ULTRASONIC = "ut|ultrasonic|ultrasonics|ultrasound|paut|tofd|phased array"
    MAGNETIC = (
        "mpi|mt|magnetic particle|magnetic particles|acfm|alternating current field measurement|"
        "ec|eci|ect|et|eddy current|eddy currents"
    )
    FLOODED_MEMBER = "fmd|flooded member|flooded member detection|flooded member check"


class Credit(NamedTuple):
    """The method that a technique is taken as, or None for no credit. `in_doubt` says that a weaker one was taken."""

    ndt: str | None
    reason: str
    in_doubt: bool


_BY_WORDS = {words: technique for technique in Technique for words in technique.value.split("|")}
_FILLERS = re.compile(r"\b(inspections?|testing|tests?|examination|survey|method|by|diver|rov)\b")
_SEPARATORS = re.compile(r"[+/&,;()]|\band\b|\bor\b")
_UNDER_WATER = re.compile(r"\b(underwater|under water|subsea|uw)\b")


@lru_cache(maxsize=1024)
def technique_of(text: str) -> Technique | None:
    """The technique that a cell names. Of several, as in "CVI + MPI", it is the weakest."""
    if len(text) > 100:
        return None
    plain = re.sub(r"[-_\s]+", " ", text.casefold().replace(".", ""))
    parts = _SEPARATORS.split(_FILLERS.sub(" ", _UNDER_WATER.sub(" ", plain)))
    named = {_BY_WORDS.get(" ".join(part.split())) for part in parts if part.strip()}
    if None in named:
        return None
    return next((technique for technique in Technique if technique in named), None)


def says_under_water(text: str) -> bool:
    return bool(_UNDER_WATER.search(text.casefold().replace("_", " ")))


def credit_for(technique: Technique, above_water: bool | None) -> Credit:
    """`above_water` is None where the hot spot's zone is not known.

    MPI, ACFM and eddy current share their curves, which depend on the working conditions (Li and Brennan 2024,
    Table 1). The visual curves are for a close look at a clean weld, and depend on access, which no zone tells.
    """
    if technique is Technique.ULTRASONIC:
        return Credit("ultrasonic", "the only ultrasonic curve", in_doubt=False)
    if technique is Technique.MAGNETIC:
        if above_water is None:
            return Credit("mpi_underwater", "the weaker curve, since the hot spot's zone is not given", in_doubt=True)
        if above_water:
            return Credit("mpi_above_water", "since the hot spot is above water", in_doubt=False)
        return Credit("mpi_underwater", "since the hot spot is not above water", in_doubt=False)
    if technique is Technique.CLOSE_VISUAL:
        return Credit("visual_difficult", "the weakest visual curve, since access is not known", in_doubt=True)
    if technique is Technique.GENERAL_VISUAL:
        if above_water is False:
            return Credit(None, "since marine growth hides a crack from a general survey", in_doubt=True)
        return Credit("visual_difficult", "the weakest visual curve, which may still overrate it", in_doubt=True)
    return Credit(FLOODED_MEMBER_DETECTION, "which sees only a through crack", in_doubt=False)
