import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from scipy import stats

from scenarios.markets.process import Economy
from scenarios.markets.status import Market
from scenarios.markets.tree import lattice


def test_table_3_of_bakkehaug():
    rows = [Market().bin_probabilities(status, 2) for status in (1 / 6, 0.5, 5 / 6)]
    assert np.array(rows) == pytest.approx(
        np.array([[0.97630, 0.02370], [0.5, 0.5], [0.02370, 0.97630]]), abs=5e-6
    )


@given(st.floats(0, 1), st.integers(1, 40))
def test_bins_hold_the_mass_of_the_truncated_normal(status, bins):
    centre, spread = status + 0.2 * (0.5 - status), 0.1 + 0.3 * (status - 0.5) ** 2
    low, high = max(0, status - 0.82), min(1, status + 0.82)
    law = stats.truncnorm((low - centre) / spread, (high - centre) / spread, centre, spread)
    masses = np.diff(law.cdf(np.linspace(0, 1, bins + 1)))
    assert Market().bin_probabilities(status, bins) == pytest.approx(masses, abs=1e-9)


@pytest.mark.parametrize("status", [0.03, 0.5, 0.9])
def test_sampled_statuses_follow_the_discretised_probabilities(status):
    market, draws = Market(), np.random.default_rng(1).random(5000)
    counts, _ = np.histogram([market.next_status(status, draw) for draw in draws], np.linspace(0, 1, 11))
    expected = len(draws) * market.bin_probabilities(status, 10)
    assert np.all(np.abs(counts - expected) <= 4 * np.sqrt(expected) + 1)


def test_a_lattice_stores_each_year_and_bin_once():
    economy = Economy(Market(max_step=1))
    tree = lattice("30,30,30", economy, economy.today, [30, 30, 30])
    assert (len(tree.nodes), tree.scenarios, tree.expanded_size) == (91, 27_000, 27_931)
    assert sum(tree.reach) == pytest.approx(4)
