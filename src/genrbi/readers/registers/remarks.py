"""What free text beside a result tells of: a finding, or work that was not done in full."""

import re

from genrbi.inspection.techniques import Technique, technique_of
from genrbi.readers.registers.log_words import result_of

_BAD_NEWS = (
    r"(?:(?:micro)?crack(?:s|ed|ing)?|crks?|indications?|linear ind|defects?|flaws?|repair(?:s|ed)?|ground out|grinding"
    r"|flooded|water in|water (?:\w+ )?in(?:side|gress)|weep(?:s|ing)?|seep(?:s|ing|age)?|stop[- ]?holes?"
    r"|(?:no|not) (?:further )?(?:grow(?:th|n)|changed?|propagation) since|leak(?:s|ing|age)?"
    r"|fractured?|anomal(?:y|ies)|through[- ](?:wall|thickness)"
    r"|reject(?:ed|able)?|severed|parted|ruptured?|torn|tear(?:s|ing)?|split|fissures?|holed|hole in|perforat(?:ed|ion)"
    r"|discontinuit(?:y|ies)|lack of fusion|suspect(?:ed)?|(?:weld|brace|member|chord) (?:is |has )?(?:broken|failed)"
    r"|(?:brace|member) (?:is )?missing|bubbles (?:from|at)"
    r"|(?<![a-z] )fail(?:ed)?(?! to)|\d\s?mm (?:long|deep))"
)
_FINDING = re.compile(rf"(?<![a-z]){_BAD_NEWS}\b")
# "No other cracks", "no access, crack suspected", "not repaired" and "not crack free" deny nothing.
_NO_DENIAL = "new|further|other|additional|more|change|growth|access|acceptable|free"
_DENIAL = re.compile(
    r"\b(?:no|nil|not(?! (?:\w+ )?(?:repaired|ground|\w+[- ]free))|without|(?<!not )free (?:of|from))[ _]"
    rf"(?:(?!{_NO_DENIAL})[a-z]+ ){{0,2}}{_BAD_NEWS}(?: (?:or )?{_BAD_NEWS})*|(?<!not )\b{_BAD_NEWS}[- ]free"
)
_EXCEPTION = re.compile(r"\b(?:except|apart from|other than|but for)\b")
_THROUGH = re.compile(r"through[- ](?:wall|thickness|crack)|flooded|leak|severed|parted|holed|perforat")

_CLAUSE = re.compile(r"[^,;.\n]+")
_COATING = re.compile(r"\b(?:coating|paint|paintwork|topcoat)s?\b")
_ONLY_OF_COATING = re.compile(
    r"(?:\W*\b(?:(?:coating|paint|paintwork|topcoat|crack|defect|repair)s?|cracked|cracking|repaired|flaking|flaked"
    r"|peeling|blister(?:s|ed|ing)|chalking|crazed|damaged?|worn|minor|light|slight(?:ly)?|local(?:ly)?|some|badly"
    r"|hairline|fine|places|areas?|noted|observed|seen|found|only|and|the|is|was|has|in|of|at|\d+|o.?clock)\b)+\W*"
)
_STEEL = re.compile(r"weld|\btoe|\bhaz\b|steel|metal|plate|brace|chord|rust|stain|under|beneath|below|also|\btoo\b|\?")

_SOUND_STEEL = re.compile(r"\b(?:weld|steel|toe)s? (?:is |are )?(?:ok|sound|intact|good|fine|unaffected)\s*(?:[,;.]|$)")

