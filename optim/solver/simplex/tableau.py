"""A linear program at a basis, and the linear algebra of moving to another.

The variables are the columns and then each row's sum. A row whose sum is not basic is *tight*. Of the
basis's inverse only the tight rows' part is kept, so a cut that does not bind costs little.
"""

from typing import NamedTuple, cast

import numpy as np
from numpy.typing import NDArray

from optim.solver.highs import Floats
from optim.solver.simplex.compiling import compiled, entry_point

Places = NDArray[np.uint32]
COLUMNS, ROWS, TIGHT, PIVOTS = range(4)
"""What `Tableau.counts` holds. The pivots are those since the inverse was built, or −1 if it is yet to be."""
ZERO = 1e-15
NONE = cast(int, np.int64(-1))
"""For a plain −1, Numba would compile each function that is given it once more."""
TOLERANCE = 1e-7
"""For bounds and for reduced gains, as in HiGHS."""
_RESIDUAL, _REFINEMENTS = 1e-9, 3
_SINGULAR = 1e-9
_ROUNDING = 1e-14
"""A difference within this share of its terms is 0, or it would fill the inverse. At 1e-13 that drifts."""


class Tableau(NamedTuple):
    """All arrays have room for more rows.

    `inverse[t, p]` is how far `basic[p]` moves with the sum of the row `tight[t]`, and `weights[p]` is the
    squared length of that variable's whole row of the inverse. `place` is a variable's p, or its t.
    """

    counts: NDArray[np.int64]
    row_starts: Places
    row_columns: Places
    row_entries: Floats
    column_starts: Places
    column_rows: Places
    column_entries: Floats
    gain: Floats
    lower: Floats
    upper: Floats
    values: Floats
    reduced: Floats
    is_basic: NDArray[np.bool_]
    place: Places
    basic: Places
    tight: Places
    inverse: Floats
    weights: Floats
    moves: Floats
    slopes: Floats
    scratch: Floats
    listed: Places


@entry_point
def take_new_rows(lp: Tableau, count: int) -> None:
    """Take in so many rows that were written after the last, each with its sum in the basis."""
    columns, rows = lp.counts[COLUMNS], lp.counts[ROWS]
    for row in range(rows, rows + count):
        lp.is_basic[columns + row], lp.place[columns + row], lp.basic[row] = True, row, columns + row
        lp.weights[row] = 1.0
        for slot in range(lp.counts[TIGHT]):
            total = 0.0
            for at in range(lp.row_starts[row], lp.row_starts[row + 1]):
                if lp.is_basic[lp.row_columns[at]]:
                    total += lp.row_entries[at] * lp.inverse[slot, lp.place[lp.row_columns[at]]]
            lp.inverse[slot, row] = total
            lp.weights[row] += total * total
    lp.counts[ROWS] = rows = rows + count
    starts, ends = lp.column_starts, lp.listed
    for column in range(columns + 1):
        starts[column] = 0
    for at in range(lp.row_starts[rows]):
        starts[lp.row_columns[at] + 1] += 1
    for column in range(columns):
        ends[column] = starts[column]
        starts[column + 1] += starts[column]
    for row in range(rows):
        for at in range(lp.row_starts[row], lp.row_starts[row + 1]):
            column = lp.row_columns[at]
            lp.column_rows[ends[column]], lp.column_entries[ends[column]] = row, lp.row_entries[at]
            ends[column] += 1


@compiled
def _less(amount: float, change: float) -> float:
    return 0.0 if abs(amount - change) < _ROUNDING * abs(change) else amount - change


@compiled
def find_moves(lp: Tableau, entering: int) -> None:
    """`moves` becomes how far each basic variable moves with this nonbasic one."""
    columns, rows, moves = lp.counts[COLUMNS], lp.counts[ROWS], lp.moves
    if entering >= columns:
        line = lp.inverse[lp.place[entering]]
        for place in range(rows):
            moves[place] = line[place]
        return
    for place in range(rows):
        moves[place] = 0.0
    for at in range(lp.column_starts[entering], lp.column_starts[entering + 1]):
        total, entry = columns + lp.column_rows[at], lp.column_entries[at]
        if lp.is_basic[total]:
            moves[lp.place[total]] = _less(moves[lp.place[total]], -entry)
        else:
            line = lp.inverse[lp.place[total]]
            for place in range(rows):
                moves[place] = _less(moves[place], entry * line[place])


@compiled
def find_slopes(lp: Tableau, place: int) -> None:
    """`slopes` becomes how far one basic variable moves with each nonbasic one, and −1 for itself.

    It is a sum of multiples of the rows, so `slopes` · variables = 0 holds however inexact the inverse is.
    """
    columns, slopes = lp.counts[COLUMNS], lp.slopes
    for variable in range(columns + lp.counts[ROWS]):
        slopes[variable] = 0.0
    for slot in range(lp.counts[TIGHT]):
        if abs(lp.inverse[slot, place]) > ZERO:
            _subtract_row(lp, lp.tight[slot], lp.inverse[slot, place], slopes)
    if lp.basic[place] >= columns:
        _subtract_row(lp, np.uint32(lp.basic[place] - columns), -1.0, slopes)


@compiled
def _subtract_row(lp: Tableau, row: np.uint32, times: float, amounts: Floats) -> None:
    amounts[lp.counts[COLUMNS] + row] = times
    for at in range(np.uint64(lp.row_starts[row]), np.uint64(lp.row_starts[row + 1])):
        amounts[lp.row_columns[at]] -= times * lp.row_entries[at]


