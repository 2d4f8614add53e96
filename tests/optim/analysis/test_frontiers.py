from dataclasses import replace
from itertools import pairwise

import pytest

from optim.analysis import frontiers
from optim.analysis.frontiers import frontier
from optim.errors import InfeasibleError
from scenarios.case.change import change
from scenarios.core.errors import InputError
from tests.known import expected, folder
from tests.random_cases import random_case

FULL = folder("full-1")


def known(**question):
    return next(each for each in expected("full-1")["plans"] if question.items() <= each.items())


def test_tiny_on_paper():
    # Two orders cost 40 M at once and one 20 M; with none, the busy year charters two ships and loses 6.2 M.
    result = frontier("tiny", "tree.csv", points=4, gap=0)
    assert result.curves[0].tightest == pytest.approx(-6.2e6, abs=10)
    assert list(result.table.reached) == pytest.approx([-40e6, -20e6, -6.2e6, -6.2e6])
    assert list(result.table.npv) == pytest.approx([8.3e6, 7.3e6, 6.3e6, 6.3e6])
    assert list(result.table.today) == ["order 2 Coaster", "order 1 Coaster", "nothing", "nothing"]
    next_year = result.spread.iloc[1]
    assert [next_year.lowest, next_year["mean"], next_year.highest] == pytest.approx([0.6e6, 4.2e6, 7.8e6])


def test_tiny_against_reserve_cvar_and_roce():
    reserve, cvar = frontier(
        "tiny", "tree.csv", against="reserve", confidences=[0.25], points=2, gap=0
    ).curves
    assert reserve.tightest == pytest.approx(-6.2e6, abs=10)
    assert cvar.tightest == pytest.approx((-6.2e6 * 0.5 + 2.6e6 * 0.25) / 0.75, abs=10)
    table = frontier("tiny", "tree.csv", against="roce", floors=[0.2, 0.3, 0.7], gap=0).table
    assert list(table.roce[:3]) == pytest.approx([8.3 / 48.75, 7.3 / 29.25, 6.3 / 9.75])
    assert table.status[3] == "infeasible"


def test_known_floors_and_the_best_one_beyond_an_infeasible_floor():
    result = frontier(FULL, "tree.csv", floors=[88e6, 53e6], method="extensive", gap=0.005)
    assert result.table.npv[1] - 1000 <= known(cash_floor=53e6)["npv"] <= result.table.bound[1] + 1000
    assert result.table.status[2] == "infeasible"
    assert 70e6 < result.curves[0].tightest < 88e6


def test_cvar_of_a_tail_within_one_node_is_the_cash_floor():
    table = frontier("tiny", "tree.csv", confidences=[0.5], points=4, gap=0).table
    cash, cvar = (rows[["floor", "reached", "npv"]].to_numpy() for _, rows in table.groupby("curve"))
    assert cvar == pytest.approx(cash, nan_ok=True)


def test_profit_never_rises_and_floors_hold_even_at_a_wide_gap():
    result = frontier(
        random_case(0), "2,2", against=["cash", "reserve"], confidences=[0.7], points=4, gap=0.05
    )
    assert len(result.curves) == 3
    for _, rows in result.table.groupby("curve"):
        assert rows.npv.is_monotonic_decreasing and rows.bound.is_monotonic_decreasing
        assert (rows.reached[1:] >= rows.floor[1:] - 10).all() and (rows.bound >= rows.npv).all()


def test_a_loose_floor_takes_the_plan_of_a_tighter_one_that_did_better(monkeypatch):
    plans = frontiers.FloorSearch.plans

    def first_one_fails(search, floors):
        first, *others = plans(search, floors)
        return [replace(first, status="unknown", objective=None, npv=None, bound=None), *others]

    monkeypatch.setattr(frontiers.FloorSearch, "plans", first_one_fails)
    table = frontier("tiny", "tree.csv", floors=[-30e6, -10e6], gap=0).table
    assert list(table.npv) == pytest.approx([8.3e6, 6.3e6, 6.3e6])
    assert list(table.bound) == pytest.approx([8.3e6, 8.3e6, 6.3e6])
    assert list(table.status) == ["optimal", "feasible", "optimal"]


def test_the_lowest_balance_on_a_lattice_is_that_of_its_worst_path():
    case = change("tiny", {"market.effects.demand": [0.2, 1.8], "classes.Coaster.max_newbuilds": 0})
    (curve,) = frontier(case, "2,2", against="reserve", points=2).curves
    # The status 0.75 needs 2.8 ships: 16.8 M of freight, less 6.72 of fuel, 1 of opex and 14.4 of charters.
    assert curve.measure.level(curve.points[0].plan) == pytest.approx(2 * -5.32e6)


def test_roce_frontier_runs_from_the_known_profit_to_the_known_roce():
    table = frontier(FULL, "3,2", against="roce", points=3, gap=0).table
    assert table.npv.iloc[0] == pytest.approx(known(tree="3,2")["npv"])
    assert table.roce.iloc[-1] == pytest.approx(known(tree="3,2", objective="roce")["roce"])
    assert all(a >= b for a, b in pairwise(table.npv)) and (table.roce[1:] >= table.floor[1:] - 1e-7).all()


def test_a_trade_entered_for_many_years_counts_once():
    table = frontier(change("tiny", {"trades.Coast.optional": True}), "flat:3", points=2).table
    assert (table.trades_entered[0], table.orders[0]) == pytest.approx((1, 1))


def test_a_held_limit_applies_at_every_point():
    table = frontier("tiny", "tree.csv", floors=[-50e6], cash_floor=-25e6, gap=0).table
    assert list(table.npv) == pytest.approx([7.3e6, 7.3e6])
    with pytest.raises(InfeasibleError, match="cannot be met"):
        frontier("tiny", "tree.csv", against="roce", cash_floor=1e9)


@pytest.mark.parametrize(
    "options",
    [
        {"against": "cahs"},
        {"against": ["roce", "cash"]},
        {"points": 1},
        {"confidences": [95]},
        {"floors": [float("nan")]},
        {"objective": "roce"},
        {"against": "cvar", "cvar_floor": 0},
    ],
)
def test_a_question_without_meaning_is_refused(options):
    with pytest.raises(InputError):
        frontier("tiny", "tree.csv", **options)
