"""Random draws. They depend on the seed and the replication alone, so every policy meets the same markets."""

from collections.abc import Sequence
from enum import IntEnum

import numpy as np

from scenarios.markets.process import GivenPath, MarketState, StatusProcess, draw_path
from scenarios.markets.status import Market


class Stream(IntEnum):
    """Independent sequences within one replication."""

    MARKET = 0
    GAP_SAMPLE = 1
    TRAINING = 2


def generator(seed: int, replication: int, stream: Stream) -> np.random.Generator:
    return np.random.default_rng(np.random.SeedSequence(seed, spawn_key=(replication, stream)))


def sample_path(market: Market, years: int, draws: np.random.Generator) -> list[MarketState]:
    """The markets of years 1 … `years`. A longer path begins with the shorter one."""
    return draw_path(StatusProcess(market, market.status), draws.random(years))


def replayed_path(market: Market, statuses: Sequence[float]) -> list[MarketState]:
    """The markets of years 1, 2, … at these statuses."""
    return draw_path(GivenPath.of_statuses(market, [market.status, *statuses]), [0.0] * len(statuses))
