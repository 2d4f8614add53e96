"""A digest of a program that does not depend on the order of its rows and columns."""

import hashlib

from scipy.sparse import coo_array

_ROUNDS = 3


def _hashed(*parts):
    return hashlib.sha256(repr(parts).encode()).hexdigest()[:16]


def _rounded(numbers):
    return [float(f"{number:.9g}") + 0.0 for number in numbers]


def digest(program):
    """Each row and column is known by its own numbers, and then again and again by those that it meets."""
    matrix = coo_array(program.matrix)
    matrix.sum_duplicates()
    entries = [
        e for e in zip(matrix.row.tolist(), matrix.col.tolist(), _rounded(matrix.data), strict=True) if e[2]
    ]
    numbers = map(_rounded, (program.gain, program.lower, program.upper))
    columns = list(map(_hashed, *numbers, program.integer.tolist()))
    rows = list(map(_hashed, _rounded(program.row_lower), _rounded(program.row_upper)))
    for _ in range(_ROUNDS):
        in_row, in_column = [[] for _ in rows], [[] for _ in columns]
        for row, column, entry in entries:
            in_row[row].append((entry, columns[column]))
            in_column[column].append((entry, rows[row]))
        rows = [_hashed(own, sorted(met)) for own, met in zip(rows, in_row, strict=True)]
        columns = [_hashed(own, sorted(met)) for own, met in zip(columns, in_column, strict=True)]
    shape = f"{len(rows)} rows, {len(columns)} columns, {len(entries)} entries"
    return f"{shape}: {_hashed(sorted(rows), sorted(columns), _rounded([program.offset]))}"
