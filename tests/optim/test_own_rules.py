"""Users' rules in plans and analyses, against paper, and against built-in inputs that say the same."""

import math
import os
from functools import partial

import numpy as np
import pytest
from pytest import approx

import optim
from optim.errors import ModelError
from optim.model.shape import Shape
from optim.model.year import Year
from scenarios import InputError, change, load_case
from scenarios.features.feature import Label
from tests.own_rules import Cap, co2_cap, deals_in_all, no_sales, one_order_a_year, yard_fee
from tests.random_cases import random_case
from tests.seeds import slow

METHODS = ["auto", "extensive", "decomposition"]


def tiny(*rules, tree="tree.csv", **options):
    return optim.plan("tiny", tree, rules=rules, **options)


@pytest.mark.parametrize("method", METHODS)
@pytest.mark.parametrize(("rule", "npv", "orders"), [(one_order_a_year, 7.3e6, 1), (yard_fee, 7.5e6, 2)])
def test_the_answers_on_paper(rule, npv, orders, method):
    plan = tiny(rule, method=method)
    assert (plan.npv, plan.bound, plan.decisions[0].count) == (approx(npv), approx(npv), orders)


def test_a_rule_does_not_outlive_its_plan_and_a_changed_one_is_written_anew():
    fees = {"fee": 400_000}

    def fee(year):
        yard_fee(year, fees["fee"])

    assert tiny(fee).npv == approx(7.5e6)
    fees["fee"] = 100_000
    assert (tiny(fee).npv, tiny().npv) == approx((8.1e6, 8.3e6))


def test_a_rule_is_written_anew_after_a_change_that_no_digest_sees(monkeypatch):
    def cap(year):
        year.require(year.orders.get("Coaster") <= int(os.getenv("MOST_ORDERS")))

    for most, npv in ((1, 7.3e6), (0, 6.3e6)):
        monkeypatch.setenv("MOST_ORDERS", str(most))
        assert tiny(cap).npv == approx(npv)


def test_a_rule_may_be_a_class_or_an_object(capsys):
    npvs = [tiny(rule).npv for rule in (Cap, Cap(0), "tests.own_rules:Cap most=0")]
    assert (npvs, capsys.readouterr().out) == (approx([7.3e6, 6.3e6, 6.3e6]), "")
    with pytest.raises(InputError, match="Its options are fee"):
        tiny("tests.own_rules:yard_fee fe=1")


@pytest.mark.parametrize("method", METHODS)
def test_a_large_tally_cuts_off_no_plan(method):
    def tally(year):
        year.carry("total", year.state("total", opening=0) + 6e9 * year.orders["Coaster"])

    plan = tiny(tally, method=method)
    assert (plan.npv, plan.carried["total"]) == approx((8.3e6, 12e9))


@pytest.mark.parametrize("options", [*({"method": m} for m in METHODS), {"objective": "roce"}], ids=str)
def test_a_rule_that_earns_without_limit_is_named(options):
    def windfall(year):
        year.charge(-year.variable("gift", unit=1e6))

    def hoard(year):
        held, bought = year.state("held", opening=0), year.variable("bought")
        year.carry("held", held + bought)
        year.charge(bought - 2 * held)

    for rule in (windfall, hoard) if "method" in options else (windfall,):
        with pytest.raises(InputError, match=f"'{rule.__name__}'.*without"):
            tiny(rule, **options)


def test_a_charge_is_cash_under_the_rules_name():
    plan = tiny(yard_fee)
    assert (plan.years.yard_fee[0], plan.years.cash_flow[0]) == approx((-0.8e6, -40.8e6))
    assert tiny(yard_fee, cash_floor=-40.5e6).decisions[0].count == 1
    assert tiny(cash_floor=-40.5e6).decisions[0].count == 2


