"""Numbers as people write them. Whether `1,234` is about one or about a thousand is never guessed."""

import re
import unicodedata
from collections import Counter
from collections.abc import Iterable
from dataclasses import dataclass
from typing import NamedTuple

from scenarios.tables.spelling import quoted
from scenarios.tables.unit_words import CURRENCIES

_CURRENCY = "|".join(map(re.escape, CURRENCIES))
_NUMBER = re.compile(
    rf"(?P<sign>[-+]?) ?(?P<currency>(?:{_CURRENCY})?) ?(?P<inner_sign>-?) ?"
    r"(?P<digits>[.,]?[0-9](?:[0-9.,' _]*[0-9])?[.,]?)(?:e(?P<exponent>[-+]?[0-9]{1,3}))?"
    r" ?(?P<unit>(?:[^\W\d_]|[$€£¥%×/])[^-+]*)?(?P<last_sign>-?)",
    re.IGNORECASE,
)
_PLAIN = re.compile(r"-?(?:[0-9]+|0\.[0-9]+|[0-9]+\.(?:[0-9]{1,2}|[0-9]{4,}))")
_BRACKETED = re.compile(rf"((?:{_CURRENCY})?) ?\((.*)\)(.*)", re.IGNORECASE)
_TYPOGRAPHY = str.maketrans("−–’", "--'")
_LONGEST = 80


def _grammar(decimal: str, thousands: str) -> re.Pattern[str]:
    grouped = rf"[1-9]\d{{0,2}}([{thousands}' _])\d{{3}}(?:\1\d{{3}})*"
    in_lakhs = r"|[1-9]\d?(?:,\d\d)+,\d{3}" if thousands == "," else ""
    return re.compile(rf"(?:\d*|{grouped}{in_lakhs})(?:[{decimal}]\d*)?")


_GRAMMARS = {".": _grammar(".", ","), ",": _grammar(",", ".")}
_TO_PLAIN = {".": str.maketrans("", "", ",' _"), ",": str.maketrans(",", ".", ".' _")}
_MARK_NAMES = {".": "point", ",": "comma"}


class Unreadable(ValueError):
    """A cell that cannot be read. Its arguments are the message and the remedy."""


class Written(NamedTuple):
    """A number taken apart. `readings` has its plain digits for each decimal mark that could be meant."""

    readings: dict[str, str]
    exponent: int
    unit: str

    @property
    def is_ambiguous(self) -> bool:
        return len(set(self.readings.values())) > 1


def take_apart(text: str) -> Written | None:
    if len(text) > _LONGEST:
        return None
    if _PLAIN.fullmatch(text):
        return Written({".": text} if "." in text else {".": text, ",": text}, 0, "")
    if not text.isascii():
        # Full-width digits are digits, but a raised footnote mark is not.
        if any(unicodedata.category(character) == "No" for character in text):
            return None
        text = unicodedata.normalize("NFKC", text).translate(_TYPOGRAPHY)
    if bracketed := _BRACKETED.fullmatch(text):
        text = "-" + "".join(bracketed.groups())
    match = _NUMBER.fullmatch(text)
    if not match or len(sign := match["sign"] + match["inner_sign"] + match["last_sign"]) > 1:
        return None
    digits = match["digits"]
    readings = {
        mark: sign + digits.translate(_TO_PLAIN[mark])
        for mark, grammar in _GRAMMARS.items()
        if grammar.fullmatch(digits)
    }
    if match["exponent"] and len(readings) > 1:
        readings = {mark: plain for mark, plain in readings.items() if mark in digits} or readings
    unit = f"{match['currency']} {match['unit'] or ''}".strip()
    return Written(readings, int(match["exponent"] or 0), unit) if readings else None


@dataclass(frozen=True)
class Notation:
    """A file's decimal mark, and a number in it that shows so. No mark means that nothing does."""

    mark: str | None = None
    evidence: str | None = None

    @classmethod
    def of(cls, cells: Iterable[object], default: str | None = None) -> "Notation":
        votes: Counter[str] = Counter()
        examples: dict[str, str] = {}
        for cell, count in Counter(c for c in cells if isinstance(c, str) and ("." in c or "," in c)).items():
            if (written := take_apart(cell)) and len(written.readings) == 1:
                (mark,) = written.readings
                votes[mark] += count
                examples.setdefault(mark, cell)
        if not votes:
            return cls(default)
        mark = votes.most_common(1)[0][0]
        return cls(mark, examples[mark])

    def value(self, text: str, written: Written, shift: int = 0) -> float:
        """The number times ten to the power `shift`, rounded as if it had been typed that way."""
        if self.mark in written.readings:
            plain = written.readings[self.mark]
        elif written.is_ambiguous:
            small, large = sorted(written.readings.values(), key=lambda reading: abs(float(reading)))
            raise Unreadable(
                f"{quoted(text)} is ambiguous: it is {float(small):g} or {large}, and no other number here "
                "shows whether the mark is a decimal mark or a thousands separator.",
                f"Write {large}, or {text}0 with a fourth decimal.",
            )
        elif self.mark and self.evidence:
            raise Unreadable(
                f"{quoted(text)} does not go with the decimal {_MARK_NAMES[self.mark]} of "
                f"{quoted(self.evidence)} in the same file.",
                "Use one decimal mark throughout.",
            )
        else:
            plain = next(iter(written.readings.values()))
        return float(f"{plain}e{written.exponent + shift}") + 0.0
