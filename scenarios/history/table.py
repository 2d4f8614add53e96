"""Finding a history in a grid, whichever way it runs."""

import datetime
import re
from dataclasses import dataclass, field, replace
from itertools import pairwise

from scenarios.core.errors import Fault, InputError
from scenarios.history.periods import period_of
from scenarios.tables.cells import looks_numeric, text_of
from scenarios.tables.grid import Cell, Grid, Uncalculated, cell_at, column_letter, count_filled
from scenarios.tables.spelling import fold, quoted
from scenarios.tables.units import bare_name

LEVEL_HEADINGS = ("close", "price", "last", "lastprice", "pxlast", "midprice", "value", "index", "rate")
DATE_HEADINGS = ("date", "day", "week", "month", "period", "year", "time", "quarter", "timeperiod", "fy")
_SAMPLE, _WIDEST = 200, 50
_SUMMARY = re.compile(
    r"\b(sum|(sub)?total|average|avg|mean|median|min(imum)?|max(imum)?|high(est)?|low(est)?|change|chg|cagr|"
    r"growth|std|yoy|source|notes?)\b|%|^\d{4} ?(-|–|to) ?\d{4}$",
    re.IGNORECASE,
)

Lines = list[tuple[int, list[Cell]]]


@dataclass(frozen=True)
class QuoteTable:
    """A line for each quote: a row, or a column if the dates run `across`, with its number from 1.

    `others` are the numbers of the lines below the headings that hold no quote.
    """

    grid: Grid
    across: bool
    date_place: int
    headings: list[str]
    lines: Lines
    others: list[int] = field(default_factory=list)
    uneven: list[Fault] = field(default_factory=list)
    blocks: dict[int, str] = field(default_factory=dict)
    """For each line, the title of the block that it is in."""

    @property
    def line_word(self) -> str:
        return "column" if self.across else "row"

    def line_name(self, number: int) -> str:
        return column_letter(number - 1) if self.across else str(number)

    def fault(self, number: int, place: int, message: str, remedy: str = "") -> Fault:
        if self.across:
            return Fault(message, remedy, self.grid.file, self.grid.rows[place][0], self.line_name(number))
        return Fault(message, remedy, self.grid.file, number, self.headings[place])


def plain_name(heading: Cell) -> str:
    return fold(bare_name(text_of(heading)).rstrip(".:"))


def is_quote(cell: Cell) -> bool:
    """Whether a cell was meant as a number."""
    if cell == "" or isinstance(cell, Uncalculated | datetime.date):
        return isinstance(cell, Uncalculated)
    is_date = isinstance(cell, str) and any(map(str.isalpha, cell)) and period_of(cell) is not None
    return looks_numeric(cell) and not is_date


def find_history(grid: Grid) -> QuoteTable:
    """Raises InputError if the grid holds none."""
    grid = _without_serials(grid)
    down = _date_place(grid.rows)
    turned = _turned(grid.rows)
    across = _date_place(turned)
    # Levels can pass for years in either direction, but seldom in order.
    if across and across[1][1] >= 3 and (not down or across[1][1] > down[1][1]) and not (down and down[1][0]):
        return _lay_out(grid, True, turned, across[0])
    if not down:
        remedy = "It needs a column of dates or years, with all four digits of the year, and one of levels."
        raise InputError(Fault("No dates were found.", remedy, grid.file))
    return _lay_out(grid, False, grid.rows, down[0])


def _without_serials(grid: Grid) -> Grid:
    """Under a heading such as `Date`, a five-digit number is a count of days, and 2017.1 a part of 2017."""
    top, found = grid.find_headings(DATE_HEADINGS)
    places = (
        [p for p, cell in enumerate(grid.rows[top][1]) if plain_name(cell) in DATE_HEADINGS] if found else []
    )

    def dated(place: int, cell: Cell) -> Cell:
        if place in places and isinstance(cell, str) and re.fullmatch(r"(19|20)\d\d\.[1-9]", cell):
            return cell.replace(".", "-")
        serial = place in places and re.fullmatch(r"([1-7][0-9]{4})(\.[0-9]+)?", str(cell))
        return grid.day_zero + datetime.timedelta(int(serial[1])) if serial else cell

    below = [(number, [dated(*pair) for pair in enumerate(cells)]) for number, cells in grid.rows[top + 1 :]]
    return replace(grid, rows=[*grid.rows[: top + 1], *below]) if places else grid


def _turned(rows: Lines) -> Lines:
    if len(rows) > 10 * _SAMPLE:
        return []
    width = max((len(cells) for _, cells in rows), default=0)
    columns = [(place + 1, [cell_at(cells, place) for _, cells in rows]) for place in range(width)]
    return [column for column in columns if count_filled(column[1])]


