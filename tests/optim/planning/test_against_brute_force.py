import pytest

from optim.options import LINEARISATIONS, Effort
from optim.planning.floor_search import FloorSearch
from optim.planning.least_return import sweep_returns
from optim.planning.operations import operate
from optim.planning.solve import plan
from optim.program.problem import Problem
from scenarios.case.schema import opening_state
from scenarios.case.terms import Terms
from scenarios.futures.specs import build_tree
from tests.brute_force import best_year, every_plan
from tests.random_cases import random_case


@pytest.fixture(scope="module", params=[0, 1, 2, 3, 5, 6, 7])
def enumerated(request):
    seed = request.param
    case = random_case(seed, classes=1, trades=2, deals=1, always_feasible=seed % 3 > 0)
    tree = build_tree(case, ["2", "mean:2", "2,1"][seed % 3])
    return case, tree, every_plan(case, tree)


def test_the_best_npv(enumerated):
    case, tree, plans = enumerated
    result = plan(case, tree, gap=0)
    npv, capital, _, _ = max(plans)
    assert (result.npv, result.capital) == pytest.approx((npv, capital), rel=1e-7)


@pytest.mark.parametrize("method", ["auto", *LINEARISATIONS])
def test_the_best_roce(enumerated, method):
    case, tree, plans = enumerated
    best = max(npv / capital for npv, capital, _, least_capital in plans if least_capital >= 0)
    result = plan(case, tree, objective="roce", method=method, gap=0)
    assert (result.status, result.objective, result.roce) == ("optimal", *[pytest.approx(best, rel=1e-6)] * 2)


def test_the_tightest_cash_floor_and_what_it_costs(enumerated):
    case, tree, plans = enumerated
    floor = FloorSearch(Problem(case, tree, opening_state(case)), "cash_floor", Effort(gap=0)).tightest()
    assert floor == pytest.approx(max(lowest for _, _, lowest, _ in plans), abs=5)
    best = max(npv for npv, _, lowest, _ in plans if lowest >= floor)
    assert plan(case, tree, cash_floor=floor, gap=0).npv == pytest.approx(best, rel=1e-6)


@pytest.mark.parametrize("seed", range(10))
def test_a_year_with_pruned_loops_earns_what_all_loops_earn(seed):
    case = random_case(seed)
    fleet, market = opening_state(case).fleet, case.settings.market.multipliers(seed / 10)
    fleet = {cohort: count for cohort, count in fleet.items() if cohort.built > 2006}
    entered = {"Trade 1"} if seed % 2 else set()
    operations = operate(Terms(case, 2027, market), fleet, entered)
    assert operations.cash_flow == pytest.approx(best_year(case, 2027, market, fleet, entered), rel=1e-7)


def test_a_sweep_over_the_price_of_capital_brackets_the_most_profit_at_each_return(enumerated):
    case, tree, plans = enumerated
    options = [(npv / capital, npv) for npv, capital, _, least_capital in plans if least_capital >= 0]
    top = max(options)[0]
    ratios = [0.3 * top, 0.6 * top, 0.9 * top]
    found = sweep_returns(Problem(case, tree, opening_state(case)), ratios, Effort(), max(plans)[0])
    assert found[0].npv is not None
    for least, result in zip(ratios, found, strict=True):
        best = max(npv for ratio, npv in options if ratio >= least)
        assert result.bound >= best - 1
        assert result.npv is None or (result.npv <= best + 1 and result.roce >= least)
