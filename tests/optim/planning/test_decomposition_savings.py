"""What saves time or memory in the decomposition must leave its answers true."""

import math
import threading
import time
from dataclasses import replace

import numpy as np
import pytest

from optim.methods.cut_pool import CutPool
from optim.methods.decomposition import pieces, walk
from optim.methods.decomposition.piece import Piece
from optim.methods.decomposition.search import Decomposition
from optim.methods.decomposition.waves import waves
from optim.methods.method import Stopping
from optim.options import Effort
from optim.planning.solve import decide, plan, solve
from optim.processes.threads import map_on_threads, on_threads
from optim.processes.turns import alongside
from optim.program.formulation import Formulation, Goal
from optim.program.problem import Proposal
from scenarios.case.change import change
from scenarios.case.load import load_case
from scenarios.case.schema import opening_state
from scenarios.core.errors import InputError
from scenarios.core.state import Cohort
from scenarios.futures.specs import build_tree
from tests.known import folder
from tests.optim.planning.test_decomposition import assert_brackets, problem
from tests.random_cases import random_case


@pytest.mark.parametrize(("seed", "kind"), [(1, None), (2, "cash_floor"), (6, "cvar_floor"), (3, None)])
@pytest.mark.parametrize("compiled", [False, True])
def test_threads_and_pieces_put_away_give_one_plan_that_brackets_the_optimum(
    seed, kind, compiled, monkeypatch
):
    monkeypatch.setattr(pieces, "_WORTH_COMPILING", 0 if compiled else math.inf)
    monkeypatch.setattr(pieces, "_LARGE", 0)
    monkeypatch.setattr(pieces, "_KEPT_MB", 1)
    case = random_case(seed, always_feasible=seed % 2)
    tree = build_tree(case, ["9", "3,4"][seed % 2])
    limits = {kind: plan(case, tree).nodes.cash_flow.min() + 15e6, "confidence": 0.6} if kind else {}
    alone, shared = (plan(case, tree, method="decomposition", jobs=jobs, **limits) for jobs in (1, 3))
    assert (alone.objective, alone.bound, alone.decisions) == (
        shared.objective,
        shared.bound,
        shared.decisions,
    )
    assert alone.objective is None or alone.nodes.equals(shared.nodes)
    assert_brackets(shared, plan(case, tree, gap=0, **limits))


def test_a_large_case_is_solved_on_the_threads_asked_for(monkeypatch):
    used, relax = set(), Piece.relax
    monkeypatch.setattr(Piece, "relax", lambda piece: used.add(threading.get_ident()) or relax(piece))
    alone = plan("roro-medium", "fan:8", gap=0.02, jobs=1)
    assert used == {threading.get_ident()}
    assert plan("roro-medium", "fan:8", gap=0.02, jobs=2).objective == alone.objective
    assert len(used) > 1


@pytest.mark.parametrize("jobs", [0, -2])
def test_a_plan_needs_a_thread(jobs):
    with pytest.raises(InputError, match="jobs"):
        plan("tiny", "tree.csv", jobs=jobs)


def test_scenarios_beyond_the_room_keep_no_solver_and_no_numbers(monkeypatch):
    monkeypatch.setattr(pieces, "_KEPT_MB", 1)
    question = problem(load_case("liner"), "30")
    method = Decomposition(Formulation(question))
    assert method.maximise(Goal(), question.limits, Stopping(0.01)).tally
    assert max(len(method._pieces._built), len(method.formulation._numbers)) <= 5


def test_the_inverses_of_tall_scenarios_count_against_the_room(monkeypatch):
    monkeypatch.setattr(pieces, "_KEPT_MB", 10)
    tall = pieces.Pieces(Formulation(problem(load_case("bulk"), "fan:40"), recurs=True))
    list(tall.each(tall.split.families[0].children, lambda _: None))
    sizes = [piece.solver._lp.inverse.nbytes / 1e6 for piece in tall._built.values()]
    assert sizes[0] > 2 and sum(sizes[1:]) < 10