def _date_place(lines: Lines) -> tuple[int, tuple[bool, int, bool, int]] | None:
    """The likeliest place of the dates, and its merits: a heading, steps in order, full dates, and number."""
    merits = {}
    for place in range(min(_WIDEST, max((len(cells) for _, cells in lines[:_SAMPLE]), default=0))):
        cells = [cell_at(cells, place) for _, cells in lines[:_SAMPLE]]
        periods = [period for cell in cells if (period := period_of(cell))]
        if periods:
            starts = [min(period.starts.values()) for period in periods]
            steps = sum(0 < abs((later - earlier).days) <= 370 for earlier, later in pairwise(starts))
            headed = any(plain_name(cell) in DATE_HEADINGS for cell in cells if isinstance(cell, str))
            is_full = 2 * sum(period.is_year for period in periods) < len(periods)
            merits[place] = (
                headed and (steps > 0 or len(lines) < 4 or len(periods) > 1),
                steps,
                is_full,
                len(periods),
            )
    if not merits:
        return None
    best = max(merits, key=lambda place: (*merits[place], -place))
    # A column of full dates beside `Year` says more, if it agrees with it.
    for place, (_, steps, is_full, _) in merits.items():
        if is_full and not merits[best][2] and steps > merits[best][1] and _same_years(lines, best, place):
            return place, (merits[best][0], *merits[place][1:])
    return best, merits[best]


def _same_years(lines: Lines, one: int, other: int) -> bool:
    pairs = [
        (period_of(cell_at(cells, one)), period_of(cell_at(cells, other))) for _, cells in lines[:_SAMPLE]
    ]
    return all(
        abs(min(a.starts.values()).year - min(b.starts.values()).year) <= 1 for a, b in pairs if a and b
    )


def _lay_out(grid: Grid, across: bool, lines: Lines, place: int) -> QuoteTable:
    first = next((index for index, (_, cells) in enumerate(lines) if _is_dated_quote(cells, place)), None)
    if first is None:
        raise InputError(Fault("No levels were found beside the dates.", "", grid.file))
    top = _heading_index(lines[:first], place)
    texts: list[Cell] = lines[top][1] if top is not None else [""] * len(lines[first][1])
    if across:
        texts = _labels(lines[:first], place) or texts
    width = max(len(texts), place + 1)
    fallback = (
        [f"row {number}" for number, _ in grid.rows] if across else list(map(column_letter, range(width)))
    )
    headings = [text_of(cell_at(texts, p)) or fallback[p] for p in range(width)]
    history = QuoteTable(grid, across, place, headings, [])
    block = _title(lines[top - 1][1]) if top else ""
    for number, cells in lines[0 if top is None else top + 1 :]:
        if cells == texts:
            continue
        if not _holds_quote(cells, place):
            block = _title(cells) or block
            history.others.append(number)
            continue
        if count_filled(cells[width:]):
            remedy = "A comma in a number splits its cell: remove it, or put the cell in quotation marks."
            message = f"The row has {len(cells)} cells under {width} headings."
            history.uneven.append(Fault(message, remedy, grid.file, number))
        history.lines.append((number, [*cells, *[""] * (width - len(cells))]))
        history.blocks[number] = block
    _refuse_two_tables(history)
    return history


def _is_dated_quote(cells: list[Cell], place: int) -> bool:
    others = (cell for index, cell in enumerate(cells) if index != place)
    return period_of(cell_at(cells, place)) is not None and any(map(is_quote, others))


def _holds_quote(cells: list[Cell], place: int) -> bool:
    """A line with a number and a label that is no date is kept, to be refused, unless it is a summary."""
    label = cell_at(cells, place)
    if period_of(label):
        return True
    if not any(is_quote(cell) for index, cell in enumerate(cells) if index != place):
        return False
    return not any(_SUMMARY.search(cell) for cell in cells if isinstance(cell, str) and not is_quote(cell))


def _title(cells: list[Cell]) -> str:
    return next(text_of(cell) for cell in cells if cell != "") if count_filled(cells) == 1 else ""


def _heading_index(above: Lines, place: int) -> int | None:
    """The line with most known headings, or else the fullest, and the nearest of equals."""
    known = {*DATE_HEADINGS, *LEVEL_HEADINGS}
    merits = {}
    for index, (_, cells) in enumerate(above):
        label = text_of(cell_at(cells, place))
        is_quote_line = re.search(r"\d", label) and any(map(is_quote, cells[:place] + cells[place + 1 :]))
        if len(cells) > max(place, 1) and not is_quote_line and not period_of(label):
            worded = sum(cell != "" and (not is_quote(cell) or plain_name(label) in known) for cell in cells)
            names = len({plain_name(cell) for cell in cells} & known)
            merits[index] = worded > 1 and names > 0, worded, names, -index if names else index
    return max(merits, key=merits.__getitem__, default=None)


def _labels(before: Lines, place: int) -> list[Cell]:
    """Where the dates run across, all the columns before them name a row."""
    named = [
        [cell for cell in cells if cell != ""] for cells in zip(*(cells for _, cells in before), strict=True)
    ]
    labels: list[Cell] = [" / ".join(map(text_of, cells)) for cells in named]
    return [*labels[:place], "", *labels[place + 1 :]] if labels else []


def _refuse_two_tables(history: QuoteTable) -> None:
    place, name = history.date_place, history.headings[history.date_place]
    for other, heading in enumerate(history.headings):
        is_twin = not history.across and re.sub(r"[._ ]\d$", "", heading) == re.sub(r"[._ ]\d$", "", name)
        if is_twin and any(cells[other] != cells[place] for _, cells in history.lines):
            message = f"There are two columns {quoted(name)}, with different dates."
            raise InputError(Fault(message, "Keep one table on the sheet.", history.grid.file))
