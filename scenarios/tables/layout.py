"""Finding the table in a grid: its headings, its units, and which rows are data."""

import re
from dataclasses import dataclass

from scenarios.core.errors import Fault, Loss, suggest
from scenarios.core.limits import MAX_FAULTS
from scenarios.tables.cells import looks_numeric, text_of
from scenarios.tables.grid import Cell, Grid, Uncalculated, cell_at, column_letter, count_filled
from scenarios.tables.headings import Heading, Vocabulary
from scenarios.tables.marked import convert, note_unknown_bracket, with_unit
from scenarios.tables.merged import spread_across, without_continuations
from scenarios.tables.numbers import take_apart
from scenarios.tables.source import Source
from scenarios.tables.spelling import listed, quoted
from scenarios.tables.totals import is_total
from scenarios.tables.units import conversion, holds_unit, is_only_unit

_SCALE = re.compile(
    r"\b(thousands?|millions?|[mk]usd|usd ?[mk]|km|kilomet\w+)\b|['$]000|\$ ?[mk]\b", re.IGNORECASE
)
_THOUSANDS = re.compile(r"\D+000s?\D*|000\D+")
REMARK = ("# ", "```")
_STRAY_COMMA = "A comma in a number or a name splits its cell: remove it, or put the cell in quotation marks."


@dataclass(frozen=True)
class Layout:
    """The recognised headings by place, and the rows of data. `whole` if no row or needed column is lost."""

    headings: dict[int, Heading]
    rows: list[tuple[int, list[Cell]]]
    whole: bool


def lay_out(source: Source, grid: Grid, table: str, vocabulary: Vocabulary, strict: bool) -> Layout:
    """If `strict`, an unknown column of numbers is a fault, however far it is from a known one."""
    place, found = grid.find_headings(vocabulary.known)
    if not found:
        place = max(range(min(len(grid.rows), 10)), key=lambda index: count_filled(grid.rows[index][1]))
    sheet = _Sheet(source, grid, table, place)
    for number, cells in grid.rows[: place - bool(sheet.units_above)]:
        if scale := _SCALE.search(" ".join(map(str, cells))):
            source.note(
                f"{grid.file}, row {number}: The title says '{scale[0]}', but numbers are read as they stand."
            )
    headings = sheet.recognise(vocabulary, strict)
    named = sheet.check_other_columns(vocabulary, headings, strict)
    has_columns = sheet.check_needed_columns(vocabulary, headings, named)
    spread_across(source, grid, sheet.body, headings)
    headings = sheet.read_units(headings, vocabulary)
    rows = without_continuations(source, grid, sheet.without_totals(headings), headings)
    even = sheet.even_rows(rows)
    for notice in grid.hidden([number for number, _ in even], headings):
        source.note(notice)
    return Layout(headings, even, has_columns and len(even) == len(rows))


def _remoteness(heading: Heading) -> tuple[bool, bool]:
    return heading.loose, heading.loose and conversion(heading.unit, heading.column.unit) != 1


