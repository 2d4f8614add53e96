"""One rule at a time, on `tiny`, where each answer can be worked out on paper.

A round trip takes 30 days and burns $0.2M, so a ship carries 12,000 units a year. Demand is 24,000.
"""

from dataclasses import replace

import pytest

from optim.errors import InfeasibleError
from optim.model.loops import loops, speeds
from optim.options import Effort
from optim.planning.operations import operate
from optim.planning.solve import plan, solve
from optim.program.problem import Problem, Proposal
from scenarios.case.load import load_case
from scenarios.case.schema import opening_state
from scenarios.case.terms import Terms
from scenarios.core.errors import InputError
from scenarios.core.state import Cohort, Decision
from scenarios.features.catalogue import FleetLimits
from scenarios.features.trades import TradeChange
from scenarios.futures.specs import build_tree

OWNED = Cohort("Coaster", 2016)


def tiny(settings=(), ship=(), trade=(), **tables):
    case = load_case("tiny")
    return replace(
        case,
        settings=case.settings.model_copy(update=dict(settings)),
        classes=(case.classes[0].model_copy(update=dict(ship)),),
        trades=(case.trades[0].model_copy(update=dict(trade)),),
        **tables,
    )


def sail(case, ships, year=2027):
    return operate(Terms(case, year, {}), {OWNED: ships})


def orders(result):
    return sum(decision.count for decision in result.decisions if decision.action == "order")


def test_a_year_on_paper():
    year = sail(tiny(), 1)
    paid = {account: amount for account, amount in year.accounts.items() if amount}
    assert paid == pytest.approx({"freight": 12e6, "opex": -1e6, "charter_in": -8e6, "fuel": -4.8e6})
    assert (year.fuel, year.co2) == pytest.approx((9600, 9600 * 3.114))


def test_carbon_is_paid_for_each_tonne_of_co2():
    year = sail(tiny({"carbon_price": 100}, {"co2_factor": 3}), 2)
    assert year.accounts["carbon"] == pytest.approx(-9600 * 3 * 100)


def test_a_spare_ship_is_used_to_sail_slower():
    case = tiny({"speed_points": 2}, {"min_speed": 5})
    assert speeds(case.classes[0], 2) == [5, 10]
    # At 5 knots a round takes 50 days and burns a quarter of the fuel.
    assert (sail(case, 2).fuel, sail(case, 4).fuel) == pytest.approx((9600, 2400))


def test_slow_steaming_makes_another_ship_worth_owning():
    dear_fuel = {"fuel_price": 2000}
    fixed = plan(tiny(dear_fuel, {"min_speed": 5}), "flat:1", gap=0)
    free = plan(tiny(dear_fuel | {"speed_points": 2}, {"min_speed": 5}), "flat:1", gap=0)
    assert (orders(fixed), orders(free)) == (1, 2)


@pytest.mark.parametrize(
    ("settings", "ordered"),
    [
        ({}, 2),
        ({"budget": 39e6}, 1),
        ({"budget": 0, "budgets": {2026: 20e6}}, 1),
        ({"budget": 0, "budgets": {2027: 99e6}}, 0),
        ({"fleet_limits": FleetLimits(max_newbuilds=1.9)}, 1),
    ],
)
def test_budgets_and_fleet_wide_limits_cap_orders(settings, ordered):
    assert orders(plan(tiny(settings), "tree.csv", gap=0)) == ordered


def test_a_fleet_wide_charter_limit_leaves_cargo_behind():
    with pytest.raises(InfeasibleError, match=r"'Coast' cannot be served in 2027.*6,000 units"):
        sail(tiny({"fleet_limits": FleetLimits(max_charter_in=0.5)}), 1)


def test_space_charter_has_a_price_for_each_cargo():
    cargo = {"cargo_demand": {"cars": 12000, "heavy": 12000}, "cargo_space_charter_cost": {"heavy": 300}}
    year = sail(tiny(trade=cargo), 1)
    assert year.space_charter == pytest.approx({("Coast", "heavy"): 12000})
    assert year.accounts["space_charter"] == pytest.approx(-3.6e6)


def test_missed_voyages_are_paid_for_where_that_is_cheaper():
    year = sail(tiny(trade={"frequency": 30, "missed_voyage_cost": 0.5e6}), 2)
    assert year.missed_voyages == pytest.approx({"Coast": 6})


def test_a_contract_ends_and_its_terms_change_by_year():
    changes = (TradeChange(trade="Coast", year=2028, demand_scale=0.5),)
    case = tiny(trade={"last_year": 2028}, trade_changes=changes)
    assert [sail(case, 1, year).accounts["freight"] for year in (2027, 2028, 2029)] == [12e6, 6e6, 0]


def test_a_class_that_a_trade_does_not_admit_never_sails_it():
    case = tiny(trade={"classes": ("Other",)})
    other = case.classes[0].model_copy(update={"name": "Other"})
    year = sail(replace(case, classes=(*case.classes, other)), 2)
    assert year.chartered_in == pytest.approx({("Other", 0): 2})


def test_a_ship_past_its_lifetime_is_scrapped_at_once():
    result = plan(tiny(ship={"lifetime": 8}), "flat:1", gap=0)
    assert Decision("scrap", *OWNED, 1) in result.decisions


@pytest.mark.parametrize("method", ["extensive", "decomposition"])
def test_an_infeasible_case_names_the_trade_the_year_and_the_market(method):
    result = plan(tiny(ship={"max_newbuilds": 1, "max_charter_in": 0.5}), "tree.csv", method=method)
    assert result.status == "infeasible"
    assert "Trade 'Coast' cannot be served in 2027 (at 'high')" in result.reason


def test_a_proposal_and_foresight_give_the_figures_on_paper():
    case = tiny()
    problem = Problem(case, build_tree(case, "tree.csv"), opening_state(case))
    order_one = Proposal((Decision("order", "", 0, 1),))
    assert solve(replace(problem, proposal=order_one), Effort(gap=0)).npv == pytest.approx(7.3e6)
    assert solve(replace(problem, foresight=True), Effort(gap=0)).npv == pytest.approx(11.3e6)


def test_loops_that_save_no_ballast_are_dropped():
    case = load_case("roro")
    alone = {loop.names[0]: loop.ballast_miles for loop in loops(case) if len(loop.trades) == 1}
    pairs = [loop for loop in loops(case) if len(loop.trades) == 2]
    assert len(alone) == 14
    assert 0 < len(pairs) < 91
    assert all(loop.ballast_miles < sum(alone[name] for name in loop.names) for loop in pairs)


def test_too_many_loops_are_refused():
    case = load_case("roro")
    with pytest.raises(InputError, match="Lower max_loop"):
        loops(replace(case, settings=case.settings.model_copy(update={"max_loop": 8})))
