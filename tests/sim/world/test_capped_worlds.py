"""Caps on a class and on space charter, years of delivery and a carried budget, in simulations."""

from collections import Counter
from dataclasses import replace

import pytest
from pytest import approx

import optim
import sim
from optim.options import Effort
from scenarios import Decision, change
from scenarios.case.terms import economy_of
from scenarios.features.period_charters import PeriodCharter
from scenarios.features.retrofits import Retrofit
from scenarios.markets.tree import market_path
from sim.policies.hindsight import Hindsight
from sim.policies.replace_at_age import ReplaceAtAge
from sim.world.draws import sample_path
from sim.world.policy import PolicyError
from sim.world.retracing import states_entered
from sim.world.simulation import simulate_path
from tests.brute_force import every_plan
from tests.optim.planning.test_caps import CAP, CHEAP_SPACE, FIRST, LAST, LEAD, SAVING, SPACE, tiny
from tests.random_cases import capped_case
from tests.seeds import slow
from tests.sim.world.test_simulation import Script
from tests.simulating import live_through

RUN = {"replications": 1, "jobs": 1, "progress": False}
SCRAP = Decision("scrap", "Coaster", 2016, 1)


def order(built, count):
    return Decision("order", "Coaster", built, count)


@pytest.mark.parametrize(
    ("changes", "deals", "words"),
    [
        ({CAP: 2}, {2026: [order(2027, 2)]}, "In 2026 .* 3 Coaster afloat in 2027, but max_fleet allows 2"),
        ({CAP: 2, LEAD: 2}, {2026: [order(2028, 2)]}, "In 2027 .* 3 Coaster afloat in 2028"),
        ({CAP: 0}, {}, "In 2026 .* 1 Coaster afloat in 2027, but max_fleet allows 0"),
        ({LAST: 2027}, {2027: [order(2028, 1)]}, "In 2027 .* after the class's last_year of 2027"),
        ({FIRST: 2028}, {2026: [order(2027, 1)]}, "In 2026 .* before the class's first_year of 2028"),
        (
            SAVING,
            {2027: [order(2028, 2)]},
            r"\$40,000,000, but the budget is \$12,000,000, and \$12,000,000 is left",
        ),
        (SAVING, {2027: [order(2028, 1)], 2028: [order(2029, 1)]}, r"In 2028 .* \$4,000,000 is left"),
    ],
)
def test_a_policy_that_breaks_a_limit_is_refused(changes, deals, words):
    with pytest.raises(PolicyError, match=words):
        live_through(tiny(changes), Script(deals), [0.5] * 3)


def test_an_order_may_be_made_room_for_later():
    policy = Script({2026: [order(2028, 2)], 2027: [SCRAP]})
    history = live_through(tiny({CAP: 2, LEAD: 2}), policy, [0.5] * 3)
    assert [row["ships"] for row in history.yearly()] == [1, 1, 2, 2]


def test_a_retrofit_counts_in_the_class_that_it_leads_to():
    case = tiny({})
    eco = case.classes[0].model_copy(update={"name": "Eco", "fuel_per_day": 5, "max_fleet": 0})
    retrofit = Retrofit(from_class="Coaster", to_class="Eco", cost=1e5, max_ships=1)
    case = replace(
        case, classes=(*case.classes, eco.model_copy(update={"max_newbuilds": 0})), retrofits=(retrofit,)
    )
    plans = (optim.plan(change(case, {"classes.Eco.max_fleet": cap}), "flat:1") for cap in (0, 1))
    assert [plan.years.retrofits.sum() for plan in plans] == [0, 1]
    with pytest.raises(PolicyError, match="1 Eco afloat in 2027"):
        live_through(case, Script({2026: [Decision("retrofit", "Coaster", 2016, 1)]}), [0.5])


def test_the_unspent_budget_reaches_the_policy_and_is_read_back():
    case, policy = tiny(SAVING | {"instalments": 3}), Script({2027: [order(2028, 1)]})
    history = live_through(case, policy, [0.5] * 3)
    assert [state.unspent_budget for state, _ in policy.seen] == [0, 12e6, 4e6]
    assert [row["unspent_budget"] for row in history.yearly()] == [0, 12e6, 4e6, 16e6]
    retraced = states_entered(case, history.ledger, history.yearly())
    assert [state.unspent_budget for state in retraced] == [12e6, 4e6, 16e6]


