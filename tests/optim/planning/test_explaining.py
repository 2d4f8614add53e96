"""A plan's explanation, against figures on paper and against solving again."""

import math
import shutil
from dataclasses import replace
from pathlib import Path

import pytest
from pytest import approx

import optim
from optim.planning.explaining import probing
from optim.planning.solve import pose, solve
from optim.program.formulation import Formulation
from scenarios import InputError, change, load_case
from scenarios.features.feature import decision_of, label_of
from tests.owners.random_owners import random_owner
from tests.random_cases import random_case
from tests.seeds import slow

STEP = 2_000
READS = {"order": "orders", "buy": "purchases", "sell": "sales", "scrap": "scrappings"}
PAID_FOR = ("order", "buy", "retrofit", "charter_in")


def explained(case, tree="tree.csv", **options):
    return optim.plan(case, tree, explain=True, **{"gap": 0} | options)


def edges(plan):
    """Each open side of each deal: its row, the side, the sign of the price's move, and the price."""
    for row in plan.explanation.prices.to_dict("records"):
        for name, side in (("fewer_at", -1), ("more_at", 1)):
            if not row["forced"] and row["count"] + side >= 0:
                yield row, side, -side if row["action"] in PAID_FOR else side, row[name]


def check_prices(plan, count_at):
    found = 0
    for row, side, move, price in edges(plan):
        if math.isnan(price):
            assert (count_at(row, 3 * row["price"] * (move > 0)) - row["count"]) * side <= 0, row
            continue
        found += 1
        if abs(price - row["price"]) > STEP:
            assert (count_at(row, price - move * STEP) - row["count"]) * side <= 0, row
        if price + move * STEP > 0:
            assert (count_at(row, price + move * STEP) - row["count"]) * side > 0, row
    assert found


@pytest.mark.parametrize("method", ["auto", "extensive", "decomposition"])
def test_tiny_on_paper(method):
    why = explained("tiny", method=method).explanation
    (order,) = why.prices.to_dict("records")
    assert (order["action"], order["class"], order["count"]) == ("order", "Coaster", 2)
    assert (order["fewer_at"], order["more_at"]) == approx((21e6, 17e6))
    assert (order["fewer_at_low"], order["fewer_at_high"]) == approx((21e6, 21e6))
    assert [(d.action, d.count) for d in why.runner_up.decisions] == [("order", 1)]
    assert (why.runner_up.npv, why.nothing.npv, why.replace_only.npv) == approx((7.3e6, 6.3e6, 6.3e6))
    assert not why.runner_up.tie
    gains = {"charter_in": 8e6, "opex": -2e6, "order_payment": -40e6, "sunset": 36e6}
    assert dict(why.gain.to_numpy().tolist()) == approx(gains)
    assert why.limits.empty and why.is_complete and why.assumed_slack is None


def test_a_plan_explains_nothing_unasked():
    assert optim.plan("tiny", "tree.csv").explanation is None


def test_equal_plans_tie():
    def fee(year):
        year.charge(1e6 * sum(year.orders.values()))

    rival = explained("tiny", rules=[fee]).explanation.runner_up
    assert rival.tie and rival.lead == approx(0, abs=1)


def test_the_worth_of_a_limit_is_what_easing_it_earns():
    tiny = load_case("tiny")
    (limit,) = explained(change(tiny, {"classes.Coaster.max_newbuilds": 1})).explanation.limits.itertuples()
    assert (limit.limit, limit.size, limit.more, limit.worth) == ("max_newbuilds", 1, 1, approx(1e6))
    # One million more buys no ship, and ten more buy the second.
    limits = explained(change(tiny, {"budget": 30e6})).explanation.limits
    assert [*limits.more, *limits.worth] == approx([1e6, 10e6, 0, 1e6])
    floor = explained(tiny, cash_floor=-30e6).explanation.limits
    assert list(floor.limit) == ["cash_floor"] * 2 and list(floor.worth) == approx([0, 1e6])


def test_a_budget_ends_a_deal_before_its_profit_does():
    why = explained(change(load_case("tiny"), {"budget": 41e6})).explanation
    assert why.prices.fewer_at[0] == approx(20.5e6, abs=500)