def test_a_rule_reads_the_calendar_and_the_market():
    def levy(year):
        if year.calendar_year == 2027:
            year.charge(
                1e5
                * year.market(lambda terms: terms.multiplier("demand") ** 2)
                * year.figure("capacity")
                / 1000
            )

    assert tiny(levy).npv == approx(8.3e6 - 3 * 1e5 * (0.25 + 2.25) / 2)


@pytest.mark.parametrize("seed", [0, 2, 3, *slow([1])])
@pytest.mark.parametrize(
    "question",
    [
        {},
        {"objective": "roce"},
        {"objective": "roce", "method": "charnes-cooper"},
        {"reserve_floor": -150e6},
        {"cvar_floor": -150e6},
    ],
    ids=str,
)
def test_rules_equal_the_inputs_that_say_the_same(seed, question):
    case = change(random_case(seed), {"carbon_price": 0})
    ruled = optim.plan(case, "2,2", gap=0, rules=[co2_cap, no_sales], **question)
    stated = optim.plan(
        change(case, {"carbon_price": 60, "fleet_limits.max_sales": 0}), "2,2", gap=0, **question
    )
    assert (ruled.status, ruled.objective) == (stated.status, approx(stated.objective, rel=1e-6))


@pytest.mark.parametrize("seed", [0, 3, 4, 5, *slow([1, 2])])
def test_the_decomposition_brackets_the_optimum_under_rules_with_states(seed):
    case = random_case(seed)
    rules = [partial(co2_cap, free=0.9 * optim.plan(case, "flat:1", gap=0.05).co2, price=200), deals_in_all]
    exact = optim.plan(case, "3,2,2", rules=rules, method="extensive", gap=0)
    split = optim.plan(case, "3,2,2", rules=rules, method="decomposition")
    assert split.npv - 10 <= exact.npv <= split.bound + 10
    assert exact.years.deals_done.max() <= 2 + 1e-6


def test_allowances_that_are_banked_save_buying_later():
    case = change(load_case("tiny"), {"trades.Coast.growth": 0.5, "classes.Coaster.max_newbuilds": 0})
    free = optim.plan(case, "flat:2", gap=0)
    _, first, second = free.years.co2
    allowance = first + (second - first) / 4
    capped = optim.plan(case, "flat:2", gap=0, rules=partial(co2_cap, free=allowance, price=10))
    assert list(capped.years.banked) == approx([0, allowance - first, 0], abs=0.01)
    assert capped.npv == approx(free.npv - 10 * (first + second - 2 * allowance))


@pytest.mark.parametrize("jobs", [1, 2])
def test_the_analyses_keep_the_rules(jobs):
    asked = {"rules": [lambda year: one_order_a_year(year)], "jobs": jobs}
    evaluation = optim.evaluate("tiny", "tree.csv", propose="order 2", **asked)
    assert evaluation.best.npv == approx(7.3e6)
    assert evaluation.proposals["order 2"].status == "infeasible"
    assert evaluation.evpi == approx(1.5e6)  # The one order loses $3M in the weak market.
    assert optim.frontier("tiny", "tree.csv", points=3, **asked).table.npv.max() == approx(7.3e6)
    swept = optim.sweep("tiny", "tree.csv", {"fuel_price": [400, 500]}, **asked)
    assert list(swept.table.npv) == approx([7.3e6 + 100 * 9600, 7.3e6])  # 9,600 tonnes are burnt on average.


def test_the_rule_that_no_plan_keeps_is_named():
    def many(year):
        if year.decides:
            year.require(year.orders["Coaster"] >= 6)

    def never(year):
        year.require(False)

    assert "the rule 'many'" in tiny(yard_fee, many).reason
    slow_yards = change(load_case("tiny"), {"classes.Coaster.lead_time": 2})
    late = optim.plan(slow_yards, "flat:1", rules=lambda y: y.require(y.orders["Coaster"] >= int(y.decides)))
    assert "arrive after the tree's last year" in late.reason
    for method in METHODS:
        assert tiny(never, method=method).status == "infeasible"


