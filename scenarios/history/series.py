"""Reading a history as a finance site or a broker exports it."""

import datetime
import math
from collections import defaultdict
from dataclasses import dataclass
from pathlib import Path

from scenarios.history.choice import choose_level, choose_sheet, level_places
from scenarios.history.periods import ORDERS, SPLIT_YEARS, Period, period_of
from scenarios.history.table import QuoteTable
from scenarios.tables.cells import text_of
from scenarios.tables.columns import Column
from scenarios.tables.grid import Cell
from scenarios.tables.numbers import Unreadable, take_apart
from scenarios.tables.rows import cell_reader, report_reading
from scenarios.tables.source import FileSource
from scenarios.tables.spelling import listed, quoted

_NO_QUOTE = ("", "-", "--", "–", "—", ".", "..", "...", "…", ":", "n/a", "#n/a", "na", "n.a.", "null", "nan")
LEAST_COVER = 0.75
"""A year counts if it has this share of the months that the history's typical year has."""
_STAND_INS = (0, -1, -99, -99.9, -99.99, -999, -999.9, -999.99, -9999)
"""What exports put in place of a quote that is missing."""


@dataclass(frozen=True, repr=False)
class Series:
    """The level on each date, oldest first.

    `taken` says in words where the levels are, and `left_out` numbers the rows of the table that gave none.
    """

    file: str
    column: str
    levels: dict[datetime.date, float]
    notices: tuple[str, ...] = ()
    sheet: str | None = None
    name: str | None = None
    taken: str = ""
    left_out: tuple[str, ...] = ()


def read_series(
    path: str | Path, column: str | None = None, sheet: str | None = None, series: str | None = None
) -> Series:
    """The dates are found by their look. The rest is needed only where several could be the one."""
    source = FileSource(Path(path))
    sheet, whole = choose_sheet(source, sheet, column or series)
    source.faults += whole.uneven
    source.raise_faults()
    history, place, name = choose_level(whole, column, series)
    reader = _Reader(source, history, place)
    levels = reader.levels()
    source.raise_faults()
    taken = _in_words(history, place, name, say_others=not (column or series))
    notices, left_out = tuple(source.notices), tuple(map(history.line_name, sorted(reader.left_out)))
    return Series(str(path), history.headings[place], levels, notices, sheet, name, taken, left_out)


def _in_words(history: QuoteTable, place: int, name: str | None, say_others: bool) -> str:
    words = f"the {'row' if history.across else 'column'} {quoted(history.headings[place])}"
    words += f" of the series {quoted(name)}" if name else ""
    others = [quoted(history.headings[other]) for other in level_places(history) if other != place]
    words += f" (not {listed(others, 5)}, which --column chooses)" if others and say_others else ""
    return f"{words}, dated by {'' if history.across else 'the column '}{_date_heading(history)}"


def _date_heading(history: QuoteTable) -> str:
    heading = history.headings[history.date_place]
    return heading if history.across else quoted(heading)


def _plain(cell: Cell) -> Cell:
    return float(cell) if isinstance(cell, float) else cell


