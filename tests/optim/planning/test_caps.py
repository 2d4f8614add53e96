"""Caps on a class and on space charter, years of delivery and a carried budget, in plans.

On `tiny` a ship carries 12,000 units a year and saves a charter of $8M. A unit costs $200 in fuel.
"""

import shutil
from dataclasses import replace

import pytest
from pytest import approx

import optim
from optim.options import Effort
from optim.planning.solve import solve
from optim.program.problem import Problem
from scenarios import Decision, InputError, build_tree, change, load_case
from scenarios.case.consistency import standing_warnings
from scenarios.case.plausibility import implausible_figures
from scenarios.case.schema import opening_state
from scenarios.features.catalogue import FleetRow
from sim.checks.capacity import by_trade, by_year, capacity_doubts
from tests import known
from tests.brute_force import every_plan
from tests.random_cases import capped_case
from tests.seeds import slow

CAP, FIRST, LAST = (f"classes.Coaster.{name}" for name in ("max_fleet", "first_year", "last_year"))
LEAD, HIRED = "classes.Coaster.lead_time", "classes.Coaster.max_charter_in"
SPACE, SHARE = "trades.Coast.max_space_charter", "trades.Coast.max_space_charter_share"
CHEAP_SPACE = {"trades.Coast.space_charter_cost": 100}
SAVING = {"budget": 12e6, "carry_budget": True}


def tiny(changes, on_order=()):
    case = load_case("tiny")
    rows = tuple(FleetRow(ship_class="Coaster", built=built, count=count) for built, count in on_order)
    return change(replace(case, fleet=case.fleet + rows), changes)


@pytest.mark.parametrize("method", ["extensive", "decomposition"])
@pytest.mark.parametrize(
    ("changes", "npv"),
    [
        ({CAP: 2}, 7.3),
        ({CAP: 3}, 8.3),
        ({CAP: 0}, 12 - 4.8 - 16),  # The one ship is scrapped for nothing, and two are hired.
        ({LAST: 2026}, 6.3),
        ({FIRST: 2028}, 6.3),
        ({FIRST: 2027, LAST: 2027}, 8.3),
        # With no order, the weak market saves $100 on 3,000 units, and the strong one $767 with the hire.
        (CHEAP_SPACE | {LAST: 2026, SPACE: 3000}, 6.3 + (0.3 + 2.3) / 2),
        (CHEAP_SPACE | {LAST: 2026, SHARE: 0.25}, 6.3 + (0.3 + 6.9) / 2),
        (CHEAP_SPACE | {LAST: 2026, SHARE: 0.25, SPACE: 6000}, 6.3 + (0.3 + 4.6) / 2),
        (CHEAP_SPACE | {SPACE: 0}, 8.3),
    ],
)
def test_tiny_is_as_worked_out_on_paper(changes, npv, method):
    assert optim.plan(tiny(changes), "tree.csv", method=method).npv == approx(npv * 1e6)


def test_a_carried_budget_saves_up_for_a_ship():
    # 2027 hires a ship: 7.2 − 1 − 8. It has $24M for an order, so 2028 earns 7.2 − 2 and ends with 8 + 20.
    plan = optim.plan(tiny(SAVING), "flat:2")
    assert plan.npv == approx((-1.8 - 20 + 5.2 + 0.9 * 28) * 1e6)
    assert plan.years.unspent_budget.tolist() == approx([0, 12e6, 4e6])
    assert optim.plan(tiny({"budget": 12e6}), "flat:2").npv == approx((-1.8 * 2 + 0.9 * 8) * 1e6)


def test_a_year_with_no_budget_leaves_nothing_to_carry():
    case = tiny({"budgets.2027": 12e6, "carry_budget": True, FIRST: 2028})
    assert optim.plan(case, "flat:3").years.orders.tolist() == [0, 0, 1, 0]


def test_ships_on_order_count_only_once_afloat_and_older_ones_make_room():
    plan = optim.plan(tiny({CAP: 2}, on_order=[(2028, 2)]), "flat:2", gap=0)
    assert plan.years.ships.tolist() == [1, 1, 2] and plan.years.scrappings.tolist() == [0, 1, 0]


def test_an_order_that_arrives_after_the_horizon_is_not_capped():
    case = tiny({CAP: 1, LEAD: 2, "sunset_factor": 1.1})
    late = Problem(case, build_tree(case, "flat:1"), opening_state(case), late_orders=True)
    assert solve(late, Effort()).decisions == (Decision("order", "Coaster", 2028, 5),)
    assert optim.plan(tiny({CAP: 1, LEAD: 2}, on_order=[(2028, 3)]), "flat:1").status == "optimal"


@pytest.mark.parametrize("seed", [*range(3), *slow(range(3, 60))])
def test_every_method_agrees_with_enumeration(seed):
    case = capped_case(seed, classes=1, trades=2, deals=1)
    tree = build_tree(case, ["mean:3", "mean:2", "2,1"][seed % 3])
    plans = every_plan(case, tree)
    npv = max(plans)[0]
    assert optim.plan(case, tree, method="extensive", gap=0).npv == approx(npv, rel=1e-7)
    by_cuts = optim.plan(case, tree, method="decomposition")
    assert by_cuts.npv - 1 <= npv <= by_cuts.bound + 1
    if ratios := [value / capital for value, capital, _, least in plans if least >= 0 and capital > 0]:
        for method in ("auto", "charnes-cooper"):
            found = optim.plan(case, tree, objective="roce", method=method, gap=0)
            assert found.roce == approx(max(ratios), rel=1e-6)