@compiled
def exchange(lp: Tableau, place: int, entering: int) -> None:
    """Make a variable basic in this place. `moves` must be its own."""
    columns, rows, moves, weights = lp.counts[COLUMNS], lp.counts[ROWS], lp.moves, lp.weights
    leaving, pivot, weight = lp.basic[place], moves[place], 0.0
    if entering >= columns:
        lp.counts[TIGHT] -= 1
        slot, last = lp.place[entering], lp.counts[TIGHT]
        lp.tight[slot], lp.place[columns + lp.tight[last]] = lp.tight[last], slot
        line, moved = lp.inverse[slot], lp.inverse[last]
        for at in range(rows):
            weights[at] -= line[at] * line[at]
            line[at] = moved[at]
        weight = 1.0
    if leaving >= columns:
        slot = lp.counts[TIGHT]
        lp.counts[TIGHT] += 1
        lp.tight[slot], lp.place[leaving], line = leaving - columns, slot, lp.inverse[slot]
        for at in range(rows):
            line[at] = 0.0
        line[place] = -1.0
    moving = 0
    for at in range(rows):
        lp.listed[np.uint64(moving)] = at
        moving += abs(moves[at]) > ZERO
    for slot in range(lp.counts[TIGHT]):
        line = lp.inverse[slot]
        if abs(line[place]) > ZERO:
            share = line[place] / pivot
            for at in range(moving):
                other = lp.listed[at]
                before, change = line[other], share * moves[other]
                weights[other] += change * (change - 2.0 * before)
                line[other] = _less(before, change)
            line[place] = -share
            weight += share * share
        else:
            line[place] = 0.0
    weights[place], lp.basic[place], lp.place[entering] = weight, entering, place
    lp.is_basic[leaving], lp.is_basic[entering] = False, True
    lp.counts[PIVOTS] += 1


@compiled
def invert(lp: Tableau) -> None:
    """Build the inverse for `is_basic` afresh. Where that is singular, rows' sums stand in for columns."""
    columns, rows, is_wanted = lp.counts[COLUMNS], lp.counts[ROWS], lp.scratch
    for variable in range(columns + rows):
        is_wanted[variable], lp.is_basic[variable] = lp.is_basic[variable], variable >= columns
    for row in range(rows):
        lp.basic[row], lp.place[columns + row], lp.weights[row] = columns + row, row, 1.0
    lp.counts[TIGHT] = 0
    for column in range(columns):
        if is_wanted[column]:
            find_moves(lp, column)
            best, largest = NONE, _SINGULAR
            for place in range(rows):
                if abs(lp.moves[place]) > largest and not is_wanted[lp.basic[place]]:
                    best, largest = place, abs(lp.moves[place])
            if best >= 0:
                exchange(lp, best, column)
    lp.counts[PIVOTS] = 0


@compiled
def meet_rows(lp: Tableau) -> bool:
    """Correct the basic values until the program's own rows hold. False if the inverse is too inexact."""
    columns, rows, values, sums = lp.counts[COLUMNS], lp.counts[ROWS], lp.values, lp.scratch
    for _ in range(_REFINEMENTS):
        for row in range(rows):
            sums[row] = lp.moves[row] = 0.0
        allowed = _RESIDUAL
        for column in range(columns):
            if values[column] != 0.0:
                allowed = max(allowed, min(_ROUNDING * abs(values[column]), TOLERANCE))
                for at in range(lp.column_starts[column], lp.column_starts[column + 1]):
                    sums[lp.column_rows[at]] += values[column] * lp.column_entries[at]
        holds = True
        for row in range(rows):
            miss = values[columns + row] - sums[row]
            if lp.is_basic[columns + row]:
                values[columns + row] = sums[row]
            elif not abs(miss) <= ZERO:
                holds &= abs(miss) <= allowed
                line = lp.inverse[lp.place[columns + row]]
                for place in range(rows):
                    lp.moves[place] += miss * line[place]
        if holds:
            return True
        for place in range(rows):
            values[lp.basic[place]] += lp.moves[place]
    return False


@compiled
def price(lp: Tableau) -> bool:
    """Correct the rows' prices until no basic variable has a `reduced` gain. False as for `meet_rows`."""
    columns, rows, reduced = lp.counts[COLUMNS], lp.counts[ROWS], lp.reduced
    for _ in range(_REFINEMENTS):
        for column in range(columns):
            reduced[column] = lp.gain[column]
        for row in range(rows):
            if lp.is_basic[columns + row]:
                reduced[columns + row] = 0.0
            elif reduced[columns + row] != 0.0:
                _subtract_row(lp, np.uint32(row), reduced[columns + row], reduced)
        holds, count = True, 0
        for place in range(rows):
            miss, reduced[lp.basic[place]] = reduced[lp.basic[place]], 0.0
            if not abs(miss) <= ZERO:
                holds &= abs(miss) <= _RESIDUAL
                lp.listed[count], lp.scratch[count] = place, miss
                count += 1
        if holds:
            return True
        for slot in range(lp.counts[TIGHT]):
            line, change = lp.inverse[slot], 0.0
            for at in range(count):
                change += lp.scratch[at] * line[lp.listed[at]]
            reduced[columns + lp.tight[slot]] += change
    return False
