"""A cell's text under its number format: every digit of the value, with the words that the format adds.

A unit or a sign such as > changes what a number means, and is kept. Rounding, grouping, padding and the
currency do not, and are left out.
"""

import re
from functools import lru_cache

from genrbi.readers.cells import Exact
from genrbi.readers.workbooks.dates import duration_text, serial_text
from genrbi.readers.workbooks.format_codes import Section, literal, sections_of

_CURRENCY = re.compile(
    r"[A-Z]{0,2}[$¢£¤¥￥\u20a0-\u20cf]"
    r"|AED|AUD|BRL|CAD|CHF|CNY|CZK|DKK|EUR|GBP|HKD|HUF|IDR|INR|ISK|JPY|KRW|MXN|MYR|NGN|NOK|NZD|PLN|QAR|RMB|RON"
    r"|RUB|SAR|SEK|SGD|THB|TRY|TWD|USD|ZAR"
    r"|(?:[Kk]r|S?Fr|Rs|Rp|руб|р|лв|грн)\.?|zł|Kč|lei|[Ee]uros?|円|元|฿"
)
# These may also be a unit or the start of an id, so they are currencies only beside grouped thousands.
_PERHAPS_CURRENCIES = ("R", "RM", "TL", "Ft")
_NO_CENTS = re.compile(r"[.,]?-{1,2}\s*$")
# What stands after a number that is shown in thousands, millions or billions.
_MAGNITUDES = {1: "k|t|tsd|thousand", 2: "mm?|mn|mio|mill|mln|million", 3: "bn?|mrd|billion"}
_GENERAL = Section("number")


def _without_currency(text: str, is_grouped: bool = True) -> str:
    word = text.strip()
    return "" if _CURRENCY.fullmatch(word) or (is_grouped and word in _PERHAPS_CURRENCIES) else text


def _is_only_dashes(text: str) -> bool:
    """Accountants write zero as a dash, beside any currency."""
    return not _without_currency(re.sub("[-–—]", "", text)).strip()


def _digits(value: float, section: Section) -> str:
    """An id typed as 0012 or 12-034 is often a whole number under the format 0000 or 00-000."""
    plain = f"{value:.15g}"
    if not plain.isdigit() or any(token[0] in "./GgEe" for token in section.digits):
        return plain
    left = list(plain.zfill(section.digits.count("0")))
    shown = []
    for token in reversed(section.digits):
        if token in ("0", "#", "?"):
            shown.append(left.pop() if left else "")
        elif literal(token).strip() not in ("", ",", ".", "'", "’"):
            shown.append(literal(token))
    return "".join([*left, *reversed(shown)])


def _words_round(section: Section, is_negative: bool) -> tuple[str, str]:
    """The text before and after a number, without the currency and the format's way of writing a minus."""
    before = section.before
    after = _NO_CENTS.sub("", section.after)
    if is_negative:
        before = re.sub(r"[-−(]", "", before)
        after = after.replace(")", "") if "(" in section.before else after
    is_grouped = "," in section.digits
    return _without_currency(before, is_grouped), _without_currency(after, is_grouped)


def _names_magnitude(after: str, thousands: int) -> bool:
    magnitude = _MAGNITUDES.get(thousands, "")
    return bool(re.fullmatch(rf"\s*(?:(?i:{magnitude})\.?)?\s*(?:{_CURRENCY.pattern})?\s*", after))


def _number_text(value: float, section: Section) -> Exact:
    if value == 0 and _is_only_dashes(section.before + section.after):
        return Exact("0")
    before, after = _words_round(section, value < 0)
    if section.is_percent:
        value *= 100
    if section.thousands and _names_magnitude(after, section.thousands):
        after = ""
    elif section.thousands:
        value /= 1000**section.thousands
    return Exact(" ".join(f"{before}{_digits(value, section)}{after}".split()))


def _words_text(value: float, section: Section) -> str:
    """A format that shows nothing still holds its number."""
    words = " ".join(section.before.split())
    if _is_only_dashes(words):
        return Exact(f"{value:.15g}")
    # The decimal mark of a typed word is in doubt, as in any text.
    return words if re.search("[.,]", words) else Exact(words)


def _is_plain(section: Section) -> bool:
    """Whether a section only rounds and groups, as most do."""
    digits = "".join(section.digits).lower()
    only_rounds = bool(re.fullmatch(r"general|[#,]*0?(\.[0#]*)?(e[+-]0+)?", digits))
    return section.kind == "number" and only_rounds and not (section.before or section.after)


class NumberFormat:
    """A format's code, ready to show values.

    Examples
    --------
    >>> NumberFormat('0" months"').number(720.5, dates_from_1904=False)
    '720.5 months'
    >>> NumberFormat('#,##0.00 "€"').number(1250, dates_from_1904=False)
    '1250'
    """

    def __init__(self, code: str) -> None:
        sections = sections_of(code)
        self._for_numbers = [section for section in sections if section.kind != "text"] or [_GENERAL]
        self._for_text = next((section for section in sections if section.kind == "text"), _GENERAL)
        self._is_plain = all(map(_is_plain, self._for_numbers))
        self._adds_to_text = bool(self._for_text.before.strip() or self._for_text.after.strip())

    def _section(self, value: float) -> Section:
        """Without conditions, the sections are for positive numbers, negative ones and zero."""
        sections = self._for_numbers
        if not any(section.condition for section in sections):
            index = 1 if value < 0 else 2 if value == 0 else 0
            return sections[index if index < len(sections) else 0]
        for index, section in enumerate(sections):
            if section.condition:
                applies = section.condition(value)
            elif index == 0:
                applies = value > 0
            else:
                applies = value < 0 or index > 1 or len(sections) == 2
            if applies:
                return section
        return _GENERAL

    def number(self, value: float, dates_from_1904: bool) -> str:
        if self._is_plain:
            return Exact(f"{value:.15g}")
        section = self._section(value)
        if section.kind == "date":
            return serial_text(value, dates_from_1904)
        if section.kind == "duration":
            return duration_text(value)
        if section.kind == "words":
            return _words_text(value, section)
        return _number_text(value, section)

    def text(self, text: str) -> str:
        if not (self._adds_to_text and text):
            return text
        before = _without_currency(self._for_text.before, is_grouped=False)
        after = _without_currency(self._for_text.after, is_grouped=False)
        return f"{before}{text}{after}".strip()


@lru_cache(maxsize=1024)
def number_format(code: str) -> NumberFormat:
    return NumberFormat(code)


def built_in_code(number: int) -> str:
    """The formats that a file gives only by number. Those that add no words are as good as General."""
    if number in (9, 10, 67, 68):
        return "0%"
    if number in (46, 79):
        return "[h]:mm:ss"
    is_date = 14 <= number <= 22 or 27 <= number <= 36 or number in (45, 47) or 50 <= number <= 58 or 71 <= number <= 81
    return "yyyy-mm-dd" if is_date else "General"
