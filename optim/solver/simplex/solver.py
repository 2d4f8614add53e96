"""A warm linear program on the compiled simplex method. HiGHS solves whatever that leaves unsettled."""

from dataclasses import replace
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray
from scipy.sparse import csc_array, csr_array, hstack

from optim.processes.turns import alongside
from optim.solver.highs import Floats, Indices, Program, Solver, require_finite
from optim.solver.simplex.pivoting import INFEASIBLE, OPTIMAL, solve
from optim.solver.simplex.tableau import PIVOTS, TIGHT, Tableau, take_new_rows

_SPARE_ROWS, _SPARE_ENTRIES = 24, 1_000


class Vertex(NamedTuple):
    """A basis, and the values that say at which bound each other variable rests."""

    is_basic: NDArray[np.bool_]
    values: Floats


class Simplex:
    """It is used like a relaxed `Solver`. `referrals` counts the solves that it left to HiGHS."""

    def __init__(self, program: Program) -> None:
        self._offset, self._if_unbounded = program.offset, program.if_unbounded
        self.referrals = 0
        self._lp: Tableau
        self._lay_out(program)

    def set_bounds(self, columns: Indices, lower: Floats, upper: Floats) -> None:
        self._lp.lower[columns], self._lp.upper[columns] = lower, upper

    def set_gains(self, columns: Indices, gains: Floats) -> None:
        self._lp.gain[columns] = gains

    def add_row(self, columns: Indices, entries: Floats, lower: float, upper: float) -> None:
        self.add_short_rows(columns[np.newaxis], entries[np.newaxis], np.array([lower]), np.array([upper]))

    def add_short_rows(self, columns: Indices, entries: Floats, lower: Floats, upper: Floats) -> None:
        """Add rows of equal length, each with distinct `columns`."""
        (count, length), lp = entries.shape, self._lp
        if self._rows + count > len(lp.basic) or self._entries + entries.size > len(lp.row_entries):
            self._make_room(count, entries.size)
        ends = self._entries + length * np.arange(1, count + 1)
        self._append(ends, columns.ravel(), entries.ravel(), lower, upper)

    def add_columns(self, matrix: csc_array, gain: Floats, lower: Floats, upper: Floats) -> None:
        """Add continuous columns. `matrix` may lack the last rows."""
        matrix = csc_array((matrix.data, matrix.indices, matrix.indptr), shape=(self._rows, len(gain)))
        old, places, (is_basic, values) = self.program(), [self._columns] * len(gain), self.basis()
        basis = Vertex(np.insert(is_basic, places, False), np.insert(values, places, 0.0))
        wider = replace(old, gain=np.append(old.gain, gain), matrix=hstack([old.matrix, matrix]))
        self._lay_out(replace(wider, lower=np.append(old.lower, lower), upper=np.append(old.upper, upper)))
        self.start_from(basis)

    def delete_rows(self, rows: Indices) -> None:
        old, kept = self.program(), np.delete(np.arange(self._rows), rows)
        sums, (is_basic, values) = self._columns + rows, self.basis()
        basis = Vertex(np.delete(is_basic, sums), np.delete(values, sums))
        lower, upper = old.row_lower[kept], old.row_upper[kept]
        self._lay_out(replace(old, matrix=old.matrix[kept], row_lower=lower, row_upper=upper))
        self.start_from(basis)

    def program(self) -> Program:
        """This linear program as it stands."""
        lp, columns, end = self._lp, self._columns, self._columns + self._rows
        places, starts = lp.row_columns[: self._entries], lp.row_starts[: self._rows + 1]
        parts = lp.row_entries[: self._entries].copy(), places.astype(np.int32), starts.astype(np.int32)
        lower, upper = lp.lower[:end].copy(), lp.upper[:end].copy()
        return Program(
            lp.gain.copy(), lower[:columns], upper[:columns], np.zeros(columns, dtype=bool),
            csr_array(parts, shape=(self._rows, columns)), lower[columns:], upper[columns:],
            self._offset, self._if_unbounded,
        )  # fmt: skip

    def basis(self) -> Vertex:
        end = self._columns + self._rows
        return Vertex(self._lp.is_basic[:end].copy(), self._lp.values[:end].copy())

    def start_from(self, basis: Vertex) -> None:
        """Warm-start from the basis of a program of the same shape."""
        lp, end = self._lp, self._columns + self._rows
        lp.is_basic[:end], lp.values[:end] = basis
        lp.counts[PIVOTS], lp.counts[TIGHT] = -1, 0

    def start_like(self, other: "Simplex", rows: int) -> None:
        """From the basis of a program that shares so many rows. Of our further ones, the last is tight."""
        if other._columns == self._columns:
            (is_basic, values), shared = self.basis(), self._columns + rows
            is_basic[shared:], is_basic[-1] = True, False
            is_basic[:shared], values[:shared] = other._lp.is_basic[:shared], other._lp.values[:shared]
            self.start_from(Vertex(is_basic, values))

    def shelved(self) -> "Simplex":
        """Itself, without the inverse until it is solved again."""
        self.start_from(self.basis())
        self._lp = self._lp._replace(inverse=np.empty((0, 0)))
        return self

    def solve_lp(self) -> float | None:
        """The optimum, or None if there is no feasible point."""
        if not self._lp.inverse.size:
            self._lp = self._lp._replace(inverse=_inverse(self._columns, len(self._lp.basic)))
        ending, optimum = alongside(solve, self._lp)
        if ending == OPTIMAL:
            return optimum + self._offset
        return None if ending == INFEASIBLE else self._refer()

    def values(self) -> Floats:
        return self._lp.values[: self._columns].copy()

    def reduced_gains(self, first: int | None = None) -> Floats:
        """For a fixed column, a supergradient of the optimum in that column's value."""
        return self._lp.reduced[: self._columns if first is None else first].copy()

    def _refer(self) -> float | None:
        self.referrals += 1
        self._lay_out(program := self.program())
        optimum = (highs := Solver(program)).solve_lp()
        if optimum is not None:
            self._lp.values[: self._columns] = highs.values()
            self._lp.reduced[: self._columns] = highs.reduced_gains()
        return optimum

    def _make_room(self, rows: int, entries: int) -> None:
        basis, reduced = self.basis(), self.reduced_gains()
        self._lay_out(self.program(), rows + self._rows // 2, entries + self._entries)
        self.start_from(basis)
        self._lp.reduced[: self._columns] = reduced

    def _lay_out(self, program: Program, more_rows: int = 0, more_entries: int = 0) -> None:
        """With only the rows' sums in the basis."""
        matrix = program.matrix.tocsr()
        require_finite(program.gain)
        self._columns, self._rows, self._entries = matrix.shape[1], 0, 0
        rows, entries = matrix.shape[0] + more_rows + _SPARE_ROWS, matrix.nnz + more_entries + _SPARE_ENTRIES
        self._lp = lp = _empty(self._columns, rows, entries)
        lp.gain[:] = program.gain
        lp.lower[: self._columns], lp.upper[: self._columns] = program.lower, program.upper
        self._append(matrix.indptr[1:], matrix.indices, matrix.data, program.row_lower, program.row_upper)

    def _append(
        self, ends: NDArray[np.integer], columns: Indices, entries: Floats, lower: Floats, upper: Floats
    ) -> None:
        require_finite(entries)
        lp, rows, total = self._lp, self._rows + len(ends), self._entries + len(entries)
        lp.row_starts[self._rows + 1 : rows + 1] = ends
        lp.row_columns[self._entries : total], lp.row_entries[self._entries : total] = columns, entries
        sums = slice(self._columns + self._rows, self._columns + rows)
        lp.lower[sums], lp.upper[sums] = lower, upper
        self._rows, self._entries = rows, total
        take_new_rows(lp, len(ends))


def _inverse(columns: int, rows: int) -> Floats:
    """Each tight row has a basic column."""
    return np.empty((min(rows, columns), rows))


def _empty(columns: int, rows: int, entries: int) -> Tableau:
    variables, place = columns + rows, np.uint32
    return Tableau(
        counts=np.array([columns, 0, 0, 0], dtype=np.int64),
        row_starts=np.zeros(rows + 1, place),
        row_columns=np.empty(entries, place),
        row_entries=np.empty(entries),
        column_starts=np.empty(columns + 1, place),
        column_rows=np.empty(entries, place),
        column_entries=np.empty(entries),
        gain=np.empty(columns),
        lower=np.empty(variables),
        upper=np.empty(variables),
        values=np.zeros(variables),
        reduced=np.zeros(variables),
        is_basic=np.zeros(variables, bool),
        place=np.empty(variables, place),
        basic=np.empty(rows, place),
        tight=np.empty(rows, place),
        inverse=_inverse(columns, rows),
        weights=np.empty(rows),
        moves=np.empty(rows),
        slopes=np.empty(variables),
        scratch=np.empty(variables),
        listed=np.empty(variables, place),
    )
