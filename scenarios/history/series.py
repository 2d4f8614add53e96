"""Reading a history as a finance site or a broker exports it."""

import datetime
import math
import re
from collections import Counter
from dataclasses import dataclass
from pathlib import Path

from scenarios.errors import Fault, InputError, suggest
from scenarios.limits import MAX_FAULTS
from scenarios.tables.cells import looks_numeric, text_of
from scenarios.tables.columns import Column
from scenarios.tables.dates import DAY_FIRST, MONTH_FIRST, read_date
from scenarios.tables.grid import Cell, Grid, column_letter
from scenarios.tables.numbers import Unreadable, take_apart
from scenarios.tables.rows import cell_reader, report_reading
from scenarios.tables.source import FileSource
from scenarios.tables.spelling import fold, listed, quoted
from scenarios.tables.units import split_heading

_LEVEL_HEADINGS = ("close", "price", "last", "lastprice", "pxlast", "midprice", "value", "index", "rate")
_DATE_HEADINGS = ("date", "day", "week", "month", "period", "year", "time")
_NO_QUOTE = ("", "-", "–", ".", "n/a", "#n/a", "na", "null", "nan")
_SAMPLE_ROWS = 200
_DAY_ZERO = datetime.date(1899, 12, 30)

Rows = list[tuple[int, list[Cell]]]


@dataclass(frozen=True, repr=False)
class Series:
    """The level on each date, oldest first."""

    file: str
    column: str
    levels: dict[datetime.date, float]
    notices: tuple[str, ...] = ()


def read_series(path: str | Path, column: str | None = None) -> Series:
    """The dates are found by their look. `column` is needed only where several could be the level."""
    source = FileSource(Path(path))
    grid = source.grid("history", {*_DATE_HEADINGS, *_LEVEL_HEADINGS, fold(column or "date")})
    date_place, headings, rows = _find_table(source, _without_serials(grid))
    place = _level_place(grid.file, headings, rows, date_place, column)
    dates = _dates(source, grid.file, headings[date_place], [(n, cells[date_place]) for n, cells in rows])
    numbers = _levels(source, grid, headings[place], rows, place)
    levels: dict[datetime.date, float] = {}
    for row, level in numbers.items():
        if row in dates and levels.setdefault(dates[row], level) != level:
            message = f"{dates[row]} is listed before with another level."
            remedy = "Keep one series, with a full date in one column."
            source.faults.append(Fault(message, remedy, grid.file, row, headings[date_place]))
    source.raise_faults()
    return Series(str(path), headings[place], dict(sorted(levels.items())), tuple(source.notices))


def _without_serials(grid: Grid) -> Grid:
    """Under the heading `Date`, a five-digit number is a spreadsheet's count of days."""
    top, found = grid.find_headings(["date"])
    if found:
        place = [fold(split_heading(str(cell))[0]) for cell in grid.rows[top][1]].index("date")
        for _, cells in grid.rows[top + 1 :]:
            if place < len(cells) and (
                serial := re.fullmatch(r"([1-7][0-9]{4})(\.[0-9]+)?", str(cells[place]))
            ):
                cells[place] = _DAY_ZERO + datetime.timedelta(int(serial[1]))
    return grid


def _readings(cell: Cell) -> dict[str, datetime.date]:
    if isinstance(cell, datetime.date):
        return dict.fromkeys((DAY_FIRST, MONTH_FIRST), datetime.date(cell.year, cell.month, cell.day))
    if isinstance(cell, float) and not cell.is_integer():
        return {}
    text = text_of(cell)
    readings = read_date(f"{text}-01" if len(text) == 4 else text)
    return {order: date for order, date in readings.items() if 1800 <= date.year <= 2200}


def _find_table(source: FileSource, grid: Grid) -> tuple[int, list[str], Rows]:
    """The place of the dates, the headings, and the rows from the first date to the last."""
    # A level such as 1,950 can pass for a year, so a full date counts for more.
    scores: Counter[int] = Counter()
    for _, cells in grid.rows[:_SAMPLE_ROWS]:
        scores.update({p: 1 + (len(text_of(c)) > 4) for p, c in enumerate(cells[:50]) if _readings(c)})
    if not scores:
        remedy = "It needs a column of dates or years, with all four digits of the year, and one of levels."
        raise InputError(Fault("No dates were found.", remedy, grid.file))
    place = min(scores, key=lambda place: (-scores[place], place))

    def has_date(cells: list[Cell]) -> bool:
        return place < len(cells) and bool(_readings(cells[place]))

    def is_data(cells: list[Cell]) -> bool:
        others = [cell for index, cell in enumerate(cells) if index != place and cell != ""]
        return has_date(cells) and any(map(looks_numeric, others))

    first = next((index for index, (_, cells) in enumerate(grid.rows) if is_data(cells)), None)
    if first is None:
        raise InputError(Fault("No levels were found beside the dates.", "", grid.file))
    while first and has_date(grid.rows[first - 1][1]):
        first -= 1
    end = next(index for index in range(len(grid.rows), first, -1) if is_data(grid.rows[index - 1][1]))
    if below := [str(number) for number, _ in grid.rows[end:]]:
        source.note(f"{grid.file}: Left out, for want of a date and a level: row {listed(below)}.")
    top = _heading_cells(Grid(grid.file, grid.rows[:first]), place) or [""] * len(grid.rows[first][1])
    width = max(len(top), place + 1)
    rows = _even(source, grid.file, grid.rows[first:end], width)
    headings = [text_of(top[p]) if p < len(top) and top[p] != "" else column_letter(p) for p in range(width)]
    return place, headings, rows


