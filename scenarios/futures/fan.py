"""`fan:N`: a tree of sampled scenarios that match the case's factors and their correlations."""

import math
import re
from collections.abc import Sequence
from functools import lru_cache

import numpy as np

from scenarios.case.schema import Case
from scenarios.case.terms import economy_of
from scenarios.core.errors import Fault, InputError
from scenarios.features.catalogue import multiplier_names
from scenarios.markets import marginals, matching
from scenarios.markets.factor_faults import fan_faults
from scenarios.markets.factor_market import FactorMarket
from scenarios.markets.factor_settings import FanSettings
from scenarios.markets.factors import fan_settings, variables
from scenarios.markets.marginals import Array
from scenarios.markets.process import Branches, MarketState
from scenarios.markets.tree import Tree, grow_tree

MOST_SCENARIOS = 100_000
DEFAULT_FACTORS_NOTE = (
    "The case names no [fan] factors, so demand and the prices of ships, fuel and scrap each vary by up to "
    "50%, and charter rates do not."
)


def fan_sizes(spec: str) -> tuple[int, ...] | None:
    """The branches of each draw in `fan:100` or `fan:20x20`, or None for another kind of tree."""
    plain = re.sub(r"\s", "", spec).lower()
    if not plain.startswith("fan:"):
        return None
    parts = re.split(r"[x×*,]", plain.removeprefix("fan:"))
    if not all(re.fullmatch(r"0*[1-9]\d{0,17}", part, re.ASCII) for part in parts):
        remedy = "Write fan:100 for two stages or fan:20x20 for three, with numbers of 1 or more."
        raise InputError(Fault(f"'{spec}' is not a fan.", remedy))
    return tuple(map(int, parts))


def has_own_factors(case: Case) -> bool:
    return bool(case.settings.fan and case.settings.fan.factors)


@lru_cache(maxsize=16)
def factor_market(case: Case) -> FactorMarket:
    if faults := fan_faults(case, multiplier_names(case)):
        raise InputError(*faults)
    if not (drawn := variables(case)):
        raise InputError(Fault("fan.factors: No trade has any demand to draw.", "Add another factor."))
    return FactorMarket(economy_of(case), fan_settings(case), drawn)


def fan_tree(
    case: Case,
    spec: str,
    scenarios: int | Sequence[int],
    now: MarketState | None = None,
    elapsed: int | None = None,
) -> Tree:
    """Equally likely scenarios; several sizes give as many draws, one after the other.

    `now` is today's market. Within a simulation that draws the factors, its years so far are `elapsed`.
    """
    sizes = (scenarios,) if isinstance(scenarios, int) else tuple(scenarios)
    return grow_tree(spec, FactorProcess(case, sizes, now, elapsed), fan_settings(case).years)


class FactorProcess:
    """Matched draws of the factors. Each holds until the next."""

    recombines = False

    def __init__(
        self, case: Case, sizes: tuple[int, ...], now: MarketState | None = None, elapsed: int | None = None
    ) -> None:
        self._market, self._elapsed = factor_market(case), elapsed or 0
        samples = matched_samples(case, sizes)
        years = _draw_years(self._market.settings, len(sizes))
        years = years if elapsed is None else self._market.as_simulated(years, elapsed)
        self._sample_of = dict(zip(years, samples, strict=True))
        self.today = now or self._market.today

    def branches(self, now: MarketState, year: int) -> Branches:
        if (sample := self._sample_of.get(year)) is None:
            return [(now, 1.0)]
        return [(each, 1 / len(sample)) for each in self._market.after(now, self._elapsed + year - 1, sample)]


def _draw_years(settings: FanSettings, draws: int) -> list[int]:
    first, uncertain = settings.known_years + 1, settings.years - settings.known_years
    if draws > uncertain:
        message = f"The fan has {draws} draws, but only {uncertain} of its years are uncertain."
        raise InputError(Fault(message, "Use fewer draws, raise fan.years or lower fan.known_years."))
    if not settings.branch_years:
        return [first + math.ceil(draw * uncertain / draws) for draw in range(draws)]
    if draws > len(settings.branch_years) + 1:
        message = (
            f"The fan has {draws - 1} later draws, but fan.branch_years lists {len(settings.branch_years)}."
        )
        raise InputError(Fault(message, "List a year for each, or remove it to spread them evenly."))
    return [first, *settings.branch_years][:draws]


@lru_cache(maxsize=16)
def matched_samples(case: Case, sizes: tuple[int, ...]) -> tuple[Array, ...]:
    """For each draw, a row for each branch and a column for each variable."""
    market = factor_market(case)
    if min(sizes, default=0) < 1 or math.prod(sizes) > MOST_SCENARIOS:
        raise InputError(
            Fault(f"The fan has {math.prod(sizes):,} scenarios.", f"Use 1 to {MOST_SCENARIOS:,}.")
        )
    return tuple(
        matching.arrange(
            np.column_stack([marginals.representatives(variable.factor, size) for variable in market.drawn]),
            market.correlations,
            np.random.default_rng([market.settings.seed, draw]),
        )
        for draw, size in enumerate(sizes)
    )