class _Reader:
    """Its dictionaries are keyed by the place of a line in the history."""

    def __init__(self, source: FileSource, history: QuoteTable, place: int) -> None:
        self.source, self.history, self.place = source, history, place
        self.numbers = [number for number, _ in history.lines]
        self.left_out: set[int] = set()

    def note(self, words: str, numbers: list[int]) -> None:
        history = self.history
        if names := list(map(history.line_name, dict.fromkeys(numbers))):
            self.source.note(f"{history.grid.file}: {words}: {history.line_word} {listed(names, 12)}.")

    def leave_out(self, reason: str, numbers: list[int]) -> None:
        self.note(f"Left out, {reason}", numbers)
        self.left_out.update(numbers)

    def fault(self, index: int, place: int, message: str, remedy: str) -> None:
        self.source.faults.append(self.history.fault(self.numbers[index], place, message, remedy))

    def levels(self) -> dict[datetime.date, float]:
        history = self.history
        self.leave_out("for want of a date and a level", history.others)
        quotes = self._without_stand_ins(self._quotes())
        dates = self._dates(list(quotes))
        levels: dict[datetime.date, float] = {}
        for index, date in dates.items():
            if levels.setdefault(date, quotes[index]) != quotes[index]:
                message = f"{quoted(text_of(self._label(index)))} is listed before with another level."
                self.fault(index, history.date_place, message, "Keep one level for each date.")
        used = {self.numbers[index] for index in dates}
        rows, places = (
            ([history.grid.rows[self.place][0]], [n - 1 for n in used])
            if history.across
            else (used, [self.place])
        )
        for notice in history.grid.hidden(sorted(rows), sorted(places)):
            self.source.note(notice)
        return dict(sorted(levels.items()))

    def _label(self, index: int) -> Cell:
        return self.history.lines[index][1][self.history.date_place]

    def _dates(self, indexes: list[int]) -> dict[int, datetime.date]:
        """Day first, month first or split years: whichever fits more lines, or else spreads them more."""
        periods = {index: period for index in indexes if (period := period_of(self._label(index)))}

        def fit(order: str) -> tuple[int, int]:
            dates = [period.starts[order] for period in periods.values() if order in period.starts]
            return len(dates), len({(date.year, date.month) for date in dates})

        order = max(ORDERS, key=fit)
        for index in indexes:
            if index not in periods or order not in periods[index].starts:
                unlike = f" with the {order}, like the others" if index in periods else ""
                label = text_of(self._label(index))
                message = f"{quoted(label)} is not a date{unlike}." if label else "This level has no date."
                remedy = "Write it like 2024, 2024-03 or 2024-03-31, or delete it."
                self.fault(index, self.history.date_place, message, remedy)
        dates = {index: period.starts[order] for index, period in periods.items() if order in period.starts}
        if order == SPLIT_YEARS:
            if (split := next((index for index in dates if not periods[index].is_year), None)) is not None:
                words = f"{quoted(self._label(split))} counts as {dates[split].year}"
                self.source.note(f"{self.history.grid.file}: A split year counts as its first: {words}.")
        else:
            dates = self._in_one_step_a_year(dates, periods)
        if marked := [quoted(self._label(index)) for index in dates if periods[index].marked]:
            self.source.note(
                f"{self.history.grid.file}: Marked, and read like the others: {listed(marked)}. "
                "--last-year leaves out estimates and forecasts."
            )
        return dates

    def _in_one_step_a_year(
        self, dates: dict[int, datetime.date], periods: dict[int, Period]
    ) -> dict[int, datetime.date]:
        """Of a year's annual, quarterly and monthly lines, those that cover most of it, or the longest."""
        if len({periods[index].months for index in dates}) < 2:
            return dates
        covered: dict[int, dict[int, set[int]]] = defaultdict(lambda: defaultdict(set))
        for index, date in dates.items():
            covered[date.year][periods[index].months].update(
                range(date.month, date.month + periods[index].months)
            )
        best = {year: max((len(months), step) for step, months in by.items()) for year, by in covered.items()}
        others = [index for index, date in dates.items() if periods[index].months != best[date.year][1]]
        self.leave_out("as other rows cover the year", [self.numbers[index] for index in others])
        ends = [year for year in (min(best), max(best)) if best[year][0] < 12 * LEAST_COVER]
        partial = [index for index, date in dates.items() if date.year in ends]
        self.leave_out("as only part of the year is there", [self.numbers[index] for index in partial])
        dropped = {*others, *partial}
        return {index: date for index, date in dates.items() if index not in dropped}

    def _quotes(self) -> dict[int, float]:
        history, grid = self.history, self.history.grid
        # Whatever unit a cell's format shows is the same all down the column.
        cells = {index: _plain(line[self.place]) for index, (_, line) in enumerate(history.lines)}
        quotes = {index: cell for index, cell in cells.items() if str(cell).casefold() not in _NO_QUOTE}
        evidence = [c for _, line in history.lines for p, c in enumerate(line) if p != history.date_place]
        reader = cell_reader(grid, evidence)
        # A status has no unit, so any will do that stays the same.
        first = next(
            filter(None, (take_apart(cell) for cell in quotes.values() if isinstance(cell, str))), None
        )
        column = Column(
            "level", "level", "number", first.unit if first and first.unit else "$", required=True
        )
        levels: dict[int, float] = {}
        for index, cell in quotes.items():
            try:
                if math.isinf(level := reader.read(cell, column)):
                    raise Unreadable(f"{quoted(cell)} is not a finite number.", "")
                levels[index] = level
            except Unreadable as error:
                self.fault(index, self.place, *error.args)
        if len(reader.currencies) == 1:
            reader.currencies.clear()
        report_reading(self.source, reader, grid.file)
        self.leave_out("for want of a level", [self.numbers[index] for index in cells if index not in quotes])
        return levels

    def _without_stand_ins(self, quotes: dict[int, float]) -> dict[int, float]:
        """Among levels that are all above 0, a 0 is a missing quote."""
        real = {index: level for index, level in quotes.items() if level not in _STAND_INS}
        if not real or min(real.values()) < 0:
            self.note(
                "Taken as a level of 0, as others are below it",
                [self.numbers[i] for i, q in quotes.items() if q == 0],
            )
            return quotes
        missing = [index for index in quotes if index not in real]
        levels = " or ".join(dict.fromkeys(f"{quotes[index]:g}" for index in missing))
        self.leave_out(
            f"as a level of {levels} stands for no quote", [self.numbers[index] for index in missing]
        )
        return real
