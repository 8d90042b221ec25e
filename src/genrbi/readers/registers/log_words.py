"""The words that inspectors use in a log."""

import re
from functools import lru_cache
from typing import Literal

from genrbi.readers.headers import Heading, Vocabulary, word_key
from genrbi.readers.registers.words import AS_BUILT, ID_HEADING, NDT_HEADING
from genrbi.readers.units import LENGTH

Result = Literal[
    "no_indication",
    "repaired",
    "measured",
    "indication",
    "ground",
    "through",
    "dry",
    "not_inspected",
    "gauged",
    "renewed",
    "recoated",
]

LOG_VOCABULARY = Vocabulary(
    {
        "id": ID_HEADING,
        "year": Heading("inspection year|year of service|service year|year inspected|survey year|year of inspection"),
        "date": Heading(
            "inspection date|date inspected|date of inspection|survey date|date of survey|test date|examination date",
            "inspected|when|surveyed",
        ),
        "ndt": Heading(f"{NDT_HEADING.words}|method", NDT_HEADING.weak),
        "outcome": Heading(
            "result|results|inspection result|inspection outcome|survey result|ndt result|test result",
            "finding|findings|inspection finding|inspection findings",
        ),
        "depth_mm": Heading("crack depth|measured depth|defect depth|flaw depth|indication depth", "depth", LENGTH),
        "length_mm": Heading(
            "crack length|measured length|defect length|flaw length|indication length", "length", LENGTH
        ),
        "loss_mm": Heading("loss|thickness loss|wall loss|metal loss|diminution|wastage", "", LENGTH, repeats=True),
        "remaining_mm": Heading(
            "remaining thickness|measured thickness|gauged thickness|actual thickness|remaining wall",
            "current thickness|current wall|current wall thickness|measured wall|measured wall thickness|"
            "remaining wall thickness|residual thickness|thickness reading",
            LENGTH,
            repeats=True,
        ),
        "original_mm": Heading(AS_BUILT, "", LENGTH),
        "cause_removed": Heading("root cause removed"),
        "sizing_std_mm": Heading("sizing std|sizing error|sizing sd", "", LENGTH),
    }
)

_FLAW = "(indications?|cracks?|cracking|defects?|findings?|flaws?|anomaly|anomalies)"
_SEEN = "(were|was)?(found|detected|observed|noted|seen|reported|recorded)?"
_COATED = "(re)?(coated|painted)"
_RESULTS: dict[Result, str] = {
    "no_indication": f"no(relevant|reportable|recordable|significant|surface|fatigue|visible)*{_FLAW}{_SEEN}"
    f"|nothing{_SEEN}|nothingtoreport|none{_SEEN}|nil|clear|clean|nri|ndf|nsi|nad|crackfree|defectfree",
    "repaired": "(crack|weld)?(repaired|repair)|rewelded|repairedbywelding|crackfoundandrepaired",
    "measured": "(crack)?(measured|leftinplace)",
    "indication": f"(linear|surface|fatigue|toe)?{_FLAW}{_SEEN}|cracked",
    "ground": "(crack)?(groundout|ground|grinding|removedbygrinding|grindrepair|remedialgrinding)",
    "through": "through(wall|thickness)?(crack)?|(member)?flooded|leak|leaking",
    "gauged": "gauged|gauging|(thickness)?reading",
    "renewed": "(plate|steel)?(renewed|renewal)|(cropped|cut)and(renewed|replaced)"
    f"|(plate|steel)?renewed(and)?{_COATED}",
    "recoated": f"(gauged|blasted)?(and)?(plate|steel|fully)?re(coat|paint)ed|re(coat|paint)(ing)?"
    f"|blasted(and)?{_COATED}|(coating|paint)(renewed|renewal|replaced|reapplied|reinstated)|newcoating(applied)?",
    "dry": "(member)?dry|notflooded",
    "not_inspected": "not(inspected|done|performed|examined|tested|surveyed|accessible)(noaccess)?"
    "|noaccess|inaccessible|deferred|postponed|cancelled|canceled|skipped|planned|pending",
}
_PATTERNS = {result: re.compile(pattern) for result, pattern in _RESULTS.items()}
_PUNCTUATION_MATTERS = re.compile(r"\?|^no\s*([,;:.]|[-–] )", re.IGNORECASE)
"""Without its comma, "No, crack found" would be a clean result."""
_MAY_BE_AN_ORDER = re.compile(r"(crack|weld|plate|steel|coating|paint)?(repair|renewal|recoat|repaint)")


def score_of(fields: set[str]) -> int:
    has_results = fields & {"outcome", "loss_mm", "remaining_mm"}
    return len(fields) if "id" in fields and has_results and fields & {"year", "date"} else 0


def result_of(text: str) -> Result | None:
    """What a result's cell means. "N/I" and "OK" mean nothing for certain, so they give None."""
    if len(text) > 100 or _PUNCTUATION_MATTERS.search(text):
        return None
    return _result_of_key(word_key(text))


def may_be_an_order(text: str) -> bool:
    """Inspectors write "Repair" for a weld that needs one, as well as for a weld that has had one."""
    return bool(_MAY_BE_AN_ORDER.fullmatch(word_key(text[:100])))


@lru_cache(maxsize=1024)
def _result_of_key(key: str) -> Result | None:
    return next((result for result, pattern in _PATTERNS.items() if pattern.fullmatch(key)), None)
