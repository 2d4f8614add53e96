import random
from collections import Counter

import pandas as pd
import pytest
import simpy
from hypothesis import given, settings
from hypothesis import strategies as st

from scenarios.case.change import change
from scenarios.case.load import load_case
from scenarios.core.state import Cohort, Decision
from sim.world.clock import Moment, Phase
from sim.world.draws import sample_path
from sim.world.operator import AggregateOperator, Sailed
from sim.world.policy import Policy, PolicyError
from sim.world.referee import checked_decisions
from tests import known
from tests.simulating import live_through

TINY = load_case("tiny")
FULL = change(load_case(known.folder("full-1")), {"purchase_instalments": 2, "budget": 150e6})


class Script(Policy):
    def __init__(self, decisions=None, entries=None):
        self.decisions, self.entries, self.seen = decisions or {}, entries or {}, []

    def decide(self, state, terms):
        self.seen.append((state, terms))
        return self.decisions.get(state.year, [])

    def enter(self, state, terms):
        return self.entries.get(state.year, [])


class Whim(Policy):
    """Tries deals at random, and keeps those that are allowed."""

    def __init__(self, seed):
        self.random = random.Random(seed)

    def decide(self, state, terms):
        cohorts = [*state.fleet, *((row.ship_class, row.built) for row in terms.case.fleet)]
        cohorts += [(c.name, state.year + c.lead_time) for c in terms.case.classes]
        kept = []
        for _ in range(12):
            action = self.random.choice(["order", "order", "buy", "buy", "sell", "scrap"])
            deal = Decision(action, *self.random.choice(cohorts), 1)
            try:
                checked_decisions(terms, state, [*kept, deal])
            except PolicyError:
                continue
            kept.append(deal)
        return kept


def test_the_value_of_a_year_of_tiny_is_as_worked_out_on_paper():
    history = live_through(TINY, Script({2026: [Decision("order", "Coaster", 2027, 1)]}), [0.5])
    # Freight 12, fuel 4.8, opex 2, the order 20, and a sunset of 0.9 × (9 + 20).
    assert history.value == pytest.approx((12 - 4.8 - 2 - 20 + 26.1) * 1e6)
    assert history.totals()["co2"] == pytest.approx(4.8e6 / 500 * 3.114)


def test_every_instalment_counts_at_its_own_date_even_after_the_last_year():
    changes = {"discount_rate": 0.1, "instalments": 4, "interest_rate": 0.05, "opening_cash": 3e6}
    changes |= {"fleet.Coaster.instalment": 1e6, "fleet.Coaster.instalments_left": 3}
    policy = Script({2026: [Decision("order", "Coaster", 2027, 1)]})
    history = live_through(change(TINY, changes), policy, [0.5, 0.5])
    payment = 20e6 / (1 + 1.05**-1 + 1.05**-2 + 1.05**-3)
    sunset = 0.9 * (8e6 + 19e6)
    flows = [-payment, 5.2e6 - payment - 1e6, 5.2e6 - payment - 1e6 + sunset, -payment - 1e6]
    assert history.value == pytest.approx(sum(flow / 1.1**wait for wait, flow in enumerate(flows)))

    opening, later = (state for state, _ in policy.seen)
    assert (opening.cash_flow, opening.balance, opening.debts) == (3e6, 3e6, (1e6, 1e6, 1e6))
    assert later.debts == pytest.approx((payment + 1e6,) * 2)
    assert later.cash_flow == pytest.approx(flows[1])
    assert later.balance == pytest.approx(3e6 + flows[0] + flows[1])
    assert history.totals()["worst_cash_flow"] == pytest.approx(3e6 - payment)
    assert history.totals()["out_of_cash"]


def test_the_realised_roce_is_as_worked_out_on_paper():
    history = live_through(TINY, Script({2026: [Decision("order", "Coaster", 2027, 1)]}), [0.5])
    assert history.roce() == pytest.approx(11.3 / ((30 + 0.95 * 30) / 2))


