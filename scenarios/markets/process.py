"""How a market moves from year to year. Trees are grown, and paths drawn, from the same protocol."""

from bisect import bisect
from collections.abc import Callable, Iterable, Mapping, Sequence
from dataclasses import dataclass, field
from itertools import accumulate
from typing import NamedTuple, Protocol

from scenarios.core.errors import Fault, InputError, suggest
from scenarios.markets.regimes import Regime
from scenarios.markets.status import Market, Multipliers


class MarketState(NamedTuple):
    """One year's market. Where the factors of `[fan]` move it, `factors` has their levels by name."""

    multipliers: Multipliers
    status: float | None = None
    factors: Mapping[str, float] = {}
    regime: str | None = None


Branches = Sequence[tuple[MarketState, float]]
"""Next year's markets, each with its probability, which is above 0."""


class MarketProcess(Protocol):
    """`year` counts from today, and is that of the market asked for."""

    @property
    def today(self) -> MarketState: ...

    @property
    def recombines(self) -> bool:
        """Whether markets of one status and regime have one future, so that a tree may store them once."""

    def branches(self, now: MarketState, year: int) -> Branches:
        """What a tree shows of next year."""


class DrawnProcess(Protocol):
    """A market that moves by one uniform draw a year."""

    @property
    def today(self) -> MarketState: ...

    def draw(self, now: MarketState, year: int, quantile: float) -> MarketState:
        """What happens next year. A uniform `quantile` gives a sample."""


def draw_path(process: DrawnProcess, quantiles: Iterable[float]) -> list[MarketState]:
    """The markets of years 1, 2, …, one for each quantile."""
    path = [process.today]
    for year, quantile in enumerate(quantiles, 1):
        path.append(process.draw(path[-1], year, quantile))
    return path[1:]


@dataclass(frozen=True)
class Economy:
    """All that sets a case's multipliers in one year. `quotes` are further ones that follow the status."""

    market: Market
    regimes: tuple[Regime, ...] = ()
    quotes: Callable[[float], Multipliers] = lambda status: {}

    @property
    def today(self) -> MarketState:
        return self.at(self.market.status)

    def at(self, status: float, regime: str | None = None) -> MarketState:
        """In the first regime, unless another is named."""
        return self.under(self.without_regime(status), regime)

    def without_regime(self, status: float) -> MarketState:
        return MarketState({**self.market.multipliers(status), **self.quotes(status)}, float(status))

    def under(self, market: MarketState, regime: str | None) -> MarketState:
        """A market that is in no regime, in this one."""
        if (rules := self.regime(regime)) is None:
            return market
        return market._replace(multipliers=rules.applied_to(market.multipliers), regime=rules.name)

    def regime(self, name: str | None) -> Regime | None:
        named = {regime.name: regime for regime in self.regimes}
        if name is not None and name not in named:
            raise InputError(Fault(f"The case has no regime '{name}'.", suggest(name, named)))
        return named[name] if name else next(iter(self.regimes), None)

    def regimes_after(self, name: str | None) -> Sequence[tuple[str | None, float]]:
        regime = self.regime(name)
        return list(regime.followers.items()) if regime else [(None, 1.0)]

    def draw_regimes(self, quantiles: Iterable[float]) -> list[str | None]:
        """The regimes of years 1, 2, …, one for each quantile."""
        path: list[str | None] = [None]
        for quantile in quantiles:
            names, odds = zip(*self.regimes_after(path[-1]), strict=True)
            path.append(names[bisect(list(accumulate(odds[:-1])), quantile)])
        return path[1:]


@dataclass(frozen=True)
class StatusProcess:
    """The status of `[market]`. A tree has it at the midpoints of each year's equal `bins`, in each regime.

    A draw keeps the regime, since that has a stream of its own.
    """

    economy: Economy
    today: MarketState
    bins: Sequence[int] = ()
    _midpoints: dict[tuple[int, str | None], list[MarketState]] = field(
        default_factory=dict, compare=False, repr=False
    )
    recombines = True

    def branches(self, now: MarketState, year: int) -> Branches:
        assert now.status is not None
        count = self.bins[year - 1]
        odds = self.economy.market.bin_probabilities(now.status, count).tolist()
        return [
            (market, chance * share)
            for regime, share in self.economy.regimes_after(now.regime)
            for market, chance in zip(self._markets(count, regime), odds, strict=True)
            if chance * share > 0
        ]

    def draw(self, now: MarketState, year: int, quantile: float) -> MarketState:
        assert now.status is not None
        return self.economy.at(self.economy.market.next_status(now.status, quantile), now.regime)

    def _markets(self, count: int, regime: str | None) -> list[MarketState]:
        if (count, regime) not in self._midpoints:
            statuses = ((index + 0.5) / count for index in range(count))
            self._midpoints[count, regime] = [self.economy.at(status, regime) for status in statuses]
        return self._midpoints[count, regime]


@dataclass(frozen=True)
class GivenPath:
    """Markets that are known beforehand, from year 0 on: a history that is replayed, or a forecast."""

    markets: Sequence[MarketState]
    recombines = False

    @property
    def today(self) -> MarketState:
        return self.markets[0]

    def branches(self, now: MarketState, year: int) -> Branches:
        return [(self.markets[year], 1.0)]
