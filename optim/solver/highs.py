"""The only module that talks to HiGHS. Every program is maximised."""

import logging
import math
import threading
from collections.abc import Callable, Mapping, Sequence
from copy import copy
from dataclasses import dataclass, replace
from functools import cached_property
from pathlib import Path
from typing import Any, Literal

import highspy
import numpy as np
from numpy.typing import NDArray
from scipy.sparse import csc_array, csr_array, hstack, identity

from optim.errors import SolverError
from optim.processes.background import run_aside
from optim.processes.turns import alongside
from scenarios.core.errors import Fault, InputError

Floats = NDArray[np.float64]
Indices = NDArray[np.int32]
HighsOptions = Mapping[str, bool | int | float | str]
Basis = Any

_Status = highspy.HighsModelStatus
_Callback = highspy.cb.HighsCallbackType
_OUT_OF_TIME = (_Status.kTimeLimit, _Status.kInterrupt)
_STOPPED = (*_OUT_OF_TIME, _Status.kIterationLimit, _Status.kSolutionLimit, _Status.kObjectiveTarget)
_RETRIES: tuple[HighsOptions, ...] = ({}, {"presolve": "off", "simplex_strategy": 4}, {"solver": "ipm"})
_VIOLATED = 1e-7
"""HiGHS's own tolerance for a row."""
_LONG_LP_ENTRIES = 100_000
_FEASIBLE_SOLUTION = 2
_log = logging.getLogger(__name__)


@dataclass(frozen=True)
class Program:
    """Maximise `gain` · x + `offset` within the bounds on x and on `matrix` · x.

    Where only the user's input could leave it without a maximum, `if_unbounded` is that fault.
    """

    gain: Floats
    lower: Floats
    upper: Floats
    integer: NDArray[np.bool_]
    matrix: csr_array | csc_array
    row_lower: Floats
    row_upper: Floats
    offset: float = 0.0
    if_unbounded: Fault | None = None

    def with_integers(self, columns: Indices, offset: float = 0.0) -> "Program":
        """With only these columns whole, and this constant."""
        integer = np.zeros(len(self.gain), dtype=bool)
        integer[columns] = True
        return replace(self, integer=integer, offset=offset)

    def stretched(self) -> "Program":
        """The linear program whose optimum is minus the least sum by which these rows must be missed."""
        rows, columns = self.matrix.shape
        matrix = csc_array(hstack([self.matrix, identity(rows), -identity(rows)]))
        gain = np.append(np.zeros(columns), -np.ones(2 * rows))
        bounds = np.append(self.lower, np.zeros(2 * rows)), np.append(self.upper, np.full(2 * rows, math.inf))
        return Program(gain, *bounds, np.zeros(len(gain), dtype=bool), matrix, self.row_lower, self.row_upper)

    def write(self, path: Path, columns: Sequence[str] = (), rows: Sequence[str] = ()) -> None:
        """As an .lp or .mps file, by its ending, with these names."""
        highs = Solver(self)._highs
        for names, give in ((columns, highs.passColName), (rows, highs.passRowName)):
            for place, name in enumerate(names):
                _check(give(place, name))
        if highs.writeModel(str(path)) == highspy.HighsStatus.kError:
            raise OSError(0, "The model could not be written", str(path))


@dataclass(frozen=True)
class MipResult:
    """`optimal` is within the gap asked for. A search that `stopped` early may still hold `values`."""

    status: Literal["optimal", "stopped", "infeasible"]
    values: Floats | None
    objective: float
    bound: float


