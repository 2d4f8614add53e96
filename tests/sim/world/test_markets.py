"""Trees and the simulator take any market process."""

from collections import Counter

import numpy as np
from pytest import approx

import optim
from optim.options import Effort
from scenarios import load_case
from scenarios.case.terms import economy_of
from scenarios.markets.process import MarketState, StatusProcess, draw_path
from scenarios.markets.tree import grow_tree
from sim.policies.hindsight import Hindsight
from sim.world.simulation import simulate_path


class Coin:
    """The market of tiny's own tree."""

    today, recombines = MarketState({}), False

    def branches(self, now, year):
        return [(MarketState({"demand": demand}), 0.5) for demand in (0.5, 1.5)]

    def draw(self, now, year, quantile):
        return self.branches(now, year)[quantile >= 0.5][0]


def test_a_new_process_serves_a_plan_and_a_simulation():
    case = load_case("tiny")
    assert optim.plan(case, grow_tree("coin", Coin(), 1)).npv == approx(8.3e6)
    paths = [draw_path(Coin(), [quantile]) for quantile in (0.1, 0.9)]
    values = [simulate_path(case, Hindsight(case, path, Effort(gap=0)), path).value for path in paths]
    assert np.mean(values) == approx(8.3e6 + 3e6)  # The plan's NPV and the EVPI.


def test_the_status_is_drawn_with_the_odds_that_its_tree_shows():
    economy = economy_of(load_case("liner"))
    process = StatusProcess(economy, economy.at(0.3), [5])
    draws = Counter(int(5 * process.draw(process.today, 1, q).status) for q in np.arange(0.5, 2000) / 2000)
    for market, odds in process.branches(process.today, 1):
        assert draws[int(5 * market.status)] / 2000 == approx(odds, abs=1e-3)
