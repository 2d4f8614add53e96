"""Histories whose dates are in two parts: a year, and a month or a quarter beside it or across the top."""

from dataclasses import replace

from scenarios.history.periods import joined, letter_for, period_of
from scenarios.history.table import Lines, QuoteTable, plain_name
from scenarios.tables.cells import text_of
from scenarios.tables.grid import Cell
from scenarios.tables.spelling import fold

_ANY_YEAR = "2001"


def with_whole_dates(history: QuoteTable, wanted: str | None) -> QuoteTable:
    """The history with each date in one cell. A year that is written only once holds until the next."""
    place = history.date_place
    years = [period for _, cells in history.lines if (period := period_of(cells[place]))]
    if not all(period.is_year for period in years):
        return history
    is_named = wanted is not None and fold(wanted) in map(fold, history.headings)
    if not is_named and (parts := _parts_across(history)):
        return _unrolled(history, parts)
    found = _part_beside(history)
    if found is None:
        return history
    part, letter = found
    day = next((p for p, heading in enumerate(history.headings) if plain_name(heading) == "day"), None)
    used = [part] if day is None or letter != "m" else [part, day]
    lines: Lines = []
    year: Cell = ""
    for number, cells in history.lines:
        year = cells[place] or year
        date = joined(year, cells[part], letter) or f"{text_of(year)} {text_of(cells[part])}".strip()
        if len(used) > 1 and (period := period_of(date)):
            date = f"{min(period.starts.values()):%Y-%m}-{text_of(cells[used[1]])}"
        lines.append((number, [date if p == place else "" if p in used else c for p, c in enumerate(cells)]))
    name = " and ".join(history.headings[p] for p in (place, *used))
    headings = [name if p == place else heading for p, heading in enumerate(history.headings)]
    return replace(history, headings=headings, lines=lines)


def _part_beside(history: QuoteTable) -> tuple[int, str] | None:
    """The finest column that holds parts of a year, and the letter of its kind."""
    counts = {}
    for place, heading in enumerate(history.headings):
        cells = {cells[place] for _, cells in history.lines} - {""}
        letter = letter_for(plain_name(heading))
        if plain_name(heading) == "period" and all(text_of(cell).isdigit() for cell in cells):
            letter = {4: "q", 12: "m"}.get(len(cells), "")
        readable = sum(joined(_ANY_YEAR, cell, letter) is not None for cell in cells)
        if place != history.date_place and 2 * readable > len(cells):
            counts[place, letter] = readable
    return max(counts, key=counts.__getitem__, default=None)


def _parts_across(history: QuoteTable) -> dict[int, str]:
    """The columns headed Jan to Dec, or Q1 to Q4. Of both, the months. Each must be there."""
    numbered = {p: f"M{heading}" for p, heading in enumerate(history.headings) if heading.isdigit()}
    named = dict(enumerate(history.headings))
    for headings, months in ((numbered, 1), (named, 1), (named, 3), (named, 6)):
        periods = {p: period_of(joined(_ANY_YEAR, heading) or "") for p, heading in headings.items()}
        parts = {p: headings[p] for p, period in periods.items() if period and period.months == months}
        # S1 and T2 are routes as often as they are parts of a year.
        if len(parts) == 12 // months and (months != 6 or all(part[0] in "Hh" for part in parts.values())):
            return parts
    return {}


def _unrolled(history: QuoteTable, parts: dict[int, str]) -> QuoteTable:
    """A line for each cell. Columns of text stay, as they may name a series."""
    first, place = next(iter(parts)), history.date_place
    lines: Lines = []
    for number, cells in history.lines:
        kept = [cell if p < first else "" for p, cell in enumerate(cells)]
        for part, name in parts.items():
            line = list(kept)
            line[place], line[first] = joined(cells[place], name) or cells[place], cells[part]
            if cells[part] != "":
                lines.append((number, line))
    headings = list(history.headings)
    headings[first] = f"{headings[first]} to {headings[max(parts)]}"
    return replace(history, headings=headings, lines=lines)
