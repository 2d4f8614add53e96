"""Rows that add up the others."""

import math
import re

from scenarios.tables.cells import text_of
from scenarios.tables.grid import Cell, cell_at
from scenarios.tables.headings import Heading
from scenarios.tables.numbers import take_apart

TOTAL = re.compile(
    r"(?:grand |sub-? ?)?(?:totals?|totalt|sum|summe|gesamt)\b:?(.*)|(.+) total:?", re.IGNORECASE
)


def is_total(cells: list[Cell], headings: dict[int, Heading], above: list[tuple[int, list[Cell]]]) -> bool:
    """A row labelled as a total that names nothing else. A class called `Total 5000` is not one."""
    label = next((m for cell in cells if isinstance(cell, str) and (m := TOTAL.fullmatch(cell))), None)
    if label is None:
        return False
    values = {place: cell_at(cells, place) for place in headings}
    if any(values[place] not in ("", label[0]) for place, h in headings.items() if h.column.kind == "text"):
        return False
    if not any(label.groups()) or any(
        values[place] == "" for place, h in headings.items() if h.column.required
    ):
        return True
    return len(above) > 1 and any(
        _rough(value) and math.isclose(_rough(value), sum(_rough(cell_at(row, place)) for _, row in above))
        for place, value in values.items()
    )


def _rough(cell: Cell) -> float:
    written = take_apart(text_of(cell))
    return max(map(float, written.readings.values())) if written else 0.0
