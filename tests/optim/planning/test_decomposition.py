import math
from dataclasses import replace

import pytest

from optim.methods.cut_pool import CutPool
from optim.methods.decomposition import pieces
from optim.options import Effort
from optim.planning.solve import decide, plan, solve
from optim.program.problem import Problem, Proposal
from scenarios.case.change import change
from scenarios.case.load import load_case
from scenarios.case.schema import opening_state
from scenarios.core.errors import InputError
from scenarios.core.state import Cohort
from scenarios.futures.specs import build_tree
from tests.known import folder
from tests.random_cases import random_case


def problem(case, spec, **changes):
    state = replace(opening_state(case), **changes)
    return Problem(case, build_tree(case, spec, state.status), state)


def assert_brackets(found, exact):
    if exact.status == "infeasible":
        assert found.objective is None
        return
    noise = 1e-7 * abs(exact.objective)
    assert found.objective <= exact.objective + noise <= found.bound + 2 * noise
    assert found.objective >= exact.objective - 0.02 * abs(exact.objective)


@pytest.fixture(params=[math.inf, 0], ids=["highs", "compiled"])
def on_each_solver(request, monkeypatch):
    monkeypatch.setattr(pieces, "_WORTH_COMPILING", request.param)


@pytest.mark.usefixtures("on_each_solver")
@pytest.mark.parametrize("seed", range(12))
def test_objective_and_bound_bracket_the_optimum(seed):
    case = random_case(seed, always_feasible=seed % 2)
    tree = build_tree(case, ["2,2", "3,2", "4"][seed % 3])
    assert_brackets(plan(case, tree, method="decomposition"), plan(case, tree, gap=0))


@pytest.mark.usefixtures("on_each_solver")
@pytest.mark.parametrize("seed", [0, 2, 6, 13])
@pytest.mark.parametrize(
    ("kind", "column"), [("cash", "cash_flow"), ("cvar", "cash_flow"), ("reserve", "balance")]
)
def test_they_bracket_it_under_each_kind_of_floor(seed, kind, column):
    case = random_case(seed, always_feasible=seed % 2)
    tree = build_tree(case, ["2,2", "3,2", "4"][seed % 3])
    limits = {f"{kind}_floor": plan(case, tree).nodes[column].min() + 15e6, "confidence": 0.6}
    assert_brackets(plan(case, tree, method="decomposition", **limits), plan(case, tree, gap=0, **limits))


@pytest.mark.usefixtures("on_each_solver")
def test_feasibility_cuts_keep_ships_for_the_rarest_market():
    """Without dear charters to fall back on, the fleet must serve the top bin, whose chance is 1 in 700."""
    case = change(load_case(folder("basic-1")), {"market.status": 0.2, "market.effects.demand": (0.3, 1.2)})
    case = replace(case, settings=case.settings.model_copy(update={"charter_levels": ()}))
    exact = plan(case, "4,3", gap=0)
    assert exact.status == "optimal"
    assert_brackets(plan(case, "4,3", method="decomposition"), exact)


def test_the_walk_earns_no_more_than_the_best_plan_that_starts_the_same_way():
    question = problem(load_case(folder("basic-2")), "3,2")
    found = solve(question, Effort(method="decomposition"))
    best = solve(replace(question, proposal=Proposal(found.decisions)), Effort(gap=0))
    assert best.npv * 0.995 <= found.npv <= best.npv * (1 + 1e-8)
    by_year = found.nodes.groupby("year").probability.sum()
    assert by_year.tolist() == pytest.approx([1, 1, 1])


def test_measuring_a_decision_does_not_change_it():
    question = problem(load_case("liner"), "5,5")
    quick, measured = (decide(question, Effort(), measure=measure) for measure in (False, True))
    assert (quick.gap, quick.objective) == (None, None)
    assert measured.decisions == quick.decisions
    assert 0 <= measured.gap < 0.002


def test_lent_cuts_keep_the_bound_valid_for_another_fleet_and_market():
    case, pool = load_case(folder("basic-2")), CutPool()
    for status in (0.2, 0.8):
        decide(problem(case, "3,2", status=status), Effort(), pool=pool)
    frozen = pool.frozen()
    fleet = {cohort: count + 1 for cohort, count in opening_state(case).fleet.items()}
    other = problem(case, "3,2", status=0.55, fleet=fleet)
    first, again = (decide(other, Effort(), pool=frozen, measure=True) for _ in range(2))
    assert len(frozen) == len(pool) > 0
    assert (first.decisions, first.bound) == (again.decisions, again.bound)
    assert_brackets(first, solve(other, Effort(gap=0)))


def test_cuts_are_not_lent_to_a_fleet_with_a_cohort_that_they_lack():
    case, pool = load_case(folder("basic-2")), CutPool()
    decide(problem(case, "3,2"), Effort(), pool=pool)
    stranger = Cohort(case.classes[0].name, 2022)
    other = problem(case, "3,2", fleet={**opening_state(case).fleet, stranger: 2})
    assert_brackets(decide(other, Effort(), pool=pool.frozen(), measure=True), solve(other, Effort(gap=0)))


def test_an_extensive_form_that_cannot_fit_is_refused_with_a_remedy():
    with pytest.raises(InputError, match=r"786,601 nodes.*--method decomposition"):
        plan("liner", "30,30,30,30", method="extensive")


def test_a_simulated_policy_is_not_swayed_by_entering_a_trade_in_part():
    question = problem(load_case(folder("full-1")), "2,2")
    assert decide(question, Effort()).decisions == solve(question, Effort(gap=0)).decisions


@pytest.mark.slow
def test_a_floor_that_whole_ships_miss_again_and_again_is_kept_in_the_end():
    found = plan("roro", "tree.csv", gap=0.01, cash_floor=-200e6, time_limit=200)
    assert (found.status, found.method) == ("optimal", "decomposition")
    assert found.nodes.cash_flow.min() >= -200e6 - 10
