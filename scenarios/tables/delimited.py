"""From the text of a CSV file to its cells, whatever separates them."""

import csv
import io
import re
from collections import Counter
from collections.abc import Collection
from itertools import islice

from scenarios.core.errors import Fault, InputError
from scenarios.tables.grid import Cell, Grid, refuse_large_table
from scenarios.tables.spelling import tidy

_SEPARATORS = "\t;,|"
_SAMPLE_CHARACTERS = 60_000
_SAMPLE_ROWS = 60


def split_text(text: str, file: str, known: Collection[str]) -> Grid:
    """The separator is the one that brings out most of the `known` headings."""
    refuse_large_table(file, rows=max(text.count("\n"), text.count("\r")) - 1)
    if declared := re.match(r'"?sep=([^\w\r\n"])"?(?=[\r\n])', text, re.IGNORECASE):
        separator, text = declared[1], text[declared.end() :]
    else:
        separator = max(_SEPARATORS, key=lambda mark: _fit(text[:_SAMPLE_CHARACTERS], mark, known))
    refuse_large_table(file, cells=text.count(separator))
    text = re.sub(rf'" +(?={re.escape(separator)}|\r|\n|$)', '"', text)
    records: list[list[str]] = []
    try:
        # Strict, or a quotation mark that is never closed would swallow the rows below it.
        for cells in csv.reader(_lines(text), delimiter=separator, skipinitialspace=True, strict=True):
            records.append(cells)
    except csv.Error as error:
        message = "A quotation mark opens a cell here and does not close it."
        if "limit" in str(error):
            message = f"A cell is over the limit of {csv.field_size_limit():,} characters."
        raise InputError(Fault(message, "Check the quotation marks.", file, len(records) + 1)) from None
    refuse_large_table(file, columns=max(map(len, records), default=0))
    return Grid(file, _filled(records), separator)


def _lines(text: str) -> io.StringIO:
    return io.StringIO(text, newline=None)


def _filled(records: list[list[str]]) -> list[tuple[int, list[Cell]]]:
    rows: list[tuple[int, list[Cell]]] = [
        (number, [tidy(cell) for cell in cells]) for number, cells in enumerate(records, 1)
    ]
    return [row for row in rows if any(row[1])]


def _fit(sample: str, separator: str, known: Collection[str]) -> tuple[int, int]:
    """The known headings that appear, and then the rows that are split into equally many cells."""
    reader = csv.reader(_lines(sample), delimiter=separator, skipinitialspace=True)
    grid = Grid("", _filled(list(islice(reader, _SAMPLE_ROWS))))
    widths = Counter(len(cells) for _, cells in grid.rows if len(cells) > 1)
    return grid.find_headings(known)[1], max(widths.values(), default=0)