@pytest.mark.parametrize(
    ("case", "ships"),
    [
        (tiny({}), [1, 2, 2, 2]),
        (tiny({CAP: 1}), [1, 1, 1, 1]),
        (tiny({CAP: 2, "fleet.Coaster.count": 4}), [4, 2, 2, 2]),
        (tiny({CAP: 2, "fleet.Coaster.2016.count": 2}, on_order=[(2028, 1)]), [2, 2, 2, 2]),
        (tiny({FIRST: 2029}), [1, 1, 1, 2]),
        (tiny({LAST: 2026}), [1, 1, 1, 1]),
        (tiny(SAVING), [1, 1, 2, 2]),
    ],
)
def test_the_rule_of_thumb_keeps_the_limits(case, ships):
    assert [row["ships"] for row in live_through(case, ReplaceAtAge(), [0.5] * 3).yearly()] == ships


def test_the_rule_of_thumb_swaps_a_ship_that_is_on_charter_without_passing_the_cap():
    charter = PeriodCharter(ship_class="Coaster", direction="out", years=3, rate=1e6, signed=1)
    history = live_through(replace(tiny({CAP: 1}), charters=(charter,)), ReplaceAtAge(age=10), [0.5])
    assert set(history.years[0].decisions) == {order(2027, 1), SCRAP}


@pytest.mark.parametrize(
    "policies",
    [["flat:3", "trained points=2"], pytest.param(["to-end bins=1", "hindsight"], marks=pytest.mark.slow)],
)
def test_every_planner_saves_up_for_the_one_ship_that_the_cap_allows(policies):
    case = tiny({"budget": 15e6, "carry_budget": True, CAP: 2, LEAD: 2, "trades.Coast.demand": 48_000})
    study = sim.simulate(case, [*policies, "bound"], years=4, **RUN)
    # Each year earns 14.4 − 1 − 24. The ship of 2029 saves 7 in two years, and 6 + 19 are left.
    best = (4 * -10.6 - 20 + 2 * 7 + 0.9 * 25) * 1e6
    values = study.results.set_index("policy").value
    assert values.drop("bound").tolist() == approx([best] * 2) and values["bound"] >= best - 1


def test_a_trained_policy_says_at_once_that_ships_on_order_will_break_the_cap():
    policy = optim.train(tiny({CAP: 1}, on_order=[(2028, 2)]), 2, points=2, passes=1)
    with pytest.raises(optim.InfeasibleError, match="max_fleet of 1 for Coaster in 2028"):
        policy.decide()


def test_single_voyages_charter_no_more_space_than_the_cap():
    case = tiny(CHEAP_SPACE | {SPACE: 3000})
    study = sim.simulate(case, "replace-at-age", years=1, operations="voyage", **RUN)
    ledger = study.ledger("replace-at-age", 0)
    assert ledger.amount[ledger.event == "space_charter"].sum() == approx(-3000 * 100)


def breaches(case, ledger):
    """From the ledger and the case's cells alone. The case pays for its ships at once."""
    afloat, saved, first = Counter(), 0.0, case.settings.start_year
    deals = ["order_payment", "purchase_payment", "sale_income", "scrap_income"]
    for year, entries in ledger.groupby("year"):
        for entry in entries[entries.kind == "ship"].itertuples():
            kind = case.class_named[entry.ship_class]
            afloat[kind.name] += entry.ships * (entry.event in ("delivery", "departure"))
            if entry.event == "order" and not (kind.first_year or 0) <= entry.built <= (
                kind.last_year or 9999
            ):
                yield year, "delivery"
        for kind in case.classes:
            if year > first and kind.max_fleet is not None and afloat[kind.name] > kind.max_fleet:
                yield year, "fleet"
        saved += case.settings.budget + entries.amount[entries.event.isin(deals)].sum()
        if saved < -10:
            yield year, "budget"


@pytest.mark.parametrize("seed", [1, *slow(range(2, 20))])
def test_the_ledgers_of_random_companies_keep_the_limits(seed):
    case = change(capped_case(seed, classes=2 - seed % 2, trades=2), {"instalments": 1})
    policies = ["replace-at-age age=12", "flat:1", "2,2", "trained points=3 passes=4", "hindsight"]
    study = sim.simulate(case, policies, years=3, seed=seed, adjust=False, **RUN)
    assert study.failures.error.tolist() == []
    for policy in study.results.policy:
        assert list(breaches(case, study.ledger(policy, 0))) == []


@pytest.mark.parametrize("seed", [0, *slow(range(2, 20))])
def test_hindsight_lives_out_the_best_plan_of_an_enumeration(seed):
    case = change(capped_case(seed, classes=1, trades=2, deals=1), {"classes.*.lead_time": 1})
    path = sample_path(case, 3, seed, 0)
    best = max(every_plan(case, market_path("path", [economy_of(case).today, *path])))[0]
    assert simulate_path(case, Hindsight(case, path, Effort(gap=0)), path).value == approx(best, rel=1e-7)
