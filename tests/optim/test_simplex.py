"""The compiled simplex method, against HiGHS and against the conditions for an optimum."""

import math
import subprocess
import sys
import time
from dataclasses import replace
from types import SimpleNamespace

import numpy as np
import pytest
from scipy.sparse import csc_array, csr_array

from optim.errors import SolverError
from optim.methods.method import Stopping
from optim.options import Effort
from optim.processes import search_clock
from optim.solver.highs import Program, Solver
from optim.solver.simplex import solver as simplex_solver
from optim.solver.simplex.compiling import entry_point
from optim.solver.simplex.pivoting import UNSETTLED
from optim.solver.simplex.solver import Simplex
from optim.solver.warm import compiled_simplex
from scenarios.core.errors import Fault, InputError
from tests.known import ROOT
from tests.seeds import slow

UNBOUNDED = Fault("It has no limit.", "Give it one.")


def random_program(rng, spread=0.0):
    """Small whole numbers make it degenerate. Rows and columns differ in size by up to 10^±`spread`."""
    rows, columns = rng.integers(1, 25), rng.integers(1, 40)
    matrix = rng.integers(-3, 4, (rows, columns)) * (rng.random((rows, columns)) < rng.uniform(0.1, 0.7))
    matrix[-1] = matrix[0] if rng.random() < 0.3 else matrix[-1]
    heights, widths = (10 ** rng.uniform(-spread, spread, count) for count in (rows, columns))
    point, matrix = rng.integers(-2, 5, columns) / widths, matrix * heights[:, None] * widths

    def around(middle, unit, open_share):
        room = rng.integers(0, 3, (2, len(middle))) * unit
        room = np.where(rng.random(room.shape) < open_share, math.inf, room)
        return middle - room[0], middle + room[1]

    bounds, sides = around(point, 1 / widths, 0.1), around(matrix @ point, heights, 0.3)
    gain, whole = rng.integers(-3, 4, columns) * widths, np.zeros(columns, dtype=bool)
    return Program(gain, *bounds, whole, csr_array(matrix), *sides, 7.0, UNBOUNDED)


def outcome(solver):
    try:
        return solver.solve_lp()
    except InputError:
        return math.inf


def assert_agrees(simplex, highs):
    found, expected, program = outcome(simplex), outcome(highs), highs.program()
    assert found == (None if expected is None else pytest.approx(expected, rel=1e-7, abs=1e-5))
    if found not in (None, math.inf):
        values, reduced = simplex.values(), simplex.reduced_gains()
        sums = program.matrix @ values
        assert program.gain @ values + 7.0 == pytest.approx(found)
        assert (program.lower - 2e-7 <= values).all() and (values <= program.upper + 2e-7).all()
        assert (program.row_lower - 2e-7 <= sums).all() and (sums <= program.row_upper + 2e-7).all()
        assert values[reduced > 1e-6] == pytest.approx(program.upper[reduced > 1e-6])
        assert values[reduced < -1e-6] == pytest.approx(program.lower[reduced < -1e-6])
    return found


def random_change(rng, program):
    """The name of a solver's method, and its arguments."""
    rows, width = program.matrix.shape
    some = rng.permutation(width)[: rng.integers(1, 5)].astype(np.int32)
    numbers, count = rng.integers(-3, 4, len(some)).astype(float), rng.choice([1, 3, 30])
    column = csc_array(rng.integers(-1, 2, (rng.integers(1, rows + 1), 1)).astype(float))
    cuts = np.tile(some, (count, 1)), rng.normal(size=(count, len(some)))
    changes = [
        ("set_bounds", some, numbers, numbers + rng.choice([0, 1, math.inf], len(some))),
        ("set_bounds", some, numbers - 9, numbers + 9),
        ("set_gains", some, numbers),
        ("add_row", some, numbers, -math.inf, 4.0),
        ("add_short_rows", *cuts, np.full(count, -math.inf), rng.uniform(5, 20, count)),
        ("add_columns", column, np.ones(1), np.zeros(1), np.full(1, 5.0)),
        ("delete_rows", rng.integers(rows, size=1).astype(np.int32)),
    ]
    return changes[rng.integers(len(changes) - (rows == 1))]


@pytest.mark.parametrize("seed", [*range(4), *slow(range(4, 100))])
@pytest.mark.parametrize("spread", [0.0, 1.5])
def test_it_finds_what_highs_finds_through_every_kind_of_change(seed, spread):
    rng, endings, referrals = np.random.default_rng(seed), [], 0
    for _ in range(12):
        program = random_program(rng, spread)
        simplex, highs = Simplex(program), Solver(program, options={"presolve": "off"})
        for _ in range(12):
            endings.append(assert_agrees(simplex, highs))
            name, *arguments = random_change(rng, highs.program())
            for solver in (simplex, highs):
                getattr(solver, name)(*arguments)
        referrals += simplex.referrals
    assert len(set(endings)) > 10
    assert referrals <= endings.count(math.inf) + 2