def a_state_in_one_year_only(year):
    if year.sails:
        year.state("late", opening=0)


@pytest.mark.parametrize(
    ("write", "complaint"),
    [
        (lambda y: y.require(y.orders["Coaster"] * y.orders["Coaster"] <= 1), "not linear"),
        (lambda y: y.charge(y.orders["Coaster"] ** 3), "not linear"),
        (lambda y: y.charge(1 / (1 + y.orders["Coaster"])), "not linear"),
        (lambda y: y.charge(abs(y.net_investment)), "not linear"),
        (lambda y: y.charge(max(y.net_investment, 0)), "not linear"),
        (lambda y: y.charge(5 if y.market("demand") >= 1 else 0), "not linear"),
        (lambda y: y.charge(y.market("demand") * y.market("fuel_price")), "not linear.*two market figures"),
        (lambda y: y.charge(y.figure("fule")), "Did you mean 'fuel'"),
        (lambda y: y.charge(y.market("demnd")), "Did you mean 'demand'"),
        (lambda y: y.charge(y.orders["Coster"]), "Did you mean 'Coaster'"),
        (lambda y: y.charge(y.orders.get("Coster", 0)), "Did you mean 'Coaster'"),
        (lambda y: y.charge(y.sales["Coaster"]), "no cohort"),
        (lambda y: y.charge(y.ships["Coster", 2016]), "Did you mean 'Coaster'"),
        (lambda y: y.charge(float("nan")), "finite"),
        (lambda y: y.charge(y.market(lambda terms: float("inf"))), "finite"),
        (lambda y: y.charge(y.market(lambda terms: terms.demnd)), "year.market failed. AttributeError"),
        (lambda y: y.require(y.orders["Coaster"] < 2), "write n < 3 as"),
        (lambda y: y.orders["Coaster"] <= 1, "returns something"),
        (lambda y: [n <= 1 for n in y.orders.values()], "returns something"),
        (lambda y: (n <= 1 for n in y.orders.values()), "returns something"),
        (lambda y: one_order_a_year, "returns something"),
        (lambda y: y.charge(np.ones(2)), "one number"),
        (lambda y: y.charge(y.orders["Coaster"] <= 1), "one number"),
        (lambda y: y.charge(y.orders["Coaster"] // 2), "not linear"),
        (lambda y: y.charge(round(y.net_investment)), "not linear"),
        (lambda y: y.charge(math.sqrt(y.net_investment)), "not linear"),
        (lambda y: y.require(0 <= y.orders["Coaster"] <= 1), "two conditions"),
        (lambda y: y.charge(sum(y.orders["Coaster"])), "2026. TypeError"),
        (lambda y: y.variable("x", math.inf), "least <= most"),
        (lambda y: [y.state("a", 0), y.state("a", 0)], "twice"),
        (lambda y: y.carry("a", y.state("a", 0) + 6e12 * y.orders["Coaster"]), "raise its unit"),
        (lambda y: y.carry("bank", 1), "no opening value"),
        (lambda y: y.state("fuel", opening=0), "use already"),
        (lambda y: y.oders, "AttributeError"),
        (a_state_in_one_year_only, "not the same in every year"),
    ],
)
def test_a_faulty_rule_is_refused_by_its_name(write, complaint):
    def mine(year):
        return write(year)

    with pytest.raises(InputError, match=f"'mine'.*{complaint}"):
        tiny(mine)


def test_a_feature_cannot_use_a_figure_or_a_state_that_none_declares():
    case = load_case("tiny")
    year = Year(Shape(case, 2026, True, True))
    with pytest.raises(ModelError, match="declares the figure 'fule'"):
        year.book("fule", 1)
    with pytest.raises(TypeError):
        year.figures["fule"] = 1
    for label in (Label("docked"), Label("docked", next(iter(year.shape.cohorts())))):
        with pytest.raises(ModelError, match="no opening value"):
            year.inherit(label)
