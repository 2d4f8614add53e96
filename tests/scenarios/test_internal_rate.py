"""The IRR, on flows whose roots are known."""

import numpy as np
import pytest
from pytest import approx

from scenarios.core.returns import internal_rate


@pytest.mark.parametrize(
    ("net_assets", "flows", "horizon", "rate", "words"),
    [
        (100, [0, 10, 110], 2, 0.10, ""),
        (100, [-100, 0, 98], 2, -0.3, ""),
        (100, [0, 230, -132], 2, None, "more than one"),  # At 10% and at 20%.
        (100, [0, -5, -5], 2, None, "at no discount rate"),
        (-50, [0, 10, 10], 2, None, "at no discount rate"),
        (9, [10, -1.08], 1, 0.08, "lower is better"),
        (100, [0, 120, -11], 1, 0.10, ""),  # Its other root is -90%.
        (100, [0, 112, -2.2], 2, 0.10, ""),  # And at -98%.
        (100, [0, 190, -99], 1, None, "the return is 0.0% a year"),
    ],
)
def test_a_rate_or_why_there_is_none(net_assets, flows, horizon, rate, words):
    found, note = internal_rate(net_assets, flows, horizon, 0.1)
    assert found == (None if rate is None else approx(rate))
    assert words in note.replace("-0.0", "0.0") and bool(note) == bool(words)


@pytest.mark.parametrize("seed", range(20))
def test_the_rate_repays_the_net_assets(seed):
    random = np.random.default_rng(seed)
    flows = [*random.uniform(0, 2e7, 15), 3e8, *-random.uniform(0, 5e6, seed % 5)]
    rate, _ = internal_rate(2e8, flows, 15, 0.08)
    assert sum(flow / (1 + rate) ** year for year, flow in enumerate(flows)) == approx(2e8)
    assert rate > 0