@pytest.mark.parametrize(
    ("case", "words"),
    [
        (tiny({CAP: 1}, on_order=[(2028, 2)]), "max_fleet of 1 for Coaster in 2028: 2 on order"),
        (tiny({CAP: 1, HIRED: 0}), "'Coast' cannot be served in 2027.*12,000 units.*max_fleet 1 for Coaster"),
        (tiny({FIRST: 2028, HIRED: 0}), "'Coast' cannot be served in 2027.*first_year 2028 for Coaster"),
        (
            tiny(CHEAP_SPACE | {SPACE: 5000, HIRED: 0, LEAD: 2}),
            "'Coast' cannot be served in 2027.*7,000 units.*max_space_charter 5,000 on 'Coast'",
        ),
    ],
)
def test_a_case_with_no_plan_is_told_which_cap_is_in_the_way(case, words):
    with pytest.raises(optim.InfeasibleError, match=words):
        optim.stress(case, "flat:2")


def test_one_more_ship_under_a_cap_that_binds_only_later_is_worth_what_a_new_plan_gains():
    low, high = (tiny({CAP: cap, LEAD: 2}) for cap in (1, 2))
    room = tiny({CAP: 2, LEAD: 2, "trades.Coast.demand": 36_000})
    for case, eased in ((low, high), (room, change(room, {CAP: 3}))):
        plan = optim.plan(case, "flat:3", gap=0, explain=True)
        (worth,) = plan.explanation.limits.query("limit == 'max_fleet'").worth
        assert worth == approx(optim.plan(eased, "flat:3", gap=0).npv - plan.npv) and worth > 1e6


def test_a_million_more_today_is_carried_to_the_year_that_needs_it():
    case = tiny({"budget": 9.6e6, "carry_budget": True, FIRST: 2028})
    limits = optim.plan(case, "flat:2", gap=0, explain=True).explanation.limits
    assert limits.worth.tolist() == approx([5e6, 5e6])  # A ship costs 20 − 18 + 1, and saves 8.


@pytest.mark.parametrize("changes", [{CAP: 1}, {FIRST: 2029}, {LAST: 2026}, SAVING])
def test_the_plan_that_only_replaces_keeps_the_limits(changes):
    case = tiny(changes | {"classes.Coaster.lifetime": 11})
    explanation = optim.plan(case, "flat:4", gap=0, explain=True).explanation
    idle = optim.plan(change(case, {"classes.Coaster.max_newbuilds": 0}), "flat:4").npv
    assert (explanation.replace_only.npv > idle + 1) == (LAST not in changes)


@pytest.mark.parametrize(("space", "is_short"), [(1000, True), (12_000, False)])
def test_a_check_counts_space_charter_only_up_to_its_cap(space, is_short):
    case = tiny(CHEAP_SPACE | {SPACE: space, CAP: 1, HIRED: 0})
    doubts = capacity_doubts(case, by_year(case), by_trade(case, 2027))
    assert any("No plan may exist" in doubt for doubt in doubts) == is_short


def test_a_proposal_outside_the_years_of_delivery_says_so():
    with pytest.raises(InputError, match="built in 2027, after the class's last_year of 2026"):
        optim.evaluate(tiny({LAST: 2026}), "tree.csv", propose="order 1")


@pytest.mark.parametrize(
    ("cells", "words"),
    [
        ("2,3,", "row 2, column 'first_year'.*probably not a calendar year"),
        ("2,2030,2028", "row 2, column 'first_year'.*after the last_year of 2028"),
        ("2.5,,", "row 2, column 'max_fleet'.*not a whole number"),
    ],
)
def test_bad_cells_are_named(tmp_path, cells, words):
    file = shutil.copytree(known.folder("tiny"), tmp_path / "case") / "classes.csv"
    headings, row = file.read_text().splitlines()
    file.write_text(f"{headings},max_fleet,first_year,last_year\n{row},{cells}\n")
    with pytest.raises(InputError, match=words):
        load_case(file.parent)


@pytest.mark.parametrize(
    ("case", "words"),
    [
        (tiny({LAST: 2027}, on_order=[(2028, 1)]), "on order for 2028, after the class's last_year"),
        (tiny({CAP: 1}, on_order=[(2027, 1)]), "parts with at least 1 at once"),
        (tiny({CAP: 1}, on_order=[(2030, 2)]), "max_fleet of 1 for Coaster in 2030"),
        (tiny({"carry_budget": True}), "carry_budget has no effect"),
        (tiny(CHEAP_SPACE | {SPACE: 0.2}), "use the column max_space_charter_share"),
        (tiny({SPACE: 100}), "has no space_charter_cost"),
    ],
)
def test_inputs_that_cannot_be_meant_get_one_warning(case, words):
    (warning,) = [*standing_warnings(case), *implausible_figures(case)]
    assert words in warning
