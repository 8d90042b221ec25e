"""What free text beside a result tells of: a finding, or work that was not done in full."""

import re

_BAD_NEWS = (
    r"(?:(?:micro)?crack(?:s|ed|ing)?|indications?|defects?|flaws?|repair(?:s|ed)?|ground out|grinding|flooded"
    r"|leak(?:s|ing|age)?|fractured?|anomal(?:y|ies)|through[- ](?:wall|thickness)|reject(?:ed|able)?|severed|parted"
    r"|ruptured?|torn|fissures?|holed|perforat(?:ed|ion)|\d\s?mm (?:long|deep))"
)
_FINDING = re.compile(rf"(?<![a-z]){_BAD_NEWS}\b")
# "No other cracks" and "no access, crack suspected" deny nothing.
_NO_DENIAL = "new|further|other|additional|more|change|growth|access|acceptable"
_DENIAL = re.compile(
    rf"\b(?:no|nil|not|without|free (?:of|from))[ _](?:(?!{_NO_DENIAL})[a-z]+ ){{0,2}}{_BAD_NEWS}"
    rf"(?: (?:or )?{_BAD_NEWS})*|{_BAD_NEWS}[- ]free"
)
_EXCEPTION = re.compile(r"\b(?:except|apart from|other than|but for)\b")
_THROUGH = re.compile(r"through[- ](?:wall|thickness|crack)|flooded|leak|severed|parted|holed|perforat")

_CLAUSE = re.compile(r"[^,;.\n]+")
_COATING = re.compile(r"\b(?:coating|paint|paintwork|topcoat)s?\b")
_ONLY_OF_COATING = re.compile(
    r"(?:\W*\b(?:(?:coating|paint|paintwork|topcoat|crack|defect|repair)s?|cracked|cracking|repaired|flaking|flaked"
    r"|peeling|blister(?:s|ed|ing)|chalking|crazed|damaged?|worn|minor|light|slight(?:ly)?|local(?:ly)?|some|badly"
    r"|noted|observed|seen|only|and|the|is|was|has|in|of)\b)+\W*"
)
_STEEL = re.compile(r"weld|\btoe|\bhaz\b|steel|metal|plate|brace|chord|rust|stain|under|beneath|below|also|\btoo\b|\?")

_EXTENT = (
    r"(?:weld|toe|side|length|circumference|o.?clock|access|inspect|examin|scan|test|survey|cover|reach|complet"
    r"|clean|visible|visual|cvi|gvi|extent)"
)
_A_PART = (
    r"(?:(?<![\d.,])\d\d?(?:[.,]\d+)? ?(?:%|per ?cent)|\b(?:only|half|part|thirds?|quarters?|limited|restricted|poor"
    r"|difficult|reduced|blocked|hindered|prevented)\b|\b[1-3]/[2-4]\b|\b\d+ ?(?:mm |m )?(?:out )?of \d+)"
)
_NOT_IN_FULL = re.compile(
    r"\b(?:not|never|\w+n['’]t|cannot|unable to) (?:(?:be|been|fully|all|completely|entirely|100 ?%) ){0,3}"
    r"(?:inspect|examin|clean|access|done|test|scan|survey|reach|complet|visible|cover|remov|gaug|carried|perform)"
    r"|\bno access|[ui]naccessible|uninspect|\bpartial(?!\W+(?:joint )?pen)|\bpartly|incomplete|(?<!un)obstruct"
    r"|obscur|hidden (?:by|behind|under)|(?:poor|low|bad|zero) vis|abort|abandon|inconclusive|spot check"
    rf"|{_A_PART}[^;.]{{0,40}}\b{_EXTENT}|\b{_EXTENT}[^;.]{{0,40}}{_A_PART}"
)
# "Anode partly depleted" says nothing of the inspection, but "Anode blocks half of the weld" does.
_PROTECTION = re.compile(r"\b(?:coating|paint|anode|rust)")
_IN_THE_WAY = re.compile(
    r"weld|toe|access|inspect|examin|scan|test|gaug|reach|remov|clean|obs[ct]|hid|block|prevent|restrict|limit|due to"
    r"|because|abort|abandon|inconclusive"
)
_LATER = (
    "(?:planned|pending|proposed|recommended|required|scheduled|deferred|postponed|cancell?ed|outstanding|awaiting)"
)
_STILL_TO_DO = re.compile(
    rf"^\W*{_LATER}|(?<!no )(?<!further )\b(?:repair|renewal|grinding|re-?coating|work) (?:is |still )?{_LATER}"
    r"|\btemporary|\b(?:to be|not|not yet) (?:done|repaired|ground|renewed|re-?coated)|\bnot yet\W*$"
    r"|touch(?:ed)?.?up|\bin part\b|\bspot (?:re)?(?:coat|paint)|(?<![\d.])\d\d? ?% of"
)