def test_a_company_without_capital_has_no_roce():
    assert live_through(change(TINY, {"fleet.Coaster.count": 0}), Script(), [0.5]).roce() is None


def test_phases_order_one_instant_whenever_they_were_scheduled():
    env, happened = simpy.Environment(), []
    for phase in reversed(Phase):
        moment = Moment(env, 1 if phase <= Phase.CLOSE else 2, phase)
        moment.callbacks.append(lambda _, phase=phase: happened.append((env.now, phase)))
    env.timeout(365).callbacks.append(lambda _: happened.append((env.now, "arrival")))
    env.run()
    assert happened == [(365, event) for event in ("arrival", *Phase)]


def test_the_turn_of_a_year_has_its_stated_order():
    deals = [Decision("sell", "Handy", 2020, 1), Decision("buy", "Large", 2013, 1)]
    policy = Script({2027: deals}, {2028: ["America - Asia"]})
    ledger = live_through(FULL, policy, [0.5, 0.5]).ledger
    events = list(dict.fromkeys(entry.event for entry in ledger if entry.day == 365))
    assert events.index("freight") < events.index("buy")
    assert events[events.index("buy") :] == [
        *("buy", "purchase_payment", "sell", "sale_income"),
        *("last_year", "departure", "delivery", "market", "instalment", "enter_trade"),
    ]


def test_an_entered_trade_is_served_from_then_on():
    case = change(FULL, {"classes.*.max_charter_in": 30})
    yearly = pd.DataFrame(live_through(case, Script(entries={2028: ["America - Asia"]}), [0.5] * 3).yearly())
    assert yearly.trades_entered.tolist() == [0, 0, 1, 1]
    assert (yearly.demand > 400_000).tolist() == [False, False, True, True]


@settings(max_examples=25)
@given(st.integers(0, 10**6), st.lists(st.floats(0, 1), min_size=1, max_size=6))
def test_ships_and_money_are_conserved(seed, statuses):
    history = live_through(FULL, Whim(seed), statuses)
    ledger, yearly = pd.DataFrame(history.ledger), pd.DataFrame(history.yearly())
    deals = [(year.terms, deal) for year in history.years for deal in year.decisions]

    afloat, owned = Counter(), Counter()
    for row in FULL.fleet:
        owned[Cohort(row.ship_class, row.built)] += row.count
    for year in history.years:
        for entry in year.entries:
            if entry.event in ("delivery", "departure"):
                afloat[Cohort(entry.ship_class, entry.built)] += entry.ships
        assert +afloat == year.afloat == {c: n for c, n in owned.items() if n and c.built <= year.terms.year}
        assert all(year.terms.year - cohort.built <= 25 for cohort in year.afloat)
        for deal in year.decisions:
            owned[deal.cohort] += deal.count if deal.action in ("order", "buy") else -deal.count
        assert min(owned.values()) >= 0 and +owned == year.state.fleet

    # What is paid for ships, valued at the lender's rate, is their full price and the opening debt.
    accounts = ["order_payment", "purchase_payment", "sale_income", "scrap_income", "instalment"]
    paid = ledger[ledger.event.isin(accounts)]
    prices = sum(terms.net_investment([deal]) / 1.06 ** (terms.year - 2026) for terms, deal in deals)
    debt = 30e6 / 1.06 + 30e6 / 1.06**2
    assert -(paid.amount / 1.06 ** (paid.year - 2026)).sum() == pytest.approx(prices + debt)

    cash = ledger[(ledger.kind == "cash") & (ledger.year <= yearly.year.max())].groupby("year").amount.sum()
    assert yearly.cash_flow.tolist() == pytest.approx(cash.tolist())
    assert yearly.balance.tolist() == pytest.approx(cash.cumsum().tolist())
    assert history.value == pytest.approx((ledger.amount / 1.1 ** (ledger.year - 2026)).sum() - 40e6)
    assert history.value == pytest.approx(yearly.present_value.sum())