class _Sheet:
    def __init__(self, source: Source, grid: Grid, table: str, place: int) -> None:
        self.source, self.grid, self.table = source, grid, table
        self.twins: set[int] = set()
        self.heading_row, top = grid.rows[place]
        self.texts = [text_of(cell) for cell in top]
        for cell in top:
            if isinstance(cell, Uncalculated):
                self.fault(f"The heading in {cell} is a formula that has never been calculated.", "Type it.")
        above = {
            p: text_of(cell) for p, cell in enumerate(grid.rows[place - 1][1] if place else ()) if cell != ""
        }
        for first, last in grid.spans.get(grid.rows[place - 1][0], ()) if place else ():
            above |= dict.fromkeys(range(first, last + 1), above[first]) if first and first in above else {}
        # A title stands in the first column.
        self.units_above = above if any(above) and all(map(is_only_unit, above.values())) else {}
        self.body = [
            (number, cells)
            for number, cells in grid.rows[place + 1 :]
            if cells != top and not (str(cells[0]).startswith(REMARK) and count_filled(cells) == 1)
        ]

    def fault(self, message: str, remedy: str, column: str | None = None, row: int | None = None) -> None:
        self.source.faults.append(Fault(message, remedy, self.grid.file, row or self.heading_row, column))

    def recognise(self, vocabulary: Vocabulary, strict: bool) -> dict[int, Heading]:
        """Of `distance`, `distance_nm` and `distance_km`, the first that is there is read."""
        found = {
            p: heading
            for p, text in enumerate(self.texts)
            if text and (heading := vocabulary.recognise(text)) and not (strict and heading.loose)
        }
        by_cargo = {heading.column.name for heading in found.values() if heading.cargo}
        headings: dict[int, Heading] = {}
        first: dict[tuple[str, str | None], int] = {}
        for place, heading in sorted(found.items(), key=lambda item: _remoteness(item[1])):
            is_sum = heading.column.name in by_cargo and not heading.column.required
            if is_sum and _remoteness(heading) == (True, False):
                continue
            earlier = first.setdefault((heading.column.field, heading.cargo), place)
            if earlier == place:
                headings[place] = heading
            elif _remoteness(heading) == _remoteness(found[earlier]) and heading.column.kind != "code":
                where = f"{column_letter(earlier)} and {column_letter(place)}"
                self.fault(f"This column appears twice, at {where}.", "Keep one of them.", heading.text)
                self.twins.add(place)
        return dict(sorted(headings.items()))

    def check_other_columns(
        self, vocabulary: Vocabulary, headings: dict[int, Heading], strict: bool
    ) -> set[str]:
        """Refuse the near misses and set the rest aside. Returns the columns that were suggested."""
        present = {heading.column.name for heading in headings.values()}
        aside, suggested, allowance = [], set(), len(self.source.faults) + MAX_FAULTS
        for place, text in enumerate(self.texts):
            if len(self.source.faults) > allowance:
                break
            if place in headings or place in self.twins or vocabulary.is_ignored(text):
                continue
            values = [cell for _, cells in self.body if (cell := cell_at(cells, place)) != ""]
            numeric = 2 * sum(map(looks_numeric, values[:20])) >= len(values[:20])
            if not text:
                if values and numeric and place > min(headings, default=0):
                    self.fault(
                        "This column has numbers but no heading.", "Give it one.", column_letter(place)
                    )
                elif values:
                    aside.append(f"{column_letter(place)} (no heading)")
            elif vocabulary.recognise(text) and not strict:
                aside.append(quoted(text))
            elif meant := vocabulary.near_miss(text[:100], present, numeric):
                suggested.add(meant)
                ignore = "" if strict else f" Rename it, or map or ignore it in [columns.{self.table}]."
                self.fault("There is no such column.", f"Did you mean '{meant}'?{ignore}", text)
            elif strict and numeric:
                self.fault(
                    "There is no such column.", suggest(text, [c.name for c in vocabulary.columns]), text
                )
            elif meant := vocabulary.near_miss(text[:100], present, numeric, later=True):
                remedy = f"Did you mean '{meant}'? Rename it, or map or ignore it in [columns.{self.table}]."
                self.source.note(Loss(f"{self.grid.file}: The column {quoted(text)} is not used. {remedy}"))
            elif numeric and self.table == "fuels":  # A built-in factor would stand in for it unseen.
                remedy = f"If it is one of {', '.join(c.name for c in vocabulary.columns[1:])}, head it so."
                self.source.note(Loss(f"{self.grid.file}: The column {quoted(text)} is not used. {remedy}"))
            else:
                aside.append(quoted(text))
        if aside:
            self.source.note(f"{self.grid.file}: These columns are not used: {listed(aside, 20)}.")
        return suggested

    def check_needed_columns(
        self, vocabulary: Vocabulary, headings: dict[int, Heading], named: set[str]
    ) -> bool:
        present = {heading.column.name for heading in headings.values() if not heading.cargo}
        daily = {heading.column.daily_for for heading in headings.values()}
        daily |= {c.daily_for for c in vocabulary.columns if c.name in named}
        needed = [
            c.name
            for c in vocabulary.columns
            if (c.required and c.field not in daily) or c.name in vocabulary.mapped
        ]
        missing = [name for name in needed if name not in present]
        theirs = [text for text in self.texts if text]
        for name in missing:
            if name in vocabulary.mapped:
                heading = vocabulary.mapped[name]
                message = f"[columns.{self.table}] takes '{name}' from {quoted(heading)}, which is not here."
                self.fault(message, suggest(heading, theirs))
            elif name not in named:
                remedy = (
                    f"The headings are {listed([quoted(text) for text in theirs])}. Add it, or name your own "
                    f'heading in the settings: {name} = "…" under [columns.{self.table}].'
                )
                self.fault(f"The column '{name}' is missing.", remedy)
        return not missing

    def read_units(self, headings: dict[int, Heading], vocabulary: Vocabulary) -> dict[int, Heading]:
        """Take in a row of units by the headings, and convert or refuse a unit that is not ours."""
        numeric = {place: heading for place, heading in headings.items() if heading.column.is_numeric}
        below = {place: cell_at(self.body[0][1], place) for place in numeric} if self.body else {}
        # A heading merged down over the row of units is no unit.
        units = {place: text_of(cell) for place, cell in below.items() if cell not in ("", self.texts[place])}
        if self._are_units(units, headings):
            del self.body[0]
            for place, unit in units.items():
                numeric[place] = with_unit(numeric[place], unit)
        for place, heading in numeric.items():
            if place in self.units_above:
                heading = with_unit(heading, self.units_above[place])
            daily = next((c.name for c in vocabulary.columns if c.daily_for == heading.column.field), "")
            numeric[place] = convert(self.source, self.grid.file, self.heading_row, heading, daily)
            if vocabulary.is_mapped(heading):
                note_unknown_bracket(self.source, self.grid.file, heading)
        return headings | numeric

    def _are_units(self, cells: dict[int, str], headings: dict[int, Heading]) -> bool:
        agreeing = [
            (holds_unit(cell) and conversion(cell, headings[place].column.unit) is not None)
            or cell == headings[place].column.unit
            for place, cell in cells.items()
        ]
        exact = [cell == headings[place].column.unit for place, cell in cells.items()]
        if not cells or any(
            take_apart(cell) and not same and not _THOUSANDS.fullmatch(cell)
            for cell, same in zip(cells.values(), exact, strict=True)
        ):
            return False
        names = [cell_at(self.body[0][1], place) for place, h in headings.items() if h.column.kind == "text"]
        if all(name == "" for name in names):
            return bool(names) or any(agreeing)
        worded = [any(map(str.isalpha, cell)) or "$" in cell for cell in cells.values()]
        return any(fits and has_word for fits, has_word in zip(agreeing, worded, strict=True))

    def without_totals(self, headings: dict[int, Heading]) -> list[tuple[int, list[Cell]]]:
        rows: list[tuple[int, list[Cell]]] = []
        totals = []
        for number, cells in self.body:
            if is_total(cells, headings, rows if number == self.body[-1][0] else []):
                totals.append(str(number))
            else:
                rows.append((number, cells))
        if totals:
            self.source.note(f"{self.grid.file}: Totals were left out: row {listed(totals)}.")
        return rows

    def even_rows(self, rows: list[tuple[int, list[Cell]]]) -> list[tuple[int, list[Cell]]]:
        """A row with too many cells has slid sideways. So may one with too few."""
        width = len(self.texts)
        usual = max(width, min((len(cells) for _, cells in rows), default=0))
        named = max((place + 1 for place, text in enumerate(self.texts) if text), default=0)
        even, short = [], []
        for number, cells in rows:
            if len(cells) > usual or count_filled(cells[width:]):
                self.fault(
                    f"The row has {len(cells)} cells under {width} headings.", _STRAY_COMMA, row=number
                )
                continue
            if len(cells) < named:
                short.append(str(number))
            even.append((number, cells + [""] * (width - len(cells))))
        if short:
            self.source.note(
                f"{self.grid.file}, row {listed(short)}: There are fewer cells than headings. "
                "The last columns were taken as empty."
            )
        return even
