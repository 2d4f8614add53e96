"""Random draws. They depend on the seed and the replication alone, so every policy meets the same markets."""

from enum import IntEnum

import numpy as np

from scenarios.markets.status import Market


class Stream(IntEnum):
    """Independent sequences within one replication."""

    MARKET = 0
    GAP_SAMPLE = 1
    TRAINING = 2


def generator(seed: int, replication: int, stream: Stream) -> np.random.Generator:
    return np.random.default_rng(np.random.SeedSequence(seed, spawn_key=(replication, stream)))


def sample_path(market: Market, years: int, draws: np.random.Generator) -> list[float]:
    """The statuses of years 1 … `years`. A longer path begins with the shorter one."""
    statuses = [market.status]
    for quantile in draws.random(years):
        statuses.append(market.next_status(statuses[-1], quantile))
    return statuses[1:]