def test_a_policy_is_told_the_same_on_two_paths_until_they_part():
    boom, bust = Script(), Script()
    live_through(FULL, boom, [0.4, 0.6, 0.9, 0.95])
    live_through(FULL, bust, [0.4, 0.6, 0.1, 0.2, 0.3])
    assert boom.seen[:3] == bust.seen[:3]
    assert [state.status for state, _ in boom.seen] == [0.52, 0.4, 0.6, 0.9]


def test_a_policy_cannot_change_the_world_through_what_it_is_given():
    class Meddler(Policy):
        def decide(self, state, terms):
            state.fleet[Cohort("Handy", 2020)] = 99
            terms.multipliers["scrap_price"] = 1000.0

    assert live_through(FULL, Meddler(), [0.5, 0.5]).value == live_through(FULL, Script(), [0.5, 0.5]).value


@pytest.mark.parametrize(
    ("decisions", "complaint"),
    [
        (
            [Decision("order", "Handy", 2028, 3), Decision("order", "Handy", 2028, 1)],
            "max_newbuilds allows 3",
        ),
        ([Decision("order", "Handy", 2027, 1)], "is built in 2028"),
        ([Decision("order", "Large", 2028, 2)], "the budget is"),
        ([Decision("buy", "Handy", 2019, 1)], "not on the market"),
        ([Decision("sell", "Large", 2001, 1)], "not on the market"),
        ([Decision("buy", "Handy", 2003, 1), Decision("scrap", "Handy", 2003, 2)], "but owns 1"),
        ([Decision("order", "Handy", 2028, 0.5)], "whole numbers"),
        ([Decision("sell", "Handy", 2020, -1)], "whole numbers"),
        ([Decision("order", "Handi", 2028, 1)], "Did you mean 'Handy'"),
        ([("order", "Handy", 2028, 1)], "not a Decision"),
    ],
)
def test_a_decision_against_the_rules_is_refused(decisions, complaint):
    with pytest.raises(PolicyError, match=complaint):
        live_through(FULL, Script({2026: decisions}), [0.5])


def test_a_ship_past_its_lifetime_is_scrapped_at_once():
    history = live_through(change(TINY, {"fleet.Coaster.built": 2000}), Script(), [0.5])
    assert history.years[0].decisions == [Decision("scrap", "Coaster", 2000, 1)]


def test_only_optional_trades_can_be_entered():
    with pytest.raises(PolicyError, match="not an optional trade"):
        live_through(FULL, Script(entries={2027: ["Asia - Europe"]}), [0.5])


def test_an_operator_sees_ships_come_and_go_and_must_end_with_its_year():
    seen = []

    class Logger(AggregateOperator):
        def deliver(self, cohort, count):
            seen.append((self._env.now, cohort.built, count))

        def dispose(self, cohort, count):
            seen.append((self._env.now, cohort.built, -count))

    class Late(AggregateOperator):
        def sail(self, season):
            yield self._env.timeout(366)
            return Sailed(0, 0)

    deals = {2027: [Decision("order", "Coaster", 2028, 2), Decision("scrap", "Coaster", 2016, 1)]}
    live_through(TINY, Script(deals), [0.5, 0.5], operator=Logger)
    assert seen == [(0, 2016, 1), (365, 2016, -1), (365, 2028, 2)]
    with pytest.raises(RuntimeError, match="still sailing 2027"):
        live_through(TINY, Script(), [0.5], operator=Late)


def test_a_longer_path_begins_with_the_shorter_and_streams_differ():
    def path(years, seed=0, replication=0, for_training=False):
        markets = sample_path(FULL, years, seed, replication, for_training=for_training)
        return tuple(market.status for market in markets)

    assert path(9)[:4] == path(4)
    assert len({path(4), path(4, seed=1), path(4, replication=1), path(4, for_training=True)}) == 4
