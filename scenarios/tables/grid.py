"""The cells of one file or sheet, before anything is made of them."""

import datetime
from collections.abc import Collection, Mapping
from dataclasses import dataclass, field
from itertools import islice

from scenarios.core import limits
from scenarios.core.errors import Fault, InputError
from scenarios.tables.spelling import fold, listed
from scenarios.tables.units import bare_name

Cell = str | float | bool | datetime.date | datetime.time | datetime.timedelta
"""An empty cell is the empty string."""
Rows = list[tuple[int, list[Cell]]]
"""Each with its number."""

DAY_ZERO = datetime.date(1899, 12, 30)
"""From which a spreadsheet counts its days, unless it uses the 1904 calendar."""
DAY_ZERO_1904 = datetime.date(1904, 1, 1)
_ROWS_ABOVE_HEADINGS = 40


class Formatted(float):
    """A number that its cell's format shows in a `step` of hundredths or thousands, or with a `unit`."""

    step: float
    unit: str

    def __new__(cls, number: float, step: float = 1.0, unit: str = "") -> "Formatted":
        made = super().__new__(cls, number)
        made.step, made.unit = step, unit
        return made


class Uncalculated(str):
    """A formula without a result. Its text is the cell's address."""

    @classmethod
    def at(cls, row: int, place: int) -> "Uncalculated":
        return cls(f"{column_letter(place)}{row}")


@dataclass(frozen=True)
class Grid:
    """The rows that are not empty, each with its number. A sheet has no `separator`.

    `spans` has, by row number, the first and last place of each cell that is merged across columns.
    `carried` has the row and place of each cell that is filled from a merged one above it.
    """

    file: str
    rows: Rows
    separator: str | None = None
    spans: Mapping[int, list[tuple[int, int]]] = field(default_factory=dict)
    hidden_rows: Collection[int] = ()
    hidden_columns: Collection[int] = ()
    day_zero: datetime.date = DAY_ZERO
    carried: Collection[tuple[int, int]] = ()

    def hidden(self, rows: Collection[int], places: Collection[int]) -> list[str]:
        """A notice for those of these rows, and one for those of these columns, that cannot be seen."""
        unseen = {
            "row": [str(row) for row in rows if row in self.hidden_rows],
            "column": [column_letter(place) for place in places if place in self.hidden_columns],
        }
        return [
            f"{self.file}: Hidden, but read like the others: {kind} {listed(names)}. "
            f"Delete a {kind} that should not count."
            for kind, names in unseen.items()
            if names
        ]

    def find_headings(self, known: Collection[str]) -> tuple[int, int]:
        """The place in `rows` of the one that holds most of the `known` folded headings, and how many."""
        counts = [
            len({fold(bare_name(cell)) for cell in cells if isinstance(cell, str)}.intersection(known))
            for _, cells in islice(self.rows, _ROWS_ABOVE_HEADINGS)
        ]
        return (counts.index(max(counts)), max(counts)) if counts else (0, 0)


def refuse_large_table(file: str, rows: int = 0, columns: int = 0, cells: int = 0) -> None:
    sizes = {
        "rows": (rows, limits.MAX_ROWS),
        "columns": (columns, limits.MAX_COLUMNS),
        "cells": (max(cells, rows * columns), limits.MAX_CELLS),
    }
    for name, (size, limit) in sizes.items():
        if size > limit:
            remedy = "Remove what is not part of the table, such as a stray cell far from it."
            raise InputError(Fault(f"The table is over the limit of {limit:,} {name}.", remedy, file))


def column_letter(place: int) -> str:
    """As a spreadsheet names the column at this place, counted from 0."""
    before, last = divmod(place, 26)
    return (column_letter(before - 1) if before else "") + chr(ord("A") + last)


def cell_at(cells: list[Cell], place: int) -> Cell:
    return cells[place] if place < len(cells) else ""


def count_filled(cells: list[Cell]) -> int:
    return len(cells) - cells.count("")
