"""From a table to rows of typed values."""

from collections.abc import Sequence
from dataclasses import dataclass, field
from typing import Any

from scenarios.core.errors import Fault, InputError, suggest
from scenarios.core.limits import MAX_ROWS
from scenarios.tables.cells import CellReader, shows_percent
from scenarios.tables.columns import Column
from scenarios.tables.grid import Cell, Grid
from scenarios.tables.headings import ColumnMapping, Heading, Vocabulary
from scenarios.tables.layout import Layout, lay_out
from scenarios.tables.matrix import as_pairs
from scenarios.tables.numbers import Notation, Unreadable
from scenarios.tables.sections import without_sections
from scenarios.tables.source import Source, WorkbookSource
from scenarios.tables.spelling import fold, quoted
from scenarios.tables.units import currency_in, is_percent

_RESHAPERS = {"distances": as_pairs, "fleet": without_sections, "ships": without_sections}
"""For the tables that have a usual form besides one row for each record."""


@dataclass(frozen=True)
class Row:
    """The values by field. Empty cells are left out, and so are the `unread` fields, which had faults."""

    number: int
    values: dict[str, Any]
    unread: frozenset[str] = frozenset()
    in_percent: frozenset[str] = frozenset()


@dataclass(frozen=True)
class Rows:
    """`headings` has the user's heading for each field and cargo. `whole` if every row is here."""

    file: str
    rows: list[Row] = field(default_factory=list)
    headings: dict[tuple[str, str | None], str] = field(default_factory=dict)
    whole: bool = False


def read_rows(
    source: Source, table: str, columns: Sequence[Column], *, required: bool = True, strict: bool = False
) -> Rows:
    """Faults go to the source. If `strict`, no column of numbers is set aside."""
    if not source.has(table):
        return Rows(source.label(table), whole=_may_be_absent(source, table, required))
    with source.collecting():
        vocabulary = Vocabulary(columns, _mapping(source, table, columns))
        grid = source.grid(table, vocabulary.known)
        if not grid.rows:
            needed = ", ".join(column.name for column in columns if column.required)
            raise InputError(Fault("This is empty.", f"It needs a row of headings: {needed}.", grid.file))
        if reshape := _RESHAPERS.get(table):
            grid = reshape(source, grid, vocabulary)
        return _convert(source, grid, lay_out(source, grid, table, vocabulary, strict))
    return Rows(source.label(table))


def cell_reader(grid: Grid, numbers: list[Cell]) -> CellReader:
    """A reader in the notation of `numbers`. Where commas part the cells, the point is the usual mark."""
    return CellReader(Notation.of(numbers, default="." if grid.separator == "," else None))


def report_reading(source: Source, reader: CellReader, file: str) -> None:
    for currency in sorted(reader.currencies):
        source.note_currency(currency, file)
    if reader.doubtful:
        text, number = next(iter(reader.doubtful.items()))
        source.note(f"{file}: {quoted(text)} was read as {number:g}, with the point as the decimal mark.")


def _may_be_absent(source: Source, table: str, required: bool) -> bool:
    kind = "sheet" if isinstance(source, WorkbookSource) else "file"
    slip = source.misspelt(table)
    if slip or required:
        remedy = (
            f"Is it {quoted(slip)}? Then rename that." if slip else "`fleethorizon init` writes an example."
        )
        source.faults.append(Fault(f"This {kind} is missing.", remedy, source.label(table)))
    return not (slip or required)


def _mapping(source: Source, table: str, columns: Sequence[Column]) -> ColumnMapping:
    mapping = source.mappings.get(fold(table), ColumnMapping())
    ours = Vocabulary(columns, ColumnMapping())
    for name in mapping.headings:
        if not ours.recognise(name):
            message = f"[columns.{table}] maps {quoted(name)}, which is not a column of this table."
            source.faults.append(
                Fault(message, suggest(name, [c.name for c in columns]), source.label(table))
            )
    return mapping


def _convert(source: Source, grid: Grid, layout: Layout) -> Rows:
    numeric = [place for place, h in layout.headings.items() if h.column.kind in ("whole", "number")]
    reader = cell_reader(grid, [cells[place] for _, cells in layout.rows for place in numeric])
    reader.currencies.update(filter(None, (currency_in(layout.headings[place].unit) for place in numeric)))
    # Cargo types in one order, so that the order of the columns changes nothing.
    ordered = sorted(layout.headings.items(), key=lambda item: item[1].cargo or "")
    rows, allowance = [], len(source.faults) + MAX_ROWS
    in_percent = {place for place in numeric if is_percent(layout.headings[place].unit)}
    shares = [(place, heading) for place, heading in ordered if heading.column.unit.startswith("share")]
    for number, cells in layout.rows:
        if len(source.faults) > allowance:
            source.faults.append(Fault("Reading stopped here.", "Mend the faults above.", grid.file, number))
            break
        values: dict[str, Any] = {}
        unread = set()
        for place, heading in ordered:
            try:
                _store(values, heading, cells[place], reader, place in in_percent)
            except Unreadable as error:
                unread.add(heading.column.field)
                source.faults.append(Fault(error.args[0], error.args[1], grid.file, number, heading.text))
        shown = (h.column.field for place, h in shares if place in in_percent or shows_percent(cells[place]))
        rows.append(Row(number, values, frozenset(unread), frozenset(shown)))
    report_reading(source, reader, grid.file)
    headings = {(h.column.field, h.cargo): h.text for h in layout.headings.values()}
    return Rows(grid.file, rows, headings, layout.whole and len(rows) == len(layout.rows))


def _store(
    values: dict[str, Any], heading: Heading, cell: Cell, reader: CellReader, in_percent: bool
) -> None:
    value = None if cell == "" else reader.read(cell, heading.column, in_percent, heading.factor)
    if value is not None and heading.cargo:
        values.setdefault(heading.column.field, {})[heading.cargo] = value
    elif value is not None:
        values[heading.column.field] = value
