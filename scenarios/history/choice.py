"""Which sheet, which column and which of several stacked series is the one to fit."""

import re
from collections import defaultdict
from dataclasses import replace
from itertools import pairwise

from scenarios.core.errors import Fault, InputError, suggest
from scenarios.core.limits import MAX_FILE_BYTES
from scenarios.history.date_parts import with_whole_dates
from scenarios.history.periods import letter_for
from scenarios.history.table import (
    DATE_HEADINGS,
    LEVEL_HEADINGS,
    QuoteTable,
    find_history,
    is_quote,
    plain_name,
)
from scenarios.tables.cells import text_of
from scenarios.tables.decoding import read_bytes
from scenarios.tables.delimited import split_text
from scenarios.tables.source import Source
from scenarios.tables.spelling import fold, listed, quoted
from scenarios.tables.workbook import Workbook, is_workbook

_MOST_SERIES = 30
_DERIVED = re.compile(r"%|change|cpi|deflat", re.IGNORECASE)
_NAMES_A_SERIES = re.compile(
    r"route|trade|lane|series|name|type|class|size|segment|vessel|ship|index|code|symbol|ticker",
    re.IGNORECASE,
)


def choose_sheet(source: Source, sheet: str | None, wanted: str | None) -> tuple[str | None, QuoteTable]:
    """The sheet that is named, or else the only one with a history that has the `wanted` column or series."""
    file, data = str(source.path), read_bytes(source.path, MAX_FILE_BYTES)
    if not is_workbook(data):
        if sheet is not None:
            raise InputError(Fault("This is no workbook, so it has no sheets.", "Leave out --sheet.", file))
        known = {*DATE_HEADINGS, *LEVEL_HEADINGS, fold(wanted or "date")}
        return None, with_whole_dates(
            find_history(split_text(source.decoder.decode(data, file), file, known)), wanted
        )
    book = Workbook(data, file)
    named = [name for name in book.sheets if name == sheet] or [
        name for name in book.sheets if fold(name) == fold("history" if sheet is None else sheet)
    ]
    if sheet is not None and not named:
        raise InputError(Fault(f"There is no sheet {quoted(sheet)}.", suggest(sheet, book.sheets), file))
    found, refusals = {}, []
    for name in named or book.visible_sheets:
        grid = book.grid(name)
        try:
            found[name] = with_whole_dates(find_history(grid), wanted)
        except InputError as error:
            refusals.append(error)
    if not found:
        raise InputError(*(fault for error in refusals for fault in error.faults))
    # A cover sheet may have a date and a number on it.
    found = {name: history for name, history in found.items() if len(history.lines) > 2} or found
    found = {name: history for name, history in found.items() if wanted and _offers(history, wanted)} or found
    if len(found) > 1:
        sheets = [f"{quoted(name)} ({listed(_names(history), 4)})" for name, history in found.items()]
        message = f"Each of these sheets holds a history: {listed(sheets, _MOST_SERIES)}."
        raise InputError(Fault(message, "Choose one with --sheet.", file))
    return next(iter(found.items()))


def _names(history: QuoteTable) -> list[str]:
    return [history.headings[place] for place in level_places(history)]


def _offers(history: QuoteTable, wanted: str) -> bool:
    return bool(_headed(history, _numeric(history), wanted) or _lines_of(history, wanted))


