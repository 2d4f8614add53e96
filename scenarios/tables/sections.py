"""Headings that divide a list of ships, such as `Newbuildings`."""

import re
from dataclasses import replace

from scenarios.core.errors import Fault
from scenarios.tables.cells import looks_numeric
from scenarios.tables.grid import Cell, Grid, Uncalculated, cell_at, count_filled
from scenarios.tables.headings import Vocabulary
from scenarios.tables.layout import REMARK
from scenarios.tables.source import Source
from scenarios.tables.spelling import listed, quoted
from scenarios.tables.totals import TOTAL
from scenarios.tables.units import is_only_unit

_SECTION = re.compile(
    r"\b(vessels|ships|fleet|tonnage|owned|new ?build(ing)?s?|order(s|book|ed)?|construction|afloat|service|"
    r"operati\w+|existing|delivered|deliveries|chartered|carriers|tankers|bulkers|feeders|source|notes?)\b|:$",
    re.IGNORECASE,
)
_NOT_OWNED = re.compile(
    r"\b(sold|scrapped|recycled|demolished|disposed|disposals|divested|former|redelivered|cancelled|options?|"
    r"third[ -]party|manage(d|ment)|(time ?)?charter(s|ed)?|bareboat|bbc?|t/?c|leased|hired)\b",
    re.IGNORECASE,
)
_OWNED = re.compile(r"(?<!not )\b(own|owned|out)\b|chartered to\b", re.IGNORECASE)


def without_sections(source: Source, grid: Grid, vocabulary: Vocabulary) -> Grid:
    """A row with one cell of text is a heading if it reads like one, is merged, or the list begins with one.

    Any other is a ship whose figures are missing, and stays to be refused.
    """
    top, found = grid.find_headings(vocabulary.known)
    if not found:
        return grid
    texts, body = grid.rows[top][1], grid.rows[top + 1 :]
    lone = {number: label for number, cells in body if (label := _label(cells, texts, vocabulary))}
    # The first section's heading may stand above the row of headings, where a title would.
    above = {
        n: label
        for n, cells in grid.rows[top - 1 : top]
        if lone and (label := _label(cells, texts, vocabulary))
    }
    begins_with_one = len(body) > 1 and body[0][0] in lone and body[1][0] not in lone
    sections = {
        number: label
        for number, label in lone.items()
        if _SECTION.search(label)
        or _NOT_OWNED.search(label)
        or number in grid.spans
        or (begins_with_one and number != body[-1][0])
    }
    if not sections:
        return grid
    for number, label in (above | sections).items():
        # A deployment sails hired ships like its own, and only a fleet can be sold.
        if (
            _NOT_OWNED.search(label)
            and not _OWNED.search(label)
            and number != body[-1][0]
            and "built" in {c.name for c in vocabulary.columns}
        ):
            message = f"The ships under {quoted(label)} would count as the company's own."
            remedy = "Delete them. If they are its own, delete this heading."
            source.faults.append(Fault(message, remedy, grid.file, number))
    named = [f"row {number} ({quoted(label)})" for number, label in sections.items()]
    source.note(f"{grid.file}: Left out as headings, not ships: {listed(named)}.")
    return replace(grid, rows=[row for row in grid.rows if row[0] not in sections])


def _label(cells: list[Cell], texts: list[Cell], vocabulary: Vocabulary) -> str | None:
    if count_filled(cells) != 1:
        return None
    place, cell = next((place, cell) for place, cell in enumerate(cells) if cell != "")
    if not isinstance(cell, str) or isinstance(cell, Uncalculated) or cell.startswith(REMARK):
        return None
    heading = vocabulary.recognise(str(cell_at(texts, place)))
    is_figure = heading and heading.column.is_numeric and (is_only_unit(cell) or looks_numeric(cell))
    return None if is_figure or cell.isdigit() or TOTAL.fullmatch(cell) else cell