def test_replacing_orders_for_each_ship_that_retires():
    case = change(load_case("tiny"), {"classes.Coaster.lifetime": 12})
    why = explained(case, "flat:3").explanation

    def one_order_in_time(year):
        year.require(sum(year.orders.values()) == int(year.calendar_year == 2028))
        year.require(sum(year.sales.values()) + sum(year.purchases.values()) == 0)
        year.require(sum(year.scrappings.values()) == int(year.calendar_year == 2028))

    assert why.replace_only.npv == approx(optim.plan(case, "flat:3", gap=0, rules=[one_order_in_time]).npv)


def test_signposts_are_the_plan_s_own_decisions_in_rising_markets():
    plan = explained("bulk", "5,2", gap=0.01)
    posts = plan.explanation.signposts
    assert [post.market for post in posts] == ["weak", "middling", "strong"]
    assert posts[0].rates["hire"] < posts[1].rates["hire"] < posts[2].rates["hire"]
    next_year = plan.node_decisions.query("year == 2027 and action != 'repay'").groupby("node")
    planned = [set(zip(rows.action, rows["class"], rows["count"], strict=True)) for _, rows in next_year]
    assert all({(d.action, d.ship_class, d.count) for d in post.decisions} in planned for post in posts)


def today_s(year, row):
    """The symbol of a deal in a user's rule, or 0 in a later year."""
    key = row["class"] if row["action"] == "order" else (row["class"], row["built"])
    is_today = year.calendar_year == year.case.settings.start_year
    return getattr(year, READS[row["action"]])[key] if is_today else 0


def paying_at_once(seed):
    keys = {"budget": None, "instalments": 1, "purchase_instalments": 1}
    return change(random_case(seed, trades=2), keys)


@pytest.mark.parametrize("seed", [0, *slow(range(3, 12))])
def test_a_fee_just_inside_keeps_the_decision_and_one_just_outside_changes_it(seed):
    case = paying_at_once(seed)
    plan = explained(case, "2,1")

    def count_at(row, price):
        def fee(year):
            year.charge(
                (price - row["price"]) * (1 if row["action"] in PAID_FOR else -1) * today_s(year, row)
            )

        deals = optim.plan(case, "2,1", gap=0, rules=[fee]).decisions
        return sum(
            d.count for d in deals if (d.action, *d.cohort) == (row["action"], row["class"], row["built"])
        )

    check_prices(plan, count_at)
    assert plan.explanation.gain.gain.sum() == approx(plan.npv - plan.explanation.nothing.npv, abs=1)


def test_the_runner_up_is_the_best_of_all_plans_that_differ():
    case = paying_at_once(0)
    plan, values = explained(case, "2,1"), []
    for deal in Formulation(pose(case, "2,1", {})[0]).models[0].whole:
        count = sum(d.count for d in plan.decisions if label_of(d) == deal)
        for side in (-1, 1) if deal.kind in READS else ():
            row = {"action": deal.kind, "class": deal.cohort.ship_class, "built": deal.cohort.built}

            def differs(year, row=row, side=side, count=count):
                if not year.sails:
                    year.require(side * today_s(year, row) >= side * count + 1)

            values += [optim.plan(case, "2,1", gap=0, rules=[differs]).npv] if count + side >= 0 else []
    assert plan.explanation.runner_up.npv == approx(max(v for v in values if v is not None), abs=1)


@pytest.mark.parametrize("seed", [12, *slow([1, *range(4, 12)])])
def test_an_owner_s_prices_hold_with_loans_charters_and_a_budget(seed, tmp_path):
    """Seed 12 takes two offers of one class and length."""
    case = random_owner(seed, tmp_path)
    plan, (problem, effort) = explained(case, "2,1"), pose(case, "2,1", {"gap": 0})
    labels, terms = Formulation(problem).models[0].whole, problem.terms(problem.tree.nodes[0])

    def count_at(row, price):
        alike = (label for label in labels if label.kind == row["action"])
        (deal,) = (
            label
            for label in alike
            if (decision_of(label).ship_class, terms.price_of(decision_of(label)))
            == (row["class"], row["price"])
            and (not label.cohort or label.cohort.built == row["built"])
        )
        again = solve(replace(problem, overrides={deal: price}), effort)
        return sum(d.count for d in again.decisions if label_of(d) == deal)

    check_prices(plan, count_at)
    assert plan.explanation.gain.gain.sum() == approx(plan.npv - plan.explanation.nothing.npv, abs=1)