def test_ctrl_c_ends_the_searches_of_other_threads():
    def search(number):
        if not number:
            raise KeyboardInterrupt
        while Stopping().seconds_left() != 0:
            alongside(time.sleep, 0.01)

    with on_threads(2), pytest.raises(KeyboardInterrupt):
        list(map_on_threads(search, range(3)))
    assert Stopping().seconds_left() is None


def test_threads_take_turns_except_while_they_solve():
    both, inside = threading.Barrier(2, timeout=60), []

    def work(_):
        inside.append(None)
        time.sleep(0.01)
        others = len(inside) - 1
        inside.pop()
        alongside(both.wait)
        return others

    with on_threads(2):
        assert list(map_on_threads(work, range(6))) == [0] * 6


def test_an_error_on_a_thread_reaches_the_caller():
    with on_threads(2), pytest.raises(ZeroDivisionError):
        list(map_on_threads(lambda number: 1 / number, range(-20, 20)))


@pytest.mark.parametrize("count", [1, 2, 7, 60])
def test_each_scenario_borrows_from_the_nearest_of_the_earlier_waves(count):
    markets = np.random.default_rng(count).normal(size=(count, 3)) * [1, 100, 0]
    points, done = markets[:, :2] / (markets[:, :2].std(axis=0) + 1e-300), []
    for wave in waves(markets):
        for row, lender in wave.items():
            assert lender == min(done, key=lambda at: np.linalg.norm(points[at] - points[row]), default=None)
        done += wave
    assert sorted(done) == list(range(count))


def test_cuts_are_lent_to_a_fleet_with_a_ship_that_no_training_ordered():
    case, pool = load_case(folder("basic-2")), CutPool()
    year, ordered = case.settings.start_year + 1, next(each for each in case.classes if each.max_newbuilds)
    fleet = {cohort: n for cohort, n in opening_state(case).fleet.items() if cohort.built > year - 15}
    decide(problem(case, "6,4", year=year, fleet=fleet), Effort(), pool=pool)
    newbuild = Cohort(ordered.name, year - 1 + ordered.lead_time)
    other = problem(case, "6,4", year=year, fleet=fleet | {newbuild: 2}, status=0.6)
    assert pool.lend(Formulation(other), list(other.tree.nodes[0].children)) is not None
    assert_brackets(decide(other, Effort(), pool=pool.frozen(), measure=True), solve(other, Effort(gap=1e-4)))


@pytest.mark.parametrize(("effect", "trained", "status"), [((0.2, 1.0), 0.9, 0.1), ((1.1, 0.2), 0.1, 0.9)])
def test_cuts_from_an_easy_market_leave_no_fleet_too_small_for_a_rare_one(effect, trained, status):
    case = change(load_case(folder("basic-1")), {"market.effects.demand": effect})
    case, pool = replace(case, settings=case.settings.model_copy(update={"charter_levels": ()})), CutPool()
    decide(problem(case, "12", status=trained), Effort(), pool=pool)
    question = problem(case, "12", status=status)
    proposal = Proposal(decide(question, Effort(), pool=pool.frozen()).decisions, complete=True)
    assert solve(replace(question, proposal=proposal), Effort(gap=0.05, method="extensive")).objective


def test_the_first_year_of_a_simulation_is_solved_far_closer_than_its_gap():
    question = problem(load_case("liner"), "8,8")
    rough, fine = decide(question, Effort(gap=0.01)), solve(question, Effort(gap=0.001))
    assert fine.objective <= rough.bound <= 1.002 * fine.objective


def test_a_measured_gap_is_only_widened_by_leaving_rare_states_without_deals(monkeypatch):
    question, found = problem(load_case("liner"), "6,4,3"), []
    for negligible in (0.0, walk._NEGLIGIBLE, 0.2):
        monkeypatch.setattr(walk, "_NEGLIGIBLE", negligible)
        found.append(decide(question, Effort(gap=0.005), measure=True).objective)
    assert found[1] == pytest.approx(found[0], rel=1e-4)
    assert found[2] < found[0]
