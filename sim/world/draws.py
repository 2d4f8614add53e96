"""Random draws. They depend on the seed and the replication alone, so every policy meets the same markets."""

from collections.abc import Sequence
from enum import IntEnum

import numpy as np

from scenarios.case.schema import Case
from scenarios.case.terms import economy_of
from scenarios.futures.fan import factor_market
from scenarios.markets.process import MarketState, StatusProcess, draw_path


class Stream(IntEnum):
    """Independent sequences within one replication."""

    MARKET = 0
    GAP_SAMPLE = 1
    TRAINING = 2
    REGIME = 3
    TRAINING_REGIME = 4
    FACTORS = 5


def generator(seed: int, replication: int, stream: Stream) -> np.random.Generator:
    return np.random.default_rng(np.random.SeedSequence(seed, spawn_key=(replication, stream)))


def sample_path(
    case: Case, years: int, seed: int, replication: int, *, for_training: bool = False
) -> list[MarketState]:
    """The markets of years 1 … `years`. A longer path begins with the shorter one."""
    streams = (Stream.TRAINING, Stream.TRAINING_REGIME) if for_training else (Stream.MARKET, Stream.REGIME)
    for_status, for_regime = (generator(seed, replication, stream).random(years) for stream in streams)
    economy = economy_of(case)
    statuses = [
        market.status or 0.0 for market in draw_path(StatusProcess(economy, economy.today), for_status)
    ]
    return replayed_path(case, statuses, economy.draw_regimes(for_regime))


def factor_path(case: Case, years: int, seed: int, replication: int) -> list[MarketState]:
    """The same from the factors of `[fan]`, in the same regimes."""
    economy, random = economy_of(case), generator(seed, replication, Stream.FACTORS)
    regimes = economy.draw_regimes(generator(seed, replication, Stream.REGIME).random(years))
    return list(map(economy.under, factor_market(case).sample_path(years, random), regimes))


def opening_market(case: Case, *, has_factors: bool) -> MarketState:
    """Year 0's, where every factor is at 1."""
    today = economy_of(case).today
    return today._replace(factors=factor_market(case).today.factors) if has_factors else today


def replayed_path(
    case: Case, statuses: Sequence[float], regimes: Sequence[str | None] | None = None
) -> list[MarketState]:
    """The markets of years 1, 2, … at these statuses, and in today's regime unless others are given."""
    return list(map(economy_of(case).at, statuses, regimes or [None] * len(statuses)))
