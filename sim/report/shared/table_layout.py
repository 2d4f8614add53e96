"""How a table fits on paper. Widths are in digits of the printed tables' font, at its widest."""

from itertools import count

import numpy as np

from sim.output.formats import Table

_SHEET = 112
_PADDING = 1.4
_LONGEST_PHRASE, _LONGEST_WORD = 40, 20
_WRAPPED = 19
"""What the style sheet leaves a column of prose, and what a row's label deserves."""
_NARROW_MARKS = ",.- "


def is_prose(text: str) -> bool:
    """Whether a cell must wrap, if need be within a word."""
    return len(text) > _LONGEST_PHRASE or any(len(word) > _LONGEST_WORD for word in text.split())


def fits_half_a_sheet(table: Table) -> bool:
    return sum(_least_widths(table)) <= _SHEET / 2 - _PADDING


def printed_parts(table: Table) -> list[list[int]]:
    """The columns of the fewest even parts that fit across a sheet. Each begins with the first column."""
    widths = np.array(_least_widths(table))
    others = np.arange(1, len(widths))
    for number in count(1):
        parts = [[0, *part.tolist()] for part in np.array_split(others, number)] if len(widths) else [[]]
        if number >= len(others) or all(widths[part].sum() <= _SHEET for part in parts):
            break
    return parts


def _least_widths(table: Table) -> list[float]:
    widths, rows = [], table.rows
    for place, (heading, is_number) in enumerate(zip(table.headings, table.numeric, strict=True)):
        cells = [row[place] for row in rows]
        width = max(_unbroken(text, wraps=not is_number) for text in ("", *cells))
        if not place:
            width = max(width, min(max(map(len, cells), default=0), _WRAPPED))
        widths.append(max(width, _unbroken(heading, wraps=True)) + _PADDING)
    return widths


def _unbroken(text: str, *, wraps: bool) -> float:
    if is_prose(text):
        return _WRAPPED
    pieces = text.split() if wraps else [text]
    return max((len(each) - sum(map(each.count, _NARROW_MARKS)) / 2 for each in pieces), default=0.0)
