"""`tiny` in a moving market, and its optimum by dynamic programming. It shares no code with the model."""

from functools import cache

import numpy as np
from scipy.stats import norm

from scenarios import load_case
from scenarios.case.change import change

EFFECTS = {"demand": [0.2, 1.8], "newbuild_price": [0.8, 1.2], "secondhand_price": [0.7, 1.3]}
_EDGES = np.linspace(0, 1, 402)
_STATUSES = (_EDGES[1:] + _EDGES[:-1]) / 2


def coaster(**more):
    effects = {f"market.effects.{name}": ends for name, ends in EFFECTS.items()}
    return change(load_case("tiny"), {**effects, "market.volatility": 0.2, **more})


def optimum(years):
    """In dollars. To scrap a ship never pays, since it counts for more at sunset than it costs until then."""
    demand, newbuild, secondhand = (low + _STATUSES * (high - low) for low, high in EFFECTS.values())
    now = _STATUSES[:, np.newaxis]
    edges = np.clip(_EDGES, now - 0.82, now + 0.82)
    odds = np.diff(norm.cdf(edges, now + 0.2 * (0.5 - now), 0.2 + 0.3 * (now - 0.5) ** 2))
    odds /= odds.sum(axis=1, keepdims=True)

    @cache
    def worth(year, orders):
        """At each status, in millions, with the orders of the years before."""
        ships, cargo = 1 + sum(orders), 24_000 * demand
        sailing = (500 - 200) * cargo / 1e6 - ships - 8 * np.maximum(cargo / 12_000 - ships, 0)
        if year == years:
            ages = [10 + year, *(year - 1 - when for when, count in enumerate(orders) for _ in range(count))]
            return sailing + 0.9 * secondhand * sum(20 - age for age in ages)
        choices = [odds @ worth(year + 1, (*orders, count)) - 20 * newbuild * count for count in range(6)]
        return np.max(choices, axis=0) + (sailing if year else 0)

    return 1e6 * worth(0, ())[len(_STATUSES) // 2]
