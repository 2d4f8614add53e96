"""Distances as a matrix, with the places down the side and across the top."""

import re
from dataclasses import replace

from scenarios.core.errors import Fault, InputError
from scenarios.tables.cells import looks_numeric, text_of
from scenarios.tables.grid import Cell, Grid, cell_at, column_letter, count_filled
from scenarios.tables.headings import Vocabulary
from scenarios.tables.source import Source
from scenarios.tables.spelling import fold, listed
from scenarios.tables.unit_words import MEANING, tokens
from scenarios.tables.units import bare_name, holds_unit, split_heading

_NO_DISTANCE = re.compile(r"[-–—x]*|n/?a", re.IGNORECASE)
_ZERO = re.compile(r"0+([.,]0*)?")
_CORNER = re.compile(r"|.*\b(from|origin)\b.*\b(to|destination)\b.*", re.IGNORECASE)
_ROWS_ABOVE = 10

Legs = dict[tuple[str, str], tuple[int, list[Cell]]]


def as_pairs(source: Source, grid: Grid, vocabulary: Vocabulary) -> Grid:
    """One row for each pair of places, if the grid is a matrix. Half a matrix will do."""
    found = _corner(grid) if grid.find_headings(vocabulary.known)[1] < 2 and not vocabulary.mapped else None
    if found is None:
        return grid
    top, side = found
    number, across = grid.rows[top]
    unit = _unit(grid, top, side)
    legs = _legs(grid, top, side)
    unit = " ".join(filter(None, [unit, *{split_heading(text_of(cell))[1] for cell in across[side + 1 :]}]))
    source.note(f"{grid.file}: This was read as a matrix of {len(legs):,} distances.")
    if zeros := [f"{cells[0]} to {cells[1]}" for _, cells in legs.values() if _is_zero(cells[2])]:
        source.note(f"{grid.file}: These distances are 0: {listed(zeros)}. Leave an unknown one empty.")
    for notice in grid.hidden((), range(side + 1, len(across))):
        source.note(notice)
    headings: list[Cell] = ["origin", "destination", f"distance ({unit})" if unit else "distance"]
    return replace(grid, rows=[(number, headings), *legs.values()], spans={}, hidden_columns=())


def _unit(grid: Grid, top: int, side: int) -> str:
    """That in the corner, or else in the titles and the notes below. Miles, if they are named, are meant."""
    notes = [cells for _, cells in grid.rows[top + 1 :] if count_filled(cells) == 1]
    for rows in ([grid.rows[top][1][: side + 1]], [*(cells for _, cells in grid.rows[:top]), *notes]):
        text = " ".join(text_of(cell) for cells in rows for cell in cells)
        units = {MEANING.get(token) for token in tokens(text) if len(token) > 1}
        if "miles" in units:
            return "statute miles" if "statute" in units else ""
        if "km" in units and re.search(r"\b(convert\w*|from) k|=", text, re.IGNORECASE):
            raise InputError(
                Fault("The unit of the distances is unclear.", "Write km or nm in the corner.", grid.file)
            )
        if unit := next((unit for unit in ("km", "days", "hours") if unit in units), None):
            return unit
    return ""


def _corner(grid: Grid) -> tuple[int, int] | None:
    """The place in `rows` of the names across, and the column of the names down."""
    for top, (_, across) in enumerate(grid.rows[: min(_ROWS_ABOVE, len(grid.rows) - 1)]):
        below = grid.rows[top + 1][1]
        side = next(place for place, cell in enumerate(below) if cell != "")
        names = {fold(_name(cell)) for cell in across[side + 1 :] if cell != ""}
        down = {fold(_name(cell_at(cells, side))) for _, cells in grid.rows[top + 1 :]}
        figures = [cell for cell in below[side + 1 :] if not _NO_DISTANCE.fullmatch(str(cell))]
        corner = text_of(cell_at(across, side))
        is_corner = names & down or (figures and (_CORNER.fullmatch(corner) or holds_unit(corner)))
        if (
            names
            and is_corner
            and (not figures or any(map(looks_numeric, figures)))
            and _are_names(across[side + 1 :])
        ):
            return top, side
    return None


def _are_names(cells: list[Cell]) -> bool:
    return not all(looks_numeric(cell) for cell in cells if cell != "")


def _name(cell: Cell) -> str:
    text = text_of(cell)
    return bare_name(text) if split_heading(text)[1] in ("km", "nm") else text


def _is_zero(cell: Cell) -> bool:
    return bool(_ZERO.fullmatch(str(cell)))


def _legs(grid: Grid, top: int, side: int) -> Legs:
    across = grid.rows[top][1]
    legs: Legs = {}
    for number, cells in grid.rows[top + 1 :]:
        cells = list(cells)
        for first, last in grid.spans.get(number, ()) if count_filled(cells) > 1 else ():
            cells[first : last + 1] = [cells[first]] * (last + 1 - first)
        origin = _name(cell_at(cells, side))
        for place, cell in enumerate(cells[side + 1 :], side + 1):
            destination = _name(cell_at(across, place))
            key = fold(origin), fold(destination)
            if _NO_DISTANCE.fullmatch(str(cell)) or (key[0] == key[1] and _is_zero(cell)):
                continue
            if not (origin and destination) or key in legs:
                message = (
                    "This distance is given twice." if key in legs else "This distance lacks a place's name."
                )
                remedy = "Name each place once down the side, and once across the top."
                raise InputError(Fault(message, remedy, grid.file, number, column_letter(place)))
            # Half a matrix is often filled up with zeros.
            mirror = legs.get(key[::-1])
            if mirror and (mirror[1][2] == cell or _is_zero(cell)):
                continue
            if mirror and _is_zero(mirror[1][2]):
                del legs[key[::-1]]
            legs[key] = number, [origin, destination, cell]
    return legs