def _heading_cells(above: Grid, date_place: int) -> list[Cell]:
    place, found = above.find_headings({*_DATE_HEADINGS, *_LEVEL_HEADINGS})
    candidates = [above.rows[place]] if found and len(above.rows[place][1]) > 1 else []
    filled = [row for row in above.rows if len(row[1]) > max(date_place, 1)]
    best = max([*candidates, *reversed(filled)], key=lambda row: len(row[1]) - row[1].count(""), default=None)
    return best[1] if best else []


def _even(source: FileSource, file: str, rows: Rows, width: int) -> Rows:
    for number, cells in rows:
        if any(cell != "" for cell in cells[width:]):
            remedy = "A comma in a number splits its cell: remove it, or put the cell in quotation marks."
            source.faults.append(
                Fault(f"The row has {len(cells)} cells under {width} headings.", remedy, file, number)
            )
    return [(number, [*cells, *[""] * (width - len(cells))]) for number, cells in rows]


def _level_place(file: str, headings: list[str], rows: Rows, date_place: int, column: str | None) -> int:
    numeric = [
        place
        for place in range(len(headings))
        if place != date_place
        and any(looks_numeric(cells[place]) for _, cells in rows[:: len(rows) // 50 + 1])
    ]
    names = {place: {fold(headings[place]), fold(split_heading(headings[place])[0])} for place in numeric}
    for wanted in [fold(column)] if column else _LEVEL_HEADINGS:
        if len(matches := [place for place in numeric if wanted in names[place]]) == 1:
            return matches[0]
    choices = [headings[place] for place in numeric]
    if column:
        raise InputError(
            Fault(f"No one column of numbers is headed {quoted(column)}.", suggest(column, choices), file)
        )
    if len(numeric) != 1:
        message = f"Each of these could be the level: {listed([quoted(choice) for choice in choices])}."
        raise InputError(Fault(message, "Choose one with --column.", file))
    return numeric[0]


def _dates(
    source: FileSource, file: str, heading: str, cells: list[tuple[int, Cell]]
) -> dict[int, datetime.date]:
    """Day or month first: whichever fits more rows, or else spreads them over more months."""
    readings = {row: _readings(cell) for row, cell in cells}

    def fit(order: str) -> tuple[int, int]:
        dates = [both[order] for both in readings.values() if order in both]
        return len(dates), len({(date.year, date.month) for date in dates})

    order = max((DAY_FIRST, MONTH_FIRST), key=fit)
    for row, cell in cells:
        if order not in readings[row]:
            unlike = f" with the {order}, like the others" if readings[row] else ""
            message = f"{quoted(cell)} is not a date{unlike}."
            source.faults.append(Fault(message, "Write it like 2024-03-31.", file, row, heading))
    return {row: both[order] for row, both in readings.items() if order in both}


def _levels(source: FileSource, grid: Grid, heading: str, rows: Rows, place: int) -> dict[int, float]:
    quotes = {row: cells[place] for row, cells in rows if str(cells[place]).casefold() not in _NO_QUOTE}
    reader = cell_reader(grid, [cell for _, cells in rows for cell in cells if not _is_bare_date(cell)])
    # A status has no unit, so any will do that stays the same.
    first = next(filter(None, (take_apart(cell) for cell in quotes.values() if isinstance(cell, str))), None)
    column = Column("level", "level", "number", first.unit if first and first.unit else "$", required=True)
    levels: dict[int, float] = {}
    for row, cell in quotes.items():
        try:
            levels[row] = reader.read(cell, column)
            if math.isinf(levels[row]):
                raise Unreadable(f"{quoted(cell)} is not a finite number.", "")
        except Unreadable as error:
            source.faults.append(Fault(error.args[0], error.args[1], grid.file, row, heading))
        if len(source.faults) > MAX_FAULTS:
            break
    if len(reader.currencies) == 1:
        reader.currencies.clear()
    report_reading(source, reader, grid.file)
    if empty := [str(row) for row, _ in rows if row not in quotes]:
        source.note(f"{grid.file}: Left out, for want of a level: row {listed(empty)}.")
    return levels


def _is_bare_date(cell: Cell) -> bool:
    """03.2016 is a month, and no evidence of a decimal point."""
    return isinstance(cell, str) and len(cell) == 7 and bool(_readings(cell))
