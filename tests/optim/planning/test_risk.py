from dataclasses import replace

import pytest

from optim.options import Effort, RiskLimits
from optim.planning.floor_search import FloorSearch
from optim.planning.solve import decide, plan
from optim.program.problem import Problem
from scenarios.case.change import change
from scenarios.case.load import load_case
from scenarios.case.schema import opening_state
from scenarios.core.risk import cvar
from scenarios.futures.specs import build_tree
from tests.known import folder
from tests.random_cases import random_case


def tail_mean(nodes, share):
    """The mean of the worst `share`, from the definition."""
    total, left = 0.0, share
    for cash, probability in sorted(zip(nodes.cash_flow, nodes.probability, strict=True)):
        total, left = total + cash * min(probability, left), left - min(probability, left)
    return total / share


@pytest.fixture(scope="module")
def problem():
    case = random_case(6)
    return Problem(case, build_tree(case, "2,2"), opening_state(case))


def test_cvar_takes_the_part_of_an_outcome_that_lies_in_the_tail():
    assert cvar([30, -10, 20], [0.5, 0.1, 0.4], 0.8) == pytest.approx((-10 + 20) / 2)
    assert cvar([30, -10, 20], [0.5, 0.1, 0.4], 0.0) == pytest.approx(22)


def test_cvar_of_a_tail_within_the_rarest_node_is_the_cash_floor(problem):
    free = plan(problem.case, problem.tree, gap=0)
    floor, rarest = free.nodes.cash_flow.min() + 15e6, free.nodes.probability.min()
    by_floor = plan(problem.case, problem.tree, cash_floor=floor, gap=0)
    by_cvar = plan(problem.case, problem.tree, cvar_floor=floor, confidence=1 - rarest, gap=0)
    assert by_cvar.npv == pytest.approx(by_floor.npv, rel=1e-7)
    assert by_floor.npv < free.npv


@pytest.mark.parametrize("effort", [Effort(gap=0), Effort(gap=0.01, method="decomposition")])
@pytest.mark.parametrize("kind", ["cash_floor", "cvar_floor", "reserve_floor"])
def test_profit_never_rises_as_a_floor_tightens_and_each_floor_holds(problem, kind, effort):
    problem = replace(problem, limits=RiskLimits(confidence=0.6))
    steps = (150e6, 60e6, 20e6, 0)
    search = FloorSearch(problem, kind, effort)
    tightest = search.tightest()
    plans = search.plans([tightest - step for step in steps])
    assert [p.npv for p in plans] == sorted((p.npv for p in plans), reverse=True)
    assert plans[0].npv > plans[-1].npv
    for step, result in zip(steps, plans, strict=True):
        reached = {
            "cash_floor": result.nodes.cash_flow.min(),
            "cvar_floor": min(tail_mean(nodes, 0.4) for _, nodes in result.nodes.groupby("year")),
            "reserve_floor": result.nodes.balance.min(),
        }
        assert reached[kind] >= tightest - step - 10


def test_an_infeasible_floor_reports_the_best_that_can_be_met(problem):
    result = plan(problem.case, problem.tree, cash_floor=1e9, gap=0)
    best = result.best_floors["cash_floor"]
    assert result.status == "infeasible"
    assert f"{best:,.0f}" in result.reason
    met, missed = FloorSearch(problem, "cash_floor", Effort(gap=0)).plans([best, best + 1e3])
    assert (met.status, missed.status) == ("optimal", "infeasible")


def test_a_simulated_policy_takes_the_least_violation(problem):
    best = plan(problem.case, problem.tree, cash_floor=1e9, gap=0).best_floors["cash_floor"]
    step = decide(replace(problem, limits=RiskLimits(cash_floor=1e9)), Effort(gap=0))
    assert step.shortfall == pytest.approx(1e9 - best)


def test_the_reserve_lets_good_years_pay_for_bad_ones():
    result = plan(folder("full-1"), "mean:3", reserve_floor=0, gap=0)
    assert result.nodes.balance.tolist() == pytest.approx(result.nodes.cash_flow.cumsum().tolist())
    assert result.npv >= plan(folder("full-1"), "mean:3", cash_floor=0, gap=0).npv


def test_a_return_on_no_capital_is_refused():
    case = load_case("tiny")
    case = change(case, {"classes.Coaster.charter_in_rate": 1e6})
    chartering = replace(case, fleet=(case.fleet[0].model_copy(update={"count": 0}),))
    with pytest.raises(ValueError, match="next to no capital"):
        plan(chartering, "tree.csv", objective="roce")