def _numeric(history: QuoteTable) -> list[int]:
    sample = history.lines[:: len(history.lines) // 500 + 1]
    places = range(len(history.headings))
    return [p for p in places if p != history.date_place and any(is_quote(cells[p]) for _, cells in sample)]


def level_places(history: QuoteTable) -> list[int]:
    """The columns of numbers, less those that count the rows or repeat a part of the date."""

    def is_level(place: int) -> bool:
        name = fold(history.headings[place])
        return not (name in DATE_HEADINGS or letter_for(name) or _counts_rows(history, place))

    return list(filter(is_level, _numeric(history)))


def _counts_rows(history: QuoteTable, place: int) -> bool:
    texts = [text_of(cells[place]).rstrip(".") for _, cells in history.lines]
    if history.across or len(texts) < 3 or not all(text.isdecimal() and len(text) < 8 for text in texts):
        return False
    numbers = list(map(int, texts))
    steps = [later - earlier for earlier, later in pairwise(numbers)]
    is_only_column = len(_numeric(history)) == 1
    if set(steps) in ({1}, {-1}):
        return not is_only_column and (min(numbers) <= 2 or place < history.date_place)
    # A data frame's index keeps its old numbers after rows were dropped or sorted.
    is_index = place == 0 and history.headings[0] in ("index", "A", "Unnamed: 0")
    return (
        is_index and not is_only_column and len(set(numbers)) == len(numbers) and min(numbers) < len(numbers)
    )


def _headed(history: QuoteTable, places: list[int], wanted: str) -> list[int]:
    exact = [place for place in places if fold(history.headings[place]) == fold(wanted)]
    return exact or [
        place
        for place in places
        if fold(wanted) in map(plain_name, [history.headings[place], *history.headings[place].split(" / ")])
    ]


def choose_level(
    history: QuoteTable, column: str | None, series: str | None
) -> tuple[QuoteTable, int, str | None]:
    """The lines of one series, the place of its levels, and its name. `column` may name a series too."""
    if history.across and series and not column:
        column, series = series, None
    if (
        column
        and not series
        and not _headed(history, _numeric(history), column)
        and _lines_of(history, column)
    ):
        column, series = None, column
    place = _level_place(history, column)
    if series is None:
        _refuse_stack(history, place)
        return history, place, None
    lines = _lines_of(history, series, place)
    if not lines:
        names = _stack(history, place)
        remedy = suggest(series, names) if names else "The file has one series: leave out --series."
        raise InputError(Fault(f"There is no series {quoted(series)}.", remedy, history.grid.file))
    history = replace(history, lines=[history.lines[index] for index in lines])
    _refuse_stack(history, place, series)
    return history, place, series


def _level_place(history: QuoteTable, column: str | None) -> int:
    places, file, kind = level_places(history), history.grid.file, "row" if history.across else "column"
    if column:
        if len(matches := _headed(history, _numeric(history), column)) == 1:
            return matches[0]
        message = f"No one {kind} of numbers is headed {quoted(column)}."
        raise InputError(Fault(message, suggest(column, _names(history)), file))
    plain = [place for place in places if not _DERIVED.search(history.headings[place])]
    for wanted in LEVEL_HEADINGS:
        if len(matches := _headed(history, plain, wanted)) == 1:
            return matches[0]
    if not places:
        raise InputError(Fault("No levels were found beside the dates.", "", file))
    if len(places) > 1:
        message = (
            f"Each of these could be the level: {listed(list(map(quoted, _names(history))), _MOST_SERIES)}."
        )
        raise InputError(Fault(message, "Choose one with --column.", file))
    return places[0]


def _labels(history: QuoteTable, level: int | None) -> list[list[str]]:
    """What may tell series apart: each line's cell in a column that repeats itself, and its block's title."""
    places = [p for p in range(len(history.headings)) if p not in (history.date_place, level)]
    columns = [[text_of(cells[p]) for _, cells in history.lines] for p in places]
    columns.append([history.blocks.get(number, "") for number, _ in history.lines])
    return [_carried_down(column) for column in columns if 2 * len(set(column) - {""}) <= len(column)]


def _carried_down(column: list[str]) -> list[str]:
    """A name may stand only on the first line of its series."""
    for index in range(1, len(column)):
        column[index] = column[index] or column[index - 1]
    return column


def _lines_of(history: QuoteTable, series: str, level: int | None = None) -> list[int]:
    wanted, whole = {fold(part) for part in series.split(" / ")}, fold(series)
    cells = [set(map(fold, line)) for line in zip(*_labels(history, level), strict=True)]
    return [index for index, names in enumerate(cells) if whole in names or wanted <= names]


def _stack(history: QuoteTable, level: int) -> list[str]:
    """The names of the series, if labels tell apart the levels of one date, or are headed like `Route`."""

    def clashes(labels: list[list[str]]) -> int:
        levels = defaultdict(set)
        for index, (_, cells) in enumerate(history.lines):
            levels[cells[history.date_place], *(column[index] for column in labels)].add(cells[level])
        return sum(len(found) - 1 for found in levels.values())

    chosen: list[list[str]] = []
    left = clashes(chosen)
    candidates = _labels(history, level) if left else []
    for column in sorted(candidates, key=lambda column: (clashes([column]), len(set(column)))):
        if (fewer := clashes([*chosen, column])) < left:
            chosen, left = [*chosen, column], fewer
    for place, heading in enumerate(history.headings) if not chosen and not history.across else ():
        column = _carried_down([text_of(cells[place]) for _, cells in history.lines])
        is_label = place not in (history.date_place, level) and not all(map(is_quote, filter(None, column)))
        if is_label and _NAMES_A_SERIES.search(heading) and 1 < len(set(column)) <= len(column) / 2:
            chosen.append(column)
    return list(dict.fromkeys(" / ".join(parts) for parts in zip(*chosen, strict=True)))


def _refuse_stack(history: QuoteTable, level: int, chosen: str | None = None) -> None:
    if names := _stack(history, level):
        names = [f"{chosen} / {name}" if chosen else name for name in names]
        message = f"There are {len(names):,} series here: {listed(list(map(quoted, names)), _MOST_SERIES)}."
        raise InputError(Fault(message, f'Choose one, as with --series "{names[0]}".', history.grid.file))
