"""Workers that die, a HiGHS that does not stop, and a HiGHS that the user has used before."""

import os
import subprocess
import sys
import threading
from functools import partial

import numpy as np
import pytest
from scipy.sparse import csr_array

from optim.analysis.solving import SolveQueue
from optim.errors import SolverError
from optim.options import Effort
from optim.solver.highs import Program, Solver
from tests import known

AFTER_OWN_SOLVE = """
import highspy, optim

def own():
    highs = highspy.Highs()
    highs.setOptionValue("output_flag", False)
    highs.setOptionValue("threads", 2)
    highs.maximize(highs.addVariable(0, 3))
    return highs.getObjectiveValue()

print(own(), round(optim.plan("tiny", "tree.csv").npv), optim.deploy("atlantic", gap=0.05).status, own())
"""


def double_or_die(marker, number):
    if number == 3 and (marker is None or not marker.exists()):
        if marker:
            marker.touch()
        os._exit(1)
    return 2 * number


def test_the_work_of_a_dead_worker_is_done_again(tmp_path):
    task = partial(double_or_die, tmp_path / "died")
    assert SolveQueue(Effort(), jobs=2).map("", task, range(6)) == [0, 2, 4, 6, 8, 10]
    assert (tmp_path / "died").exists()


def test_work_that_kills_every_worker_is_an_error_with_a_remedy():
    with pytest.raises(SolverError, match="--jobs 1"):
        SolveQueue(Effort(), jobs=2).map("", partial(double_or_die, None), range(6))


def test_our_solves_and_the_users_own_can_take_turns():
    ended = subprocess.run(
        [sys.executable, "-c", AFTER_OWN_SOLVE], cwd=known.ROOT, capture_output=True, text=True
    )
    assert ended.stdout.split() == ["3.0", "8300000", "optimal", "3.0"], ended.stderr


def test_a_search_that_overruns_is_left_with_its_best_plan_and_a_true_bound(monkeypatch):
    random = np.random.default_rng(0)
    weights, gain = random.integers(5, 60, (4, 25)).astype(float), random.integers(5, 60, 25).astype(float)
    room = weights.sum(axis=1) / 3
    knapsack = Program(
        gain, np.zeros(25), np.ones(25), np.ones(25, bool), csr_array(weights), -room, room, 7.0
    )
    best, run, released = Solver(knapsack).solve_mip().objective, Solver._run, threading.Event()
    monkeypatch.setattr(Solver, "_run", lambda self: (run(self), released.wait(60)))
    result = Solver(knapsack).solve_mip(time_limit=1.0)
    released.set()
    assert (result.status, result.objective) == ("stopped", pytest.approx(gain @ result.values + 7))
    assert (weights @ result.values <= room).all()
    assert result.objective <= best + 1e-6 <= result.bound + 2e-6 < 2 * best
