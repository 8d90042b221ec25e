"""The words that inspectors use in a log."""

import re
from collections.abc import Sequence
from typing import Literal

from genrbi.readers.headers import Heading, Vocabulary, word_key
from genrbi.readers.registers.words import ID_HEADING, NDT_HEADING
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
        "loss_mm": Heading("loss|thickness loss|wall loss|metal loss|diminution|wastage", "", LENGTH),
        "remaining_mm": Heading(
            "remaining thickness|measured thickness|gauged thickness|actual thickness|remaining wall", "", LENGTH
        ),
        "original_mm": Heading("original thickness|as built thickness|nominal thickness", "", LENGTH),
        "cause_removed": Heading("root cause removed"),
        "sizing_std_mm": Heading("sizing std|sizing error|sizing sd", "", LENGTH),
    }
)

_FLAW = "(indications?|cracks?|cracking|defects?|findings?|flaws?|anomaly|anomalies)"
_SEEN = "(were|was)?(found|detected|observed|noted|seen|reported|recorded)?"
_RESULTS: dict[Result, str] = {
    "no_indication": f"no(relevant|reportable|recordable|significant|surface|fatigue|visible)*{_FLAW}{_SEEN}"
    f"|nothing{_SEEN}|nothingtoreport|none{_SEEN}|nil|clear|clean|nri|ndf|nsi|nad|crackfree|defectfree",
    "repaired": "(crack|weld)?(repaired|repair)|rewelded|repairedbywelding|crackfoundandrepaired",
    "measured": "(crack)?(measured|leftinplace)",
    "indication": f"(linear|surface|fatigue|toe)?{_FLAW}{_SEEN}|cracked",
    "ground": "(crack)?(groundout|ground|grinding|removedbygrinding|grindrepair|remedialgrinding)",
    "through": "through(wall|thickness)?(crack)?|(member)?flooded|leak|leaking",
    "gauged": "gauged|gauging|(thickness)?reading",
    "renewed": "(plate|steel)?(renewed|renewal)|(cropped|cut)and(renewed|replaced)",
    "dry": "(member)?dry|notflooded",
    "not_inspected": "not(inspected|done|performed|examined|tested|surveyed|accessible)(noaccess)?"
    "|noaccess|inaccessible|deferred|postponed|cancelled|canceled|skipped|planned|pending",
}
_PATTERNS = {result: re.compile(pattern) for result, pattern in _RESULTS.items()}

_BAD_NEWS = (
    r"(?:crack(?:s|ed|ing)?|indications?|defects?|flaws?|repair(?:s|ed)?|ground out|grinding|flooded|leak(?:s|ing)?"
    r"|fractured?|anomal(?:y|ies)|through[- ]wall|\d\s?mm (?:long|deep))"
)
_FINDING = re.compile(rf"(?<![a-z]){_BAD_NEWS}\b")
_DENIAL = re.compile(
    rf"\b(?:no|nil|not|without|free (?:of|from))[ _](?:(?!new|further|change|growth)[a-z]+ ){{0,2}}{_BAD_NEWS}"
    rf"(?: (?:or )?{_BAD_NEWS})*|{_BAD_NEWS}[- ]free"
)
_NOT_SEEN = re.compile(
    r"\bnot (?:inspected|examined|cleaned|accessible|done)|\bno access|inaccessible|\bpartial|incomplete"
)


def log_score(cells: Sequence[str]) -> int:
    return score_of(LOG_VOCABULARY.fields(cells))


def score_of(fields: set[str]) -> int:
    has_results = fields & {"outcome", "loss_mm", "remaining_mm"}
    return len(fields) if "id" in fields and has_results and fields & {"year", "date"} else 0


def result_of(text: str) -> Result | None:
    """What a result's cell means. "N/I" and "OK" mean nothing for certain, so they give None."""
    key = word_key(text) if len(text) <= 100 else ""
    if "?" in text:
        return None
    return next((result for result, pattern in _PATTERNS.items() if pattern.fullmatch(key)), None)


def tells_of_a_finding(text: str) -> bool:
    """Whether free text mentions a crack, a repair or the like, other than to deny it."""
    lower = text.casefold()
    return bool(_FINDING.search(lower) and _FINDING.search(_DENIAL.sub(" ", lower)))


def tells_of_no_inspection(text: str) -> bool:
    return bool(_NOT_SEEN.search(text.casefold()))