@pytest.mark.parametrize("seed", range(4))
def test_any_basis_is_a_start_even_a_singular_one(seed):
    rng = np.random.default_rng(seed)
    for _ in range(20):
        simplex = Simplex(program := random_program(rng))
        is_basic, values = simplex.basis()
        simplex.start_from((rng.random(len(is_basic)) < rng.random(), rng.normal(size=len(values))))
        is_unbounded = assert_agrees(simplex, Solver(program)) == math.inf
        assert simplex.referrals == is_unbounded


@pytest.mark.parametrize("damage", [1e-6, 0.3, 1e200, math.nan])
@pytest.mark.parametrize("part", ["inverse", "weights"])
def test_a_damaged_inverse_costs_no_right_answer(part, damage):
    rng = np.random.default_rng(5)
    for _ in range(25):
        simplex, highs = Simplex(program := random_program(rng)), Solver(program)
        outcome(simplex)
        numbers = getattr(simplex._lp, part)
        numbers[...] = np.nan_to_num(numbers, posinf=0, neginf=0) + damage * rng.random(numbers.shape)
        first, fixed = np.arange(1, dtype=np.int32), rng.integers(-2, 5, 1).astype(float)
        for solver in (simplex, highs):
            solver.set_bounds(first, fixed, fixed)
        assert_agrees(simplex, highs)


def test_what_it_leaves_unsettled_goes_to_highs_and_it_goes_on_afterwards(monkeypatch):
    rng = np.random.default_rng(2)
    for _ in range(10):
        simplex, highs = Simplex(program := random_program(rng)), Solver(program)
        with monkeypatch.context() as patch:
            patch.setattr(simplex_solver, "solve", lambda _: (UNSETTLED, 0.0))
            assert_agrees(simplex, highs)
        assert simplex.referrals == 1
        assert_agrees(simplex, highs)


def test_a_shelved_solver_of_either_kind_goes_on_as_before():
    rng = np.random.default_rng(3)
    for _ in range(20):
        simplex, highs = Simplex(program := random_program(rng)), Solver(program, options={"presolve": "off"})
        for _ in range(4):
            assert_agrees(simplex, highs)
            simplex, highs, (name, *arguments) = (
                simplex.shelved(),
                highs.shelved(),
                random_change(rng, highs.program()),
            )
            for solver in (simplex, highs):
                getattr(solver, name)(*arguments)


def test_code_that_has_no_folder_to_be_kept_in_is_compiled_all_the_same():
    assert entry_point(eval("lambda number: number + 1"))(1) == 2


def test_a_time_limit_does_not_count_the_compiling(monkeypatch):
    now = [time.monotonic()]
    monkeypatch.setattr(search_clock, "time", SimpleNamespace(perf_counter=lambda: now[0]))
    monkeypatch.setattr(search_clock, "_stood_still", 0.0)
    monkeypatch.setattr(Simplex, "solve_lp", lambda _: now.insert(0, now[0] + 60))
    stop = Stopping.of(Effort(time_limit=5))
    compiled_simplex.__wrapped__()
    now[0] += 2
    assert len(now) == 2 and stop.seconds_left() == pytest.approx(3)


def test_a_small_plan_loads_neither_numba_nor_scipys_statistics():
    script = (
        "import sys, optim; optim.plan('liner', '3,3'); print({'numba', 'scipy.stats'} & set(sys.modules))"
    )
    assert subprocess.check_output([sys.executable, "-c", script], cwd=ROOT, text=True).strip() == "set()"


def test_values_as_large_as_an_absent_floor_need_no_help():
    rng = np.random.default_rng(1)
    matrix, sides, free = rng.uniform(0.1, 1, (8, 8)), rng.uniform(1e7, 2e7, 8), np.full(8, math.inf)
    simplex = Simplex(Program(np.ones(8), -free, free, free < 0, csr_array(matrix), sides, sides))
    assert simplex.solve_lp() == pytest.approx(np.linalg.solve(matrix, sides).sum(), rel=1e-12)
    assert simplex.referrals == 0


def test_crossed_bounds_leave_no_point_and_a_coefficient_must_be_a_number():
    program, first = random_program(np.random.default_rng(0)), np.zeros(1, dtype=np.int32)
    simplex = Simplex(program)
    simplex.set_bounds(first, np.array([3.0]), np.array([2.5]))
    assert simplex.solve_lp() is None
    with pytest.raises(SolverError, match="finite"):
        Simplex(replace(program, gain=program.gain + math.nan))
    with pytest.raises(SolverError, match="finite"):
        simplex.add_row(first, np.array([math.nan]), 0.0, 1.0)
