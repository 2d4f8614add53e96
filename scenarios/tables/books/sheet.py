"""A sheet as it is stored, and what a cell's format does to the number that it shows."""

import datetime
import re
from dataclasses import dataclass, field
from functools import lru_cache
from typing import Protocol

from scenarios.tables.grid import Cell, Grid, Scaled, refuse_large_table
from scenarios.tables.spelling import tidy

Corner = tuple[int, int]
"""A row and a column, counted from 0, as is everything in a sheet."""

_LITERAL = re.compile(r'"[^"]*"|\\.|[_*].|\[[^\]]*\]')


@dataclass
class Sheet:
    rows: list[list[Cell]] = field(default_factory=list)
    merges: list[tuple[Corner, Corner]] = field(default_factory=list)
    hidden_rows: set[int] = field(default_factory=set)
    hidden_columns: set[int] = field(default_factory=set)

    def put(self, row: int, column: int, cell: Cell) -> None:
        self.rows += [[] for _ in range(row + 1 - len(self.rows))]
        self.rows[row] += [""] * (column + 1 - len(self.rows[row]))
        self.rows[row][column] = cell

    def grid(self, file: str, day_zero: datetime.date) -> Grid:
        """A cell merged over several rows holds for each. What one merged across means depends on its row."""
        width = max(map(len, self.rows), default=0)
        refuse_large_table(file, len(self.rows), width)
        rows: list[list[Cell]] = [
            [tidy(cell) if type(cell) is str else cell for cell in cells] + [""] * (width - len(cells))
            for cells in self.rows
        ]
        merges = [
            (a, (min(b[0], len(rows) - 1), min(b[1], width - 1))) for a, b in self.merges if a[1] < width
        ]
        refuse_large_table(file, cells=sum(max(0, b[0] - a[0]) * (b[1] - a[1] + 1) for a, b in merges))
        spans: dict[int, list[tuple[int, int]]] = {}
        for (top, first), (bottom, last) in merges:
            for row in range(top, bottom + 1):
                # What a merge covers is not shown, whatever it still holds.
                rows[row][first : last + 1] = [rows[top][first], *[""] * (last - first)]
                if last > first:
                    spans.setdefault(row + 1, []).append((first, last))
        filled = [(row, cells) for row, cells in enumerate(rows, 1) if any(cell != "" for cell in cells)]
        hidden = {row + 1 for row in self.hidden_rows}
        return Grid(file, filled, None, spans, hidden, self.hidden_columns, day_zero)


class Book(Protocol):
    sheets: dict[str, bool]
    """Whether each is visible."""
    day_zero: datetime.date

    def read(self, sheet: str, file: str) -> Sheet: ...


@lru_cache(maxsize=1024)
def format_scale(code: str) -> tuple[float, bool]:
    """The step in which a number format shows its number, and whether it only writes % after it."""
    section = code.partition(";")[0]
    plain = _LITERAL.sub("", section)
    if "%" in plain:
        return 0.01, False
    if "%" in section:
        return 0.01, True
    commas = re.search(r"[0#?](,+)(?![,0#?])", plain)
    return 1000.0 ** len(commas[1]) if commas else 1.0, False


def as_formatted(number: float, step: float, only_sign: bool = False) -> float:
    if step == 1:
        return number
    return Scaled(float(f"{number:.12f}e-2") if only_sign else number, step)
