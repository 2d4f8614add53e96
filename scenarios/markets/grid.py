"""A grid of markets, between which whatever depends on the market is interpolated."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np
from numpy.typing import NDArray

from scenarios.markets.process import Economy, MarketState
from scenarios.markets.status import hats


@dataclass(frozen=True)
class MarketGrid:
    """`points` even statuses from 0 to 1, in each regime."""

    economy: Economy
    points: int

    @cached_property
    def regimes(self) -> list[str | None]:
        return [regime.name for regime in self.economy.regimes] or [None]

    @cached_property
    def markets(self) -> list[MarketState]:
        statuses = np.linspace(0, 1, self.points).tolist()
        return [self.economy.at(status, regime) for regime in self.regimes for status in statuses]

    def shares(self, market: MarketState) -> NDArray[np.float64]:
        """The weight of each of `markets` in this one."""
        assert market.status is not None
        name = market.regime or self.regimes[0]
        return np.outer([each == name for each in self.regimes], hats(market.status, self.points)).ravel()

    def odds(self, market: MarketState) -> NDArray[np.float64]:
        """The expectation of `shares` a year after this market."""
        assert market.status is not None
        following = dict(self.economy.regimes_after(market.regime))
        chances = [following.get(name, 0.0) for name in self.regimes]
        return np.outer(chances, self.economy.market.mean_hats(market.status, self.points)).ravel()