# Shortfalls are worded in too many ways to list. So any word of access or extent counts, unless it is of this kind.
_IN_FULL = re.compile(
    r"\b(?:(?:full|fully|good|easy|easily|complete|rope|diver|rov|scaffold|boat|ladder|100 ?%) (?:access\w*|coverage)"
    r"|(?:access|coverage)\W+(?:good|ok|full|easy|100 ?%|by|via)|no (?:access )?(?:restrict|limit|obstruct)\w*"
    r"|unrestricted|unobstructed|third.party|(?:first|second|third|fourth) quarter|partial\W+(?:joint )?pen\w*"
    r"|within (?:\w+ )?limits?|(?:marine )?growth (?:removed|cleaned)|part of (?:the )?(?:\w+ )?campaign)"
)
_HEDGE = re.compile(r"\b(?:no|not|non|without|lack|than|under|almost|nearly|need\w*|requir\w*)\b|n['’]t|<")
_THE_WORK = (
    r"(?:insp|examin|clean|done|test|scan|survey|complet|visible|seen|check|view|cover|remov|gaug|carried|perform"
    r"|possible|get|100)"
)
_EXTENT = (
    r"(?:weld|toe|side|length|circumference|o.?clock|heel|crown|saddle|insp|examin|scan|test|survey|cover|complet|done"
    r"|check|seen|clean|visible|visual|cvi|gvi|extent)"
)
_A_SHARE = (
    r"(?:(?<![\d.,])\d\d?(?:[.,]\d+)? ?(?:%|pct)|(?<!100)(?<!100 )per ?cent|(?<!\d)(?!360)\d{2,3} ?(?:°(?! ?[cf])|deg)"
    r"|(?:<|than|almost|nearly) ?100|\b[1-7]/[2-8]\b|\b(?:half|thirds?|quarters?)\b"
    r"|\b[\d.]{1,8} ?(?:mm |m )?(?:out )?of\b)"
)
_A_PART = rf"(?:{_A_SHARE}|\b(?:only|part|most|some|section|portion|poor|difficult|reduced|except|apart from)\b)"
_NOT_IN_FULL = re.compile(
    r"access|reach|coverage|restrict|\blimit|obstruct|obscur|block|hinder|prevent|hidden|conceal|buried|behind"
    r"|covered (?:by|in|with)|in the way|uninspect|\bpartial|\bpartly|incomplete|missed|omitted|exclud|skipped"
    r"|remainder|abort|abandon|inconclusive|invalid|(?:spot|sample) check|to be re-?(?:insp|test|scan|done|peat)"
    r"|(?:poor|low|bad|zero) (?:vis|surface)|through (?:the )?(?:coating|paint)|out of cal|equipment fa"
    r"|postponed|deferred|cancell?ed|wrong (?:weld|node|joint|member|location|side|probe|spot)|uncalib|not calib"
    r"|fail\w* (?:\w+ )?calib|calib\w* (?:\w+ )?(?:fail|expired|overdue)|(?:probe|instrument|yoke) (?:fail|fault)"
    r"|(?:heel|crown|saddle|side|toe) n/a|\d ?(?:o.?clock )?(?:to|-|–) ?\d\d? ?o.?clock"
    r"|\binstead\b|in lieu|in place of|rather than|substitut|not working|(?:video|camera|photo\w*) only|copied from"
    r"|carried (?:over|forward)|re-?inspection (?:is )?(?:required|needed)|^\W*(?:to be confirmed|tbc)\b"
    r"|(?:top|bottom|upper|lower) half|heavy (?:marine )?growth"
    rf"|\b(?:not|never|\w+n['’]t|cannot|unable to|failed to) (?:(?:be|been|able|to|yet|all|\w+ly) ){{0,3}}{_THE_WORK}"
    rf"|{_A_PART}[^;.]{{0,40}}\b{_EXTENT}|\b{_EXTENT}[^;.]{{0,40}}{_A_PART}|{_A_SHARE} only"
    r"|^\W*(?:approx\W*|about )?\d\d? ?%\W*$"
)
# "Anode partly depleted" says nothing of the inspection, but "Anode blocks half of the weld" does.
_PROTECTION = re.compile(r"\b(?:coating|paint|anode|rust|growth)")
_IN_THE_WAY = re.compile(
    r"weld|toe|access|insp|examin|scan|test|gaug|reach|remov|clean|obs[ct]|hid|block|prevent|restrict|limit|due to"
    r"|because|abort|abandon|inconclusive|through|behind|covered|in the way|heavy (?:marine )?growth"
)
_BY_EYE = re.compile(r"\bvisibl[ey]\b(?= (?:\w+ )?(?:crack|defect|ind|flaw|anomal|find))|\b(?:video|camera|by eye)\b")
_WORDS = re.compile(r"flooded member|general visual|close visual|[a-z]+")
_WEAK_TECHNIQUES = (Technique.FLOODED_MEMBER, Technique.GENERAL_VISUAL, Technique.CLOSE_VISUAL)
_LATER = (
    "(?:planned|pending|proposed|recommended|required|scheduled|deferred|postponed|cancell?ed|outstanding|awaiting)"
)
_STILL_TO_DO = re.compile(
    rf"^\W*{_LATER}|(?<!no )(?<!further )\b(?:repair|renewal|grinding|re-?coating|work) (?:is |still )?{_LATER}"
    r"|\btemporary|\b(?:to be|not|not yet) (?:done|repaired|ground|renewed|re-?coated)|\bnot yet\W*$"
    r"|touch(?:ed)?.?up|\bin part\b|\bspot (?:re)?(?:coat|paint)|(?<![\d.])\d\d? ?% of|\bpatch|doubler"
    r"|stop[- ]?(?:holes?|drill)|arrest(?:er|or)|\bclamp|\bdrilled|\bwrapp|\b(?:sealed|filled) with"
    r"|(?<!no )\b(?:crack|indication|defect)s? (?:remain|persist|still)|\bstill (?:crack|present|there)"
)
_WORSE_THAN_READ = re.compile(
    r"(?<!no )\b(?:heavy|severe|deep|extensive)(?:ly)? (?:pit|groov|corro|wast|thinn)|knife.edge"
    r"|\b(?:incl\w*|with|over|through)\.? (?:the )?(?:coating|paint|scale)"
)

