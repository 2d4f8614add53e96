"""What a merged cell means in a table: it holds for each of its rows and columns, and a notice says so."""

from scenarios.tables.grid import Grid, Rows, column_letter, count_filled
from scenarios.tables.headings import Heading
from scenarios.tables.source import Source
from scenarios.tables.spelling import listed
from scenarios.tables.totals import TOTAL


def spread_across(source: Source, grid: Grid, body: Rows, headings: dict[int, Heading]) -> None:
    """Fill the cells that a merge covers, unless it is a remark that has the row to itself."""
    spread = []
    for number, cells in body if grid.spans else ():
        alone = count_filled(cells) == 1
        for first, last in grid.spans.get(number, ()):
            places = [place for place in headings if first < place <= last and place < len(cells)]
            is_remark = alone and not (first in headings and headings[first].column.is_numeric)
            if places and not is_remark and cells[first] != "" and not TOTAL.fullmatch(str(cells[first])):
                spread.append(f"{column_letter(first)}{number}:{column_letter(last)}{number}")
                for place in places:
                    cells[place] = cells[first]
    if spread:
        source.note(f"{grid.file}: A merged cell holds for each of its columns: {listed(spread)}.")


def without_continuations(source: Source, grid: Grid, body: Rows, headings: dict[int, Heading]) -> Rows:
    """A row with nothing of its own in our columns is the lower part of the row above."""
    if not grid.carried:
        return body
    kept, continuing, repeated = [], [], []
    for number, cells in body:
        filled = [place for place in headings if place < len(cells) and cells[place] != ""]
        carried = [place for place in filled if (number, place) in grid.carried]
        if filled and carried == filled:
            continuing.append(str(number))
            continue
        kept.append((number, cells))
        figures = (place for place in carried if headings[place].column.kind in ("whole", "number"))
        repeated += [f"{column_letter(place)}{number}" for place in figures]
    if continuing:
        source.note(
            f"{grid.file}: Read as part of the row above, with which it is merged: row {listed(continuing)}."
        )
    if repeated:
        source.note(
            f"{grid.file}: A number that is merged over several rows counts in full in each, so also in "
            f"{listed(repeated)}. If it is their total, split it."
        )
    return kept
