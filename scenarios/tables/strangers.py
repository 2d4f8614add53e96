"""Tables that have one of our names and other contents, or our contents and another name.

An old case may hold a `values` sheet of the user's own, so neither is a fault. Both are reported.
"""

from collections.abc import Collection, Sequence
from difflib import get_close_matches

from scenarios.core.errors import InputError, Loss
from scenarios.tables.cells import looks_numeric, text_of
from scenarios.tables.columns import Column
from scenarios.tables.grid import Grid
from scenarios.tables.headings import ColumnMapping, Vocabulary
from scenarios.tables.source import Source
from scenarios.tables.spelling import fold, listed
from scenarios.tables.units import bare_name

_LEAST_MATCHES = {"retrofits": 3}
"""A user's own list of retrofits has a class and a cost too."""
_STEM = 4
"""Letters: `valu` is in both `Broker values` and `valuations`."""


def is_users_own(source: Source, table: str, columns: Sequence[Column]) -> bool:
    """Whether the table of this name, or nearly, is something else."""
    name = table if source.has(table) else source.misspelt(table)
    if name is None or fold(table) in source.mappings:
        return False
    grid, matches = _look_into(source, name, columns)
    if grid is None or matches >= _LEAST_MATCHES.get(table, 2) or (matches and _holds_factors(grid, columns)):
        return False
    if name == table and not grid.rows:
        source.note(Loss(f"{grid.file}: This is empty, so the case has no {table}."))
    elif name == table and any(looks_numeric(cell) for _, cells in grid.rows for cell in cells):
        wanted = listed([column.name for column in columns], 4)
        source.note(
            Loss(
                f"{grid.file}: Not used, as its headings are not those of the {table} table ({wanted}). "
                f"If it is that, use them or map yours in [columns.{table}]. If not, rename it."
            )
        )
    return True


def note_misnamed(source: Source, table: str, columns: Sequence[Column], taken: Collection[str]) -> None:
    """Of a table that the source lacks. Only those whose names recall it are looked into."""
    names = () if source.has(table) else source.tables()
    for name in (n for n in names if table[:_STEM] in fold(n) and fold(n) not in map(fold, taken)):
        grid, matches = _look_into(source, name, columns)
        if grid and matches >= 2 and name != source.misspelt(table):
            source.note(Loss(f"{grid.file}: Not used. If it is the {table} table, name it '{table}'."))


def _look_into(source: Source, name: str, columns: Sequence[Column]) -> tuple[Grid | None, int]:
    """Its cells, if they can be read, and how many of its headings are ours or nearly."""
    known = Vocabulary(columns, ColumnMapping()).known
    try:
        grid = source.grid(name, known)
    except InputError:
        return None, 0
    top = grid.rows[grid.find_headings(known)[0]][1] if grid.rows else []
    headings = (fold(bare_name(cell)) for cell in top if isinstance(cell, str))
    return grid, sum(bool(get_close_matches(heading, known, 1, 0.75)) for heading in headings)


def _holds_factors(grid: Grid, columns: Sequence[Column]) -> bool:
    """Years and numbers near 1 are trends, whatever their headings."""
    cells = [
        text_of(cell) for _, cells in grid.rows for cell in cells[1:] if cell != "" and looks_numeric(cell)
    ]
    is_small = (len(text.replace(",", ".").partition(".")[0]) == 1 for text in cells)
    return any(column.unit == "×" for column in columns) and bool(cells) and all(is_small)