_ASKS_OF_A_CRACK = re.compile(r"crack|defect|flaw|indication|flooded|leak")
_ASKS_OF_A_RESULT = re.compile(r"result|finding|outcome|status|action|remark|comment|note")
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
    if not _COATING.search(text) or _STEEL.search(_SOUND_STEEL.sub(" ", text)):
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
    lower = " ".join(lower.split())
    return bool(_EXCEPTION.search(lower) or _FINDING.search(_without_coating_faults(_DENIAL.sub(" ", lower))))


def tells_of_a_through_crack(text: str) -> bool:
    return result_of(text) == "through" or bool(_THROUGH.search(_DENIAL.sub(" ", text.casefold())))


def tells_of_a_thinner_plate(text: str) -> bool:
    """Whether free text says that there is less steel than a reading shows."""
    return bool(_WORSE_THAN_READ.search(text.casefold()))


def tells_of_part_only(text: str) -> bool:
    """Whether free text says that the work was not done, or did not reach the whole of the weld."""
    if result_of(text) == "not_inspected":
        return True
    lower = " ".join(text.casefold().split())

    def unless_hedged(found: re.Match[str]) -> str:
        around = f"{lower[max(found.start() - 20, 0) : found.start()]}|{lower[found.end() : found.end() + 20]}"
        is_hedged = any("|" in clause and _HEDGE.search(clause) for clause in _CLAUSE.findall(around))
        return found[0] if is_hedged else " "

    rest = _IN_FULL.sub(unless_hedged, lower)
    if _PROTECTION.search(rest) and not _IN_THE_WAY.search(rest):
        rest = _CLAUSE.sub(lambda clause: "" if _PROTECTION.search(clause[0]) else clause[0], rest)
    return bool(_NOT_IN_FULL.search(rest.replace("approx.", "approx")))


def weakest_technique(text: str) -> str | None:
    """The word for the weakest technique that free text names, if that sees less than MPI or ultrasound does."""
    named = {technique_of(word): word for word in _WORDS.findall(_BY_EYE.sub("visual", text.casefold()))}
    return next((named[technique] for technique in _WEAK_TECHNIQUES if technique in named), None)


def tells_of_work_to_do(text: str) -> bool:
    """Whether a repair, a renewal or a new coating may not have been made yet, or not all over."""
    return bool(_STILL_TO_DO.search(text.casefold()))


def answers_with_a_finding(header: str, cell: str) -> bool:
    """Whether a cell is a yes under a header such as "Cracked?", a size under "Flaw height", or a second result."""
    question = header.casefold()
    if _ASKS_OF_A_RESULT.search(question) and result_of(cell) in ("ground", "through"):
        return True
    if not _ASKS_OF_A_CRACK.search(question) or _IS_NO_FINDING.search(question):
        return False
    return bool(_YES.fullmatch(cell.casefold()) or _ABOVE_ZERO.fullmatch(cell.casefold()[:_LONGEST_CLAUSE]))


def answers_with_part_only(header: str, cell: str) -> bool:
    """Whether a cell is a 60 under a header such as "Coverage (%)", or a no under one such as "Accessible"."""
    question = header.casefold()
    if not _ASKS_OF_EXTENT.search(question) or _IS_NO_EXTENT.search(question):
        return False
    return bool(_SHORT_OF_ALL.fullmatch(cell.casefold()))
