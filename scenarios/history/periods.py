"""The periods by which a history is dated: days, weeks, months, quarters, halves and years."""

import datetime
import re
import unicodedata
from functools import lru_cache
from typing import NamedTuple

from scenarios.tables.cells import text_of
from scenarios.tables.dates import DAY_FIRST, MONTH_FIRST, read_date
from scenarios.tables.grid import Cell, Uncalculated

SPLIT_YEARS = "split years"
"""2005/06 is June 2005, or the year that runs into 2006. Its column decides, as for day or month first."""
ORDERS = (SPLIT_YEARS, DAY_FIRST, MONTH_FIRST)

_YEAR = r"((?:18|19|20|21)\d\d)"
_WORDS = (
    "est|estimated?|prov|provisional|prel|prelim|preliminary|proj|projected|fc|fcst|forecast|rev|revised|ytd"
)
_MARK = re.compile(
    rf"(?<=\d)(?: ?(?:[*†‡#]+|(?<= )\d\)|\([^()]*\)|\[[^\[\]]*\]|(?:{_WORDS}|actual|[efpra])\.?))+$"
)
_RAISED = re.compile(r"[¹²³⁰-⁾ᵃ-ᶻ]+")
_WHOLE_YEAR = re.compile(rf"(?:(?:fy|cy|year|yr) ?)?{_YEAR}(?:[ -]?m13)?")
_SPLIT_YEAR = re.compile(rf"(?:fy ?)?{_YEAR} ?[/–-] ?(\d\d|\d{{4}})")
_LETTERS = {"m": 1, "q": 3, "k": 3, "t": 3, "h": 6, "s": 6, "w": 0}
"""The months in each kind of period. A week has its own rule."""
_NAMES = {"month": "m", "quarter": "q", "qtr": "q", "half": "h", "week": "w", "wk": "w"}
_PART = r"(?:([mqkthsw]) ?(\d\d?)|(\d)(?:st|nd|rd|th)? ?([qhts]))"
_PART_LAST = re.compile(rf"{_YEAR}[ ,:/._-]*{_PART}")
_PART_FIRST = re.compile(rf"{_PART}[ ,:/._-]*{_YEAR}")


class Period(NamedTuple):
    """Its first day under each order in which it exists. `marked` if a footnote or the like follows it."""

    starts: dict[str, datetime.date]
    months: int = 1
    marked: bool = False

    @property
    def is_year(self) -> bool:
        return self.months == 12


def period_of(cell: Cell) -> Period | None:
    if isinstance(cell, datetime.date):
        return _same_in_any_order(datetime.date(cell.year, cell.month, cell.day))
    if isinstance(cell, bool | Uncalculated) or (isinstance(cell, float) and not cell.is_integer()):
        return None
    text = text_of(cell)
    return _from_text(text) if 4 <= len(text) <= 60 else None


def _same_in_any_order(start: datetime.date, months: int = 1) -> Period:
    return Period(dict.fromkeys((DAY_FIRST, MONTH_FIRST), start), months)


@lru_cache(maxsize=20_000)
def _from_text(written: str) -> Period | None:
    text = unicodedata.normalize("NFKC", _RAISED.sub("*", written)).casefold()
    # A bracket may hold the period's own part, as in 2017 (Q1).
    period = _unmarked(re.sub(r"\(([a-z][^()]*)\)", r"\1", text))
    if period is None and (mark := _MARK.search(text)):
        period = _unmarked(text[: mark.start()])
        return period and period._replace(marked=True)
    return period


def _unmarked(text: str) -> Period | None:
    if year := _WHOLE_YEAR.fullmatch(text):
        start = datetime.date(int(year[1]), 1, 1)
        return Period(dict.fromkeys(ORDERS, start), months=12)
    text = re.sub(rf"\b({'|'.join(_NAMES)})\b", lambda name: _NAMES[name[1]], text)
    if part := _PART_LAST.fullmatch(text):
        return _part_of_year(int(part[1]), part[2] or part[5], int(part[3] or part[4]))
    if part := _PART_FIRST.fullmatch(text):
        return _part_of_year(int(part[5]), part[1] or part[4], int(part[2] or part[3]))
    if re.fullmatch(r"\d{4}[.,]\d", text):  # A level such as 1920.4.
        return None
    spelt = re.sub(
        r"(?<=[a-z]{3})(?=\d)|(?<=\d)(?=[a-z]{3})", " ", re.sub(rf"^{_YEAR}(\d\d)$", r"\1-\2", text)
    )
    starts = {order: date for order, date in read_date(spelt).items() if 1800 <= date.year <= 2200}
    if (split := _SPLIT_YEAR.fullmatch(text)) and int(split[2]) in (
        int(split[1]) + 1,
        (int(split[1]) + 1) % 100,
    ):
        starts[SPLIT_YEARS] = datetime.date(int(split[1]), 1, 1)
    return Period(starts) if starts else None


def _part_of_year(year: int, letter: str, number: int) -> Period | None:
    if letter == "w":
        # The Thursday, which lies in the week's own year.
        thursday = datetime.date.fromisocalendar(year, 1, 4) + datetime.timedelta(weeks=number - 1)
        return _same_in_any_order(min(thursday, datetime.date(year, 12, 31))) if 1 <= number <= 53 else None
    month = (number - 1) * _LETTERS[letter] + 1
    return _same_in_any_order(datetime.date(year, month, 1), _LETTERS[letter]) if 1 <= month <= 12 else None


def joined(year: Cell, part: Cell, letter: str = "") -> str | None:
    """One period from a year and a part of it, such as `Mar`, `Q2`, or 3 under the `letter` of its kind."""
    period = period_of(year)
    if period is None or not period.is_year:
        return None
    text = text_of(part)
    whole = f"{period.starts[DAY_FIRST].year} {letter if text.isdigit() else ''}{text}"
    return whole if (letter or not text.isdigit()) and period_of(whole) else None


def letter_for(heading: str) -> str:
    """`m` for the heading `Month`. Empty if it names no part of a year."""
    return (_NAMES | {"mon": "m", "mth": "m", "m": "m", "q": "q"}).get(heading.removesuffix("no"), "")