class Solver:
    """One program held in HiGHS, on one thread. Its basis survives changed bounds and added rows."""

    def __init__(self, program: Program, *, relax: bool = False, options: HighsOptions | None = None) -> None:
        self.solves = 0
        self._integer = np.zeros_like(program.integer) if relax else program.integer
        self._entries, self._if_unbounded = program.matrix.nnz, program.if_unbounded
        self._options = {"output_flag": False, "threads": 1, **(options or {})}
        self._shelf: tuple[Program, Basis]
        self._load(program)

    def shelved(self) -> "Solver":
        """A copy that goes on from this basis. Until it is used, it holds arrays alone, a megabyte less."""
        twin = copy(self)
        if vars(twin).pop("_highs", None):
            twin._shelf = self.program(), self.basis()
        return twin

    @cached_property
    def _highs(self) -> Any:
        program, basis = vars(self).pop("_shelf")
        self._load(program)
        self.start_from(basis)
        return self._highs

    def _load(self, program: Program) -> None:
        matrix = program.matrix
        matrix.sum_duplicates()  # HiGHS drops a row that repeats an index.
        require_finite(program.gain, matrix.data)
        self._highs = highspy._core._Highs()
        self.set_options(self._options)
        rows, columns = matrix.shape
        layout = highspy.MatrixFormat.kRowwise if matrix.format == "csr" else highspy.MatrixFormat.kColwise
        _check(
            self._highs.passModel(
                columns, rows, matrix.nnz, int(layout), int(highspy.ObjSense.kMaximize), program.offset,
                program.gain, program.lower, program.upper, program.row_lower, program.row_upper,
                matrix.indptr, matrix.indices, matrix.data, self._integer.astype(np.int32),
            )
        )  # fmt: skip

    def set_options(self, options: HighsOptions) -> None:
        for name, value in options.items():
            _check(self._highs.setOptionValue(name, value))

    def set_bounds(self, columns: Indices, lower: Floats, upper: Floats) -> None:
        _check(self._highs.changeColsBounds(len(columns), columns, lower, upper))

    def set_gains(self, columns: Indices, gains: Floats) -> None:
        _check(self._highs.changeColsCost(len(columns), columns, gains))

    def add_row(self, columns: Indices, entries: Floats, lower: float, upper: float) -> None:
        _check(self._highs.addRow(lower, upper, len(columns), columns, entries))

    def add_rows(self, matrix: csr_array, lower: Floats, upper: Floats) -> None:
        matrix.sum_duplicates()
        starts = matrix.indptr[:-1]
        _check(self._highs.addRows(len(lower), lower, upper, matrix.nnz, starts, matrix.indices, matrix.data))

    def add_short_rows(self, columns: Indices, entries: Floats, lower: Floats, upper: Floats) -> None:
        """Add rows of equal length, each with distinct `columns`, without the cost of a sparse matrix."""
        starts = np.arange(0, entries.size, entries.shape[1], dtype=np.int32)
        flat = (columns.ravel(), entries.ravel())
        _check(self._highs.addRows(len(lower), lower, upper, entries.size, starts, *flat))

    def program(self) -> Program:
        """This program as it stands."""
        lp = self._highs.getLp()
        matrix, shape = lp.a_matrix_, (lp.num_row_, lp.num_col_)
        layout = csc_array if matrix.format_ == highspy.MatrixFormat.kColwise else csr_array
        gain, lower, upper, row_lower, row_upper = (
            np.array(part)
            for part in (lp.col_cost_, lp.col_lower_, lp.col_upper_, lp.row_lower_, lp.row_upper_)
        )
        entries = layout((matrix.value_, matrix.index_, matrix.start_), shape=shape)
        return Program(gain, lower, upper, self._integer, entries, row_lower, row_upper, lp.offset_)

    def _failure(self, work: str, status: Any) -> Exception:
        if self._if_unbounded and status in (_Status.kUnbounded, _Status.kUnboundedOrInfeasible):
            return InputError(self._if_unbounded)
        error = SolverError(f"HiGHS ended {work} with '{self._highs.modelStatusToString(status)}'.")
        error.program = self.program()
        return error

    def add_columns(self, matrix: csc_array, gain: Floats, lower: Floats, upper: Floats) -> None:
        """Add continuous columns."""
        matrix.sum_duplicates()
        entries = (matrix.nnz, matrix.indptr[:-1], matrix.indices, matrix.data)
        _check(self._highs.addCols(len(gain), gain, lower, upper, *entries))
        self._integer = np.concatenate([self._integer, np.zeros(len(gain), dtype=bool)])

    def delete_columns(self, columns: Indices) -> None:
        """The basis survives if none of the columns, given in rising order, is in it."""
        _check(self._highs.deleteCols(len(columns), columns))
        self._integer = np.delete(self._integer, columns)

    def delete_rows(self, rows: Indices) -> None:
        """The basis survives if none of the rows, given in rising order, binds."""
        _check(self._highs.deleteRows(len(rows), rows))

    def basis(self) -> Basis:
        return self._highs.getBasis()

    def start_from(self, basis: Basis) -> None:
        """Warm-start from the basis of a program of the same shape, unless presolve ended it with none."""
        if basis.valid:
            _check(self._highs.setBasis(basis))

    def solve_lp(self, time_limit: float | None = None) -> float | None:
        """The optimum, or None if there is no feasible point. Raises TimeoutError at the time limit.

        An interrupt counts as that limit, and so ends only a program that has one, be it infinite.
        """
        highs, self.solves = self._highs, self.solves + 1
        if time_limit is not None:
            # An LP's limit counts all the time that this object has ever run.
            self.set_options({"time_limit": highs.getRunTime() + max(time_limit, 0.0)})
        try:
            status = self._run_lp(time_limit)
            for options in _RETRIES:
                if status in (_Status.kOptimal, _Status.kInfeasible, *_OUT_OF_TIME):
                    break
                status = self._retry(options, time_limit)
        finally:
            if time_limit is not None:
                self.set_options({"time_limit": math.inf})
        if status == _Status.kOptimal:
            return float(highs.getObjectiveValue())
        if status == _Status.kInfeasible:
            return None
        if status in _OUT_OF_TIME:
            raise TimeoutError("The time limit ended a linear program.")
        if status == _Status.kUnknown and self._least_violation() > _VIOLATED:
            return None
        raise self._failure("a linear program", status)

    def _least_violation(self) -> float:
        """Of the rows, summed. It settles a barely infeasible program, on which every retry can fail."""
        stretched = Solver(self.program().stretched())
        is_solved = stretched._run_lp(None) == _Status.kOptimal
        return -float(stretched._highs.getObjectiveValue()) if is_solved else math.nan

    def values(self) -> Floats:
        return np.array(self._highs.getSolution().col_value)

    def reduced_gains(self, first: int | None = None) -> Floats:
        """For a fixed column, a supergradient of the optimum in that column's value."""
        return np.array(self._highs.getSolution().col_dual[:first])

    def row_prices(self) -> Floats:
        """For each row, what the optimum gains as its active bound rises."""
        return np.array(self._highs.getSolution().row_dual)

    def solve_mip(
        self,
        gap: float = 0.0,
        abs_gap: float = 0.0,
        time_limit: float | None = None,
        start: Floats | None = None,
        *,
        nodes: int | None = None,
        last_resort: bool = False,
    ) -> MipResult:
        """Search until either gap is met, or for so many `nodes`. No interrupt ends a `last_resort`.

        Integers come back rounded.
        """
        if not self._integer.any():
            return self._lp_as_mip(time_limit)
        highs = self._highs
        limit = math.inf if time_limit is None else max(time_limit, 0.0)
        self.set_options(
            {"mip_rel_gap": float(gap), "mip_abs_gap": float(abs_gap), "time_limit": float(limit)}
        )
        if nodes is not None:
            self.set_options({"mip_max_nodes": nodes})
        if start is not None:
            known = np.flatnonzero(~np.isnan(start)).astype(np.int32)
            _check(highs.setSolution(len(known), known, start[known]))
        if unfinished := self._search(None if last_resort else limit):
            return unfinished
        status, info = highs.getModelStatus(), highs.getInfo()
        if status == _Status.kInfeasible:
            return MipResult("infeasible", None, -math.inf, -math.inf)
        if status != _Status.kOptimal and status not in _STOPPED:
            raise self._failure("a search", status)
        bound = info.mip_dual_bound if math.isfinite(info.mip_dual_bound) else math.inf
        if info.primal_solution_status != _FEASIBLE_SOLUTION:
            if status == _Status.kOptimal:
                raise SolverError("HiGHS called a search optimal, but holds no feasible solution.")
            return MipResult("stopped", None, -math.inf, bound)
        values = self.values()
        values[self._integer] = np.rint(values[self._integer])
        objective = info.objective_function_value
        return MipResult(
            "optimal" if status == _Status.kOptimal else "stopped", values, objective, max(bound, objective)
        )

    def _lp_as_mip(self, time_limit: float | None) -> MipResult:
        try:
            optimum = self.solve_lp(math.inf if time_limit is None else time_limit)
        except TimeoutError:
            return MipResult("stopped", None, -math.inf, math.inf)
        if optimum is None:
            return MipResult("infeasible", None, -math.inf, -math.inf)
        return MipResult("optimal", self.values(), optimum, optimum)

    def _run_lp(self, time_limit: float | None) -> Any:
        if self._entries > _LONG_LP_ENTRIES:
            stop = threading.Event()

            def poll(_kind: int, _message: str, _output: Any, reply: Any, _data: Any) -> None:
                reply.user_interrupt = stop.is_set()

            self._listen(poll, _Callback.kCallbackSimplexInterrupt, _Callback.kCallbackIpmInterrupt)
            # The caller will use this object again, so it waits for the end, however late.
            run_aside(self._run, stop, None if time_limit is None else math.inf, patience=math.inf)
        else:
            alongside(self._run)
        return self._highs.getModelStatus()

    def _retry(self, options: HighsOptions, time_limit: float | None) -> Any:
        """A warm start sometimes ends with an unknown status; a cold one, or another method, rarely does."""
        usual = {name: self._highs.getOptionValue(name)[1] for name in options}
        self._highs.clearSolver()
        self.set_options(options)
        status = self._run_lp(time_limit)
        self.set_options(usual)
        return status

    def _search(self, limit: float | None) -> MipResult | None:
        """None once HiGHS has ended. If it overruns, the last that it reported, and this object is spent."""
        stop = threading.Event()
        best, objective, bound = None, -math.inf, math.inf

        def poll(kind: int, _message: str, output: Any, reply: Any, _data: Any) -> None:
            nonlocal best, objective, bound
            if kind == int(_Callback.kCallbackMipImprovingSolution):
                best, objective = np.array(output.mip_solution), output.objective_function_value
                _log.info("HiGHS: a better solution, %.3f, with the bound at %.3f", objective, bound)
            else:
                reply.user_interrupt = stop.is_set()
                bound = output.mip_dual_bound if math.isfinite(output.mip_dual_bound) else bound

        self._listen(poll, _Callback.kCallbackMipInterrupt, _Callback.kCallbackMipImprovingSolution)
        if run_aside(self._run, stop, limit):
            return None
        values = None if best is None else np.where(self._integer, np.rint(best), best)
        return MipResult("stopped", values, objective, max(bound, objective))

    def _listen(self, poll: Callable[..., None], *callbacks: Any) -> None:
        self._highs.setCallback(poll, None)
        for callback in callbacks:
            self._highs.startCallback(callback)

    def _run(self) -> None:
        highs = self._highs
        if highs.run() == highspy.HighsStatus.kError and highs.getModelStatus() == _Status.kNotset:
            # The user's own solve has left a pool of another size, which HiGHS refuses. 0 accepts any.
            self.set_options({"threads": 0})
            highs.run()


def require_finite(*coefficients: Floats) -> None:
    if not all(np.isfinite(each).all() for each in coefficients):
        raise SolverError("The model holds a coefficient that is not a finite number.")


def _check(status: Any) -> None:
    if status == highspy.HighsStatus.kError:
        raise SolverError("HiGHS refused a change to the model.")
