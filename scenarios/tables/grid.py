"""The cells of one file or sheet, before anything is made of them."""

import datetime
from collections.abc import Collection
from dataclasses import dataclass
from itertools import islice

from scenarios import limits
from scenarios.errors import Fault, InputError
from scenarios.tables.spelling import fold
from scenarios.tables.units import split_heading

Cell = str | float | bool | datetime.date | datetime.time | datetime.timedelta
"""An empty cell is the empty string."""

_ROWS_ABOVE_HEADINGS = 40


@dataclass(frozen=True)
class Grid:
    """The rows that are not empty, each with its number. A sheet has no `separator`."""

    file: str
    rows: list[tuple[int, list[Cell]]]
    separator: str | None = None

    def find_headings(self, known: Collection[str]) -> tuple[int, int]:
        """The place in `rows` of the one that holds most of the `known` folded headings, and how many."""
        counts = [
            len({fold(split_heading(cell)[0]) for cell in cells if isinstance(cell, str)}.intersection(known))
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
