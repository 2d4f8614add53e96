"""The market that the factors of `[fan]` make: when they are drawn, and what a draw does to it."""

import math
from collections.abc import Iterable, Iterator, Mapping, Sequence
from functools import cached_property
from itertools import pairwise

import numpy as np
from scipy.special import ndtr

from scenarios.markets.copula import Copula
from scenarios.markets.factor_settings import FanSettings
from scenarios.markets.factors import Variable, correlation_matrix
from scenarios.markets.marginals import Array, moments
from scenarios.markets.process import Economy, MarketState


class FactorMarket:
    """Its markets are in no regime. `elapsed` counts the years from the case's start to the market `now`."""

    def __init__(self, economy: Economy, settings: FanSettings, drawn: list[Variable]) -> None:
        self.settings, self.drawn, self._economy = settings, drawn, economy
        self.correlations = correlation_matrix(settings, drawn)
        self._means = np.array([moments(variable.factor)[0] for variable in drawn])

    @cached_property
    def copula(self) -> Copula:
        return Copula(self.drawn, self.correlations)

    @property
    def today(self) -> MarketState:
        """The case's own status, with every factor at 1."""
        return self.at(self._economy.market.status, {})

    def at(self, status: float, levels: Mapping[str, float]) -> MarketState:
        """A factor that has no level is at 1."""
        factors = {each.name: status if each.is_status else levels.get(each.name, 1.0) for each in self.drawn}
        multipliers = dict(self._economy.without_regime(status).multipliers)
        for variable in (variable for variable in self.drawn if variable.name in levels):
            level = levels[variable.name]
            for name, strength in variable.strengths.items():
                moved = max(strength * level + (1 - strength), 0.0)
                multipliers[name] = multipliers.get(name, 1.0) * moved
        return MarketState(multipliers, status, factors)

    def wait(self, elapsed: int) -> int:
        """The years until a simulation's next draw."""
        since_first, every = elapsed - (self.settings.known_years + 1), self.settings.draw_every
        return -since_first if since_first < 0 else every - since_first % every

    def as_simulated(self, years: Sequence[int], elapsed: int) -> list[int]:
        """A fan's years of draws, moved to years in which a simulation draws, from its next one on."""
        every, moved = self.settings.draw_every, [self.wait(elapsed)]
        for before, year in pairwise(years):
            moved.append(moved[-1] + every * math.ceil((year - before) / every))
        return moved

    def after(self, now: MarketState, elapsed: int, draws: Array) -> Iterator[MarketState]:
        """Next year's market for each row of `draws`."""
        assert now.status is not None
        held = np.array([now.factors[variable.name] for variable in self.drawn])
        carries = (self._means > 0) & (elapsed > self.settings.known_years)
        relative = np.divide(held, self._means, out=np.ones_like(held), where=carries)
        levels, statuses = (1 + self.settings.persistence * (relative - 1)) * draws, [now.status] * len(draws)
        for place, variable in enumerate(self.drawn):
            if variable.steps:
                shares = ndtr((draws[:, place] - variable.factor.mean) / variable.factor.deviation)
                statuses = [self._economy.market.next_status(now.status, share) for share in shares]
            elif variable.is_status:
                statuses = levels[:, place].clip(0, 1).tolist()
        names = [variable.name for variable in self.drawn]
        for status, row in zip(statuses, levels.tolist(), strict=True):
            yield self.at(status, dict(zip(names, row, strict=True)))

    def mean_path(self, now: MarketState, elapsed: int, years: int) -> list[MarketState]:
        """The markets of the next `years` years, if every draw is its mean."""
        return self._path(now, elapsed, [self._means] * years)

    def sample_path(self, years: int, random: np.random.Generator) -> list[MarketState]:
        """The markets of the case's years 1 … `years`."""
        return self._path(self.today, 0, self.copula.draw(years, random))

    def _path(self, now: MarketState, elapsed: int, draws: Iterable[Array]) -> list[MarketState]:
        path = [now]
        for year, draw in enumerate(draws, elapsed):
            path += self.after(path[-1], year, draw[np.newaxis]) if self.wait(year) == 1 else path[-1:]
        return path[1:]