def test_ranges_from_the_cuts_hold_the_exact_prices(monkeypatch):
    case = paying_at_once(0)
    exact = explained(case, "3,2").explanation
    monkeypatch.setattr(probing, "_SOLVED_AT_ONCE", 0)
    from_cuts = explained(case, "3,2").explanation.prices
    assert list(from_cuts.more_at) == approx(list(exact.prices.more_at), abs=500, nan_ok=True)
    rough = explained(case, "3,2", gap=0.001).explanation
    assert rough.assumed_slack is not None
    both = exact.prices.merge(rough.prices, on=["action", "class", "built", "count"], suffixes=("_exact", ""))
    for side in ("fewer_at", "more_at"):
        known = both.dropna(subset=f"{side}_exact")
        assert len(known)
        assert known[f"{side}_exact"].between(known[f"{side}_low"] - 500, known[f"{side}_high"] + 500).all()


def test_an_explanation_that_is_cut_short_says_so(monkeypatch):
    def out_of_time(self, problem):
        raise TimeoutError

    monkeypatch.setattr(probing.Prober, "probe", out_of_time)
    plan = explained("tiny")
    assert plan.npv == approx(8.3e6) and not plan.explanation.is_complete
    assert plan.explanation.runner_up.npv is None and "stopped" in plan.explanation.runner_up.reason


def test_a_ratio_is_not_explained():
    with pytest.raises(InputError, match="most profit"):
        explained("tiny", objective="roce")


@pytest.fixture
def sisters(tmp_path):
    """`bulk` with other ships, of which two differ only in a loan."""

    def with_fleet(rows):
        folder = Path(shutil.copytree(load_case("bulk").source, tmp_path / "case", dirs_exist_ok=True))
        (folder / "fleet.csv").write_text(
            f"ship,class,built,instalment,instalments_left,balloon\n{rows}", "utf-8"
        )
        for name in ("charters.csv", "payments.csv"):
            (folder / name).unlink()
        return load_case(folder)

    return with_fleet


@pytest.mark.parametrize("built", [2013, 2023])
def test_each_sister_s_offer_makes_up_for_doing_the_opposite_with_her(sisters, built):
    case = sisters(
        f"Free,Kamsarmax,{built},,,\nLoan,Kamsarmax,{built},2000000,6,6000000\nK,Kamsarmax,2020,,,\n"
    )
    ships = explained(case, "flat:3").explanation.ships.set_index("ship")
    assert abs(ships.sell_at.Loan - ships.sell_at.Free) > 100_000
    for name in ("Free", "Loan"):
        ship = ships.loc[name]
        opposite = f"{'keep' if ship.sold else 'sell'} {name}"
        found = optim.evaluate(case, "flat:3", gap=0, evpi=False, propose=opposite)
        assert 0.99 * abs(ship.sell_at - ship.value) == approx(
            found.best.npv - found.proposals[opposite].npv, abs=5
        )


def test_an_alternative_knows_whose_loan_it_repays(sisters):
    pair = "Free,Kamsarmax,2013,,,\nLoan,Kamsarmax,2013,2000000,6,6000000\n"
    others = "K,Kamsarmax,2020,,,\nH,Handysize,2016,,,\nU,Ultramax,2015,,,\nV,Ultramax,2019,,,\n"
    plan = explained(change(sisters(pair + others), {"interest_rate": 0.12}), "flat:3")
    rival = plan.explanation.runner_up
    assert any(d.action == "sell" and d.ship_class == "Kamsarmax" for d in rival.decisions)
    assert [loan.row for loan in rival.repayments] == [1]


@pytest.mark.parametrize(("tree", "rate"), [("fan:3", "secondhand_price"), ("3,1", "hire")])
def test_a_small_tree_has_a_weak_and_a_strong_market_too(tree, rate):
    posts = explained("bulk", tree, gap=0.01).explanation.signposts
    assert (posts[0].market, posts[-1].market) == ("weak", "strong")
    assert posts[0].rates[rate] < posts[-1].rates[rate]
