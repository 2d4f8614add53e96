"""A sheet as it is stored, and what a cell's format does to the number that it shows."""

import datetime
import re
from dataclasses import dataclass, field
from functools import lru_cache
from typing import NamedTuple, Protocol

from scenarios.tables.grid import Cell, Formatted, Grid, refuse_large_table
from scenarios.tables.spelling import tidy
from scenarios.tables.unit_words import CURRENCIES
from scenarios.tables.units import holds_unit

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
        carried = {(row + 1, a[1]) for a, b in merges for row in range(a[0] + 1, b[0] + 1)}
        hidden = {row + 1 for row in self.hidden_rows}
        return Grid(file, filled, None, spans, hidden, self.hidden_columns, day_zero, carried)


class Book(Protocol):
    sheets: dict[str, bool]
    """Whether each is visible."""
    day_zero: datetime.date

    def read(self, sheet: str, file: str) -> Sheet: ...


class Style(NamedTuple):
    """What a format does to a number: the step in which it shows it, and the text beside it."""

    step: float = 1.0
    text: str = ""

    @property
    def matters(self) -> bool:
        return self.step != 1 or bool(self.text)

    def applied(self, number: float) -> float:
        if self.step == 1 and self.text == "%":
            return Formatted(float(f"{number:.12f}e-2"), 0.01)
        return Formatted(number, self.step, self.text) if self.matters else number


def styled(step: float, text: str) -> Style:
    """A currency by itself is left out: many a spreadsheet gives its own to every sum."""
    text = text.strip()
    return Style(step, text if holds_unit(text) and text.casefold() not in CURRENCIES else "")


@lru_cache(maxsize=1024)
def style_of(code: str) -> Style:
    """From one of Excel's number formats."""
    section = code.partition(";")[0]
    plain = _LITERAL.sub("", section)
    if "%" in plain:
        return Style(0.01)
    commas = re.search(r"[0#?](,+)(?![,0#?])", plain)
    text = "".join(
        part.strip('"').removeprefix("\\") for part in _LITERAL.findall(section) if part[0] in '"\\'
    )
    return styled(1000.0 ** len(commas[1]) if commas else 1.0, text)
