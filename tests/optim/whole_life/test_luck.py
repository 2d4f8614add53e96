from dataclasses import replace

import numpy as np
import pytest
from scipy.stats import truncnorm

import optim
import sim
from optim.whole_life.luck import Luck
from optim.whole_life.policy import lessons_of
from scenarios.case.change import change
from scenarios.case.schema import opening_state
from scenarios.markets.status import Market, hats
from sim.world.draws import sample_path
from tests.optim.whole_life.coaster import coaster, optimum

RUN = {"jobs": 1, "progress": False}


def score(values):
    return np.mean(values) / np.std(values, ddof=1) * np.sqrt(len(values))


@pytest.mark.parametrize("seed", range(8))
def test_the_mean_hats_are_those_of_a_quadrature(seed):
    random = np.random.default_rng(seed)
    market = Market(
        volatility=random.uniform(0.01, 0.4), max_step=random.uniform(0.1, 1), mean=random.random()
    )
    status, points = [0.0, 1.0, random.random()][seed % 3], int(random.integers(2, 30))
    centre, spread = market.centre(status), market.spread(status)
    low, high = (np.array(market.reach(status)) - centre) / spread
    statuses = truncnorm.ppf((np.arange(4000) + 0.5) / 4000, low, high, centre, spread)
    expected = np.mean([hats(each, points) for each in statuses], axis=0)
    assert market.mean_hats(status, points) == pytest.approx(expected, abs=3e-4)


def test_the_optimum_lies_between_the_trained_policy_and_the_bound():
    study = sim.simulate(coaster(), ["trained", "bound"], years=3, replications=40, **RUN)
    rows, best = study.summary().set_index("policy"), optimum(3)
    assert rows.adjusted_value_low["trained"] <= best <= rows.adjusted_value_high["bound"]
    assert rows.adjusted_value["trained"] == pytest.approx(best, rel=0.01)
    assert rows.adjusted_value["bound"] < 1.1 * best
    spreads = study.results.query("policy == 'trained'")[["value", "adjusted_value"]].std()
    assert spreads.value > 10 * spreads.adjusted_value


def test_luck_has_a_mean_of_zero_in_its_own_market_alone_however_poor_the_cuts():
    regimes = [
        {"name": "calm", "next": {"calm": 0.7, "dear": 0.3}},
        {"name": "dear", "multipliers": {"fuel_price": 1.8}, "next": {"calm": 0.5, "dear": 0.5}},
    ]
    case = coaster(regimes=regimes, **{"market.max_step": 0.3, "market.status": 0.8})
    luck = Luck(lessons_of(optim.train(case, 2, points=4, passes=1)))
    states = [replace(opening_state(case), year=year) for year in (2027, 2028)]

    def lucks(truth, count):
        return [luck.of(states, sample_path(truth, 2, 0, number)) for number in range(count)]

    assert abs(score(lucks(case, 2000))) < 2.5
    assert abs(score(lucks(change(case, {"market.mean": 0.0, "market.reversion": 0.6}), 300))) > 4


def test_adjusted_values_have_the_mean_of_a_true_market_that_the_planner_does_not_know():
    """A company that does nothing earns what a quadrature of its one year says."""
    truth = {"mean": 0.1, "reversion": 0.8, "volatility": 0.1}
    study = sim.simulate(
        coaster(), lambda state, terms: [], years=1, replications=60, true_market=truth, adjust=True, **RUN
    )
    status = truncnorm.ppf((np.arange(2000) + 0.5) / 2000, -0.18 / 0.148, 0.82 / 0.148, 0.18, 0.148)
    cargo = 24_000 * (0.2 + 1.6 * status)
    earned = 300 * cargo - 1e6 - 8e6 * np.maximum(cargo / 12_000 - 1, 0) + 0.9 * 9e6 * (0.7 + 0.6 * status)
    assert abs(score(study.results.adjusted_value - earned.mean())) < 2.5
    assert study.results.adjusted_value.std() < study.results.value.std() / 10


def test_the_bound_is_not_paid_to_hoard_a_state_that_has_no_limit():
    def bank(year):
        banked = year.state("banked", opening=0, unit=1000)
        if year.sails:
            bought = year.variable("bought", unit=1000)
            year.require(banked + bought - year.co2 >= 0)
            year.carry("banked", banked + bought - year.co2)
            year.charge(200 * year.market("demand") * bought)

    luck = Luck(lessons_of(optim.train(coaster(), 3, rules=[bank], points=5, passes=20)))
    bounds = [np.subtract(*luck.bound(sample_path(coaster(), 3, 0, number))) for number in range(12)]
    assert max(bounds) < 100e6