_ASKS_OF_A_CRACK = re.compile(r"crack|defect|flaw|indication|flooded|leak")
_IS_NO_FINDING = re.compile(r"free|\bno\b|life|year|cost|detecta|critical|allow|accept|limit|initial|growth|check|test")
_YES = re.compile(r"y|yes|true|x")
_ABOVE_ZERO = re.compile(r"0*[.,]?0*[1-9][\d.,]*\s*[a-z]{0,4}")
_ASKS_OF_EXTENT = re.compile(r"coverage|extent|access|inspected|examined|scanned|cleaned|complet")
_IS_NO_EXTENT = re.compile(r"coat|paint|growth|rust|corrosion|anode|\bby\b|length|mm|date|year|group|\bnot?\b|inaccess")
_SHORT_OF_ALL = re.compile(
    r"n|no|false|none|part|half|limited|restricted|poor|0[.,]\d+|(?!1$)[<~ ]*\d\d?(?:[.,]\d+)? ?%?"
)
_LONGEST_CLAUSE = 200


def _without_coating_faults(text: str) -> str:
    """A cracked coating is no cracked weld. But paint cracks over a cracked toe, so any word of the steel keeps it."""
    if not _COATING.search(text) or _STEEL.search(text):
        return text

    def kept(clause: re.Match[str]) -> str:
        is_short = len(clause[0]) <= _LONGEST_CLAUSE
        return "" if is_short and _COATING.search(clause[0]) and _ONLY_OF_COATING.fullmatch(clause[0]) else clause[0]

    return _CLAUSE.sub(kept, text)


def tells_of_a_finding(text: str) -> bool:
    """Whether free text mentions a crack, a repair or the like, other than to deny it."""
    lower = text.casefold()
    if not _FINDING.search(lower):
        return False
    return bool(_EXCEPTION.search(lower) or _FINDING.search(_without_coating_faults(_DENIAL.sub(" ", lower))))


def tells_of_a_through_crack(text: str) -> bool:
    return bool(_THROUGH.search(_DENIAL.sub(" ", text.casefold())))


def tells_of_part_only(text: str) -> bool:
    """Whether free text says that the work was not done, or did not reach the whole of the weld."""
    lower = text.casefold()
    if _PROTECTION.search(lower) and not _IN_THE_WAY.search(lower):
        lower = _CLAUSE.sub(lambda clause: "" if _PROTECTION.search(clause[0]) else clause[0], lower)
    return bool(_NOT_IN_FULL.search(lower))


def tells_of_work_to_do(text: str) -> bool:
    """Whether a repair, a renewal or a new coating may not have been made yet, or not all over."""
    return bool(_STILL_TO_DO.search(text.casefold()))


def answers_with_a_finding(header: str, cell: str) -> bool:
    """Whether a cell is a yes under a header such as "Cracked?", or a size under one such as "Flaw height"."""
    question = header.casefold()
    if not _ASKS_OF_A_CRACK.search(question) or _IS_NO_FINDING.search(question):
        return False
    return bool(_YES.fullmatch(cell.casefold()) or _ABOVE_ZERO.fullmatch(cell.casefold()[:_LONGEST_CLAUSE]))


def answers_with_part_only(header: str, cell: str) -> bool:
    """Whether a cell is a 60 under a header such as "Coverage (%)", or a no under one such as "Accessible"."""
    question = header.casefold()
    if not _ASKS_OF_EXTENT.search(question) or _IS_NO_EXTENT.search(question):
        return False
    return bool(_SHORT_OF_ALL.fullmatch(cell.casefold()))
