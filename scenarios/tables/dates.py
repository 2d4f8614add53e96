"""Dates as people write them."""

import datetime
import re
import unicodedata

_MONTHS = "january february march april may june july august september october november december"
_MONTH_NUMBER = {
    spelling: number
    for number, name in enumerate(_MONTHS.split(), 1)
    for spelling in (name, name[:3], name[:4])
}
_TIME = re.compile(r"[ t,]+\d{1,2}:\d\d(:\d\d(\.\d+)?)? ?([ap]m)? ?(z|utc|[-+]\d\d:?\d\d)?$")
_QUARTER = re.compile(r"(\d{4})[ -]?q([1-4])|q([1-4])[ /-]?(\d{4})")

DAY_FIRST, MONTH_FIRST = "day first", "month first"


def read_date(text: str) -> dict[str, datetime.date]:
    """The date under each order of day and month in which it exists. Its year must have four digits."""
    text = _TIME.sub("", unicodedata.normalize("NFKC", text[:60]).casefold())
    if quarter := _QUARTER.fullmatch(text):
        text = f"{quarter[1] or quarter[4]}-{3 * int(quarter[2] or quarter[3]) - 2}"
    elif re.fullmatch(r"(19|20)\d{6}", text):
        text = f"{text[:4]}-{text[4:6]}-{text[6:]}"
    parts = re.split(r"[ ,./-]+", re.sub(r"(?<=\d)(st|nd|rd|th)\b", "", text).rstrip("."))
    if not 2 <= len(parts) <= 3 or not all(re.fullmatch("[0-9]+", p) or p in _MONTH_NUMBER for p in parts):
        return {}
    year_first = len(parts[0]) == 4 and parts[0].isdigit()
    year = parts.pop(0 if year_first else -1)
    if len(year) != 4 or not year.isdigit():
        return {}
    if len(parts) == 1:
        orders = dict.fromkeys((DAY_FIRST, MONTH_FIRST), (parts[0], "1"))
    elif year_first or not all(part.isdigit() for part in parts):
        month, day = parts[::-1] if parts[1] in _MONTH_NUMBER else parts
        orders = dict.fromkeys((DAY_FIRST, MONTH_FIRST), (month, day))
    else:
        orders = {DAY_FIRST: (parts[1], parts[0]), MONTH_FIRST: (parts[0], parts[1])}
    dates = {order: _date(year, month, day) for order, (month, day) in orders.items()}
    return {order: date for order, date in dates.items() if date}


def _date(year: str, month: str, day: str) -> datetime.date | None:
    try:
        return datetime.date(int(year), _MONTH_NUMBER.get(month) or int(month), int(day))
    except (ValueError, OverflowError):
        return None
