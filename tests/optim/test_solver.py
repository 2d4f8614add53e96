"""How HiGHS behaves where the models rely on it, and the short search that runs on top of it."""

import itertools
import math
from contextlib import nullcontext
from dataclasses import replace

import highspy
import numpy as np
import pytest
from scipy.sparse import csr_array

from optim.errors import SolverError
from optim.solver.branching import branch
from optim.solver.highs import Program, Solver


def knapsack(seed, items=5):
    rng = np.random.default_rng(seed)
    weights = csr_array(rng.uniform(1, 9, (2, items)))
    bounds = np.zeros(items), np.full(items, 2.0)
    whole = np.ones(items, dtype=bool)
    return Program(rng.uniform(1, 9, items), *bounds, whole, weights, np.full(2, -math.inf), np.full(2, 20.0))


def enumerated(program):
    points = np.array(list(itertools.product(range(3), repeat=len(program.gain))))
    return (points @ program.gain)[(points @ program.matrix.T <= program.row_upper).all(axis=1)].max()


@pytest.mark.parametrize("seed", range(10))
def test_both_searches_find_the_optimum_and_a_short_one_brackets_it(seed):
    program = knapsack(seed)
    relaxed, columns = Solver(program, relax=True), np.arange(5, dtype=np.int32)
    full, short = (branch(relaxed, columns, (program.lower, program.upper), lambda _: 0, n) for n in (999, 0))
    best = enumerated(program)
    assert (full.objective, full.bound) == pytest.approx((best, best))
    assert Solver(relaxed.program().with_integers(columns)).solve_mip().objective == pytest.approx(best)
    assert short.objective - 1e-9 <= best <= short.bound + 1e-9


def test_a_fixed_columns_reduced_gain_is_a_slope_above_the_optimum():
    solver, first = Solver(knapsack(0), relax=True), np.zeros(1, dtype=np.int32)

    def optimum(amount):
        solver.set_bounds(first, np.array([amount]), np.array([amount]))
        return solver.solve_lp()

    at_one, slope = optimum(1.0), solver.reduced_gains()[0]
    assert optimum(1.001) == pytest.approx(at_one + 0.001 * slope)
    assert all(optimum(amount) <= at_one + (amount - 1) * slope + 1e-9 for amount in (0.0, 2.0))


def test_an_infeasible_program_gives_no_values():
    program = replace(knapsack(0), row_upper=np.full(2, -1.0))
    assert Solver(program, relax=True).solve_lp() is None
    assert Solver(program).solve_mip().values is None


def test_a_repeated_entry_adds_up_instead_of_dropping_its_row():
    twice = csr_array(([1.0, 1.0], [0, 0], [0, 2]), shape=(1, 1))
    one = np.ones(1)
    program = Program(one, 0 * one, 9 * one, np.zeros(1, dtype=bool), twice, -math.inf * one, 4 * one)
    assert Solver(program).solve_lp() == pytest.approx(2)


def test_a_coefficient_that_is_not_a_number_is_refused():
    with pytest.raises(SolverError):
        Solver(replace(knapsack(0), gain=np.full(5, math.nan)))


@pytest.mark.parametrize("most", [-1e-4, 20.0])
def test_a_program_left_unknown_is_infeasible_only_if_its_rows_must_be_missed(monkeypatch, most):
    solver = Solver(replace(knapsack(0), row_upper=np.full(2, most)), relax=True)
    monkeypatch.setattr(solver, "_run_lp", lambda _: highspy.HighsModelStatus.kUnknown)
    with pytest.raises(SolverError) if most > 0 else nullcontext():
        assert solver.solve_lp() is None
