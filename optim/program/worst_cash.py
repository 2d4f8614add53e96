"""How a plan's cash spreads, how low it can fall, and how likely it is to run out, path by path.

A lattice merges the paths that reach a node with one fleet, though they come with different cash and debts.
"""

from dataclasses import dataclass
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from optim.options import NO_FLOOR
from optim.program.problem import Problem
from optim.program.tally import FLOOR_TOLERANCE, Tally, Visits
from optim.solver.highs import Floats
from scenarios.features.cash_floors import opening_balance
from scenarios.features.feature import MILLION

PERCENTILES = (5, 25, 50, 75, 95)
_MOST_PATHS = 400_000
"""Followed into one year. Of more, an even sample is followed."""
_MOST_PATHS_OF_A_FAN = 20_000
"""Fewer, as none can be dropped on the way, and no percentile rests on a rare path."""


@dataclass(frozen=True)
class WorstCash:
    """By year, in millions: the lowest on any path, and the chance that the balance was below 0 by then.

    `below_floor` is that chance for the `balance_floor`, and `fan` has a row for each of the `PERCENTILES`.
    """

    cash_flow: Floats
    balance: Floats
    out_of_cash: Floats
    is_exact: bool
    below_floor: Floats
    fan: Floats
    fan_and_floor_are_exact: bool


class _Paths(NamedTuple):
    """Each one's latest visit, its probability, and every year's balance as far as it is settled."""

    at: NDArray[np.intp]
    odds: Floats
    balance: Floats
    is_exact: bool = True

    @classmethod
    def opening(cls, balance: Floats) -> "_Paths":
        return cls(np.zeros(1, dtype=np.intp), np.ones(1), balance[np.newaxis])

    def only(self, kept: NDArray[np.intp] | NDArray[np.bool_]) -> "_Paths":
        return _Paths(self.at[kept], self.odds[kept], self.balance[kept], self.is_exact)


def balance_floor(problem: Problem) -> float:
    """In dollars. A plan that lifts the case's `min_balance` is still measured against it."""
    floor = problem.limits.reserve_floor
    return (problem.case.settings.min_balance or 0.0) if floor is None or floor <= NO_FLOOR else floor


def worst_cash(tally: Tally) -> WorstCash:
    problem, (opening, flows) = tally.formulation.problem, tally.cash_effects()
    start = opening_balance(problem.state) + np.cumsum(opening)
    balances = [np.cumsum(flow, axis=1) for flow in flows]
    lowest = _lowest(tally.visits, start, balances)

    def below(floor: float) -> tuple[Floats, bool]:
        if lowest.min() < floor - FLOOR_TOLERANCE:
            return _chances(tally.visits, start - floor, balances)
        return np.zeros(len(flows)), True

    out_of_cash, floor = below(0.0), balance_floor(problem) / MILLION
    below_floor, floor_is_exact = below(floor) if floor else out_of_cash
    fan, fan_is_exact = _fan(tally.visits, start, balances)
    least_flow = _lowest(tally.visits, opening, flows)
    return WorstCash(least_flow, lowest, *out_of_cash, below_floor, fan, fan_is_exact and floor_is_exact)


def _lowest(years: list[Visits], start: Floats, effects: list[Floats]) -> Floats:
    """Each year's figure is a sum over the visits on a path, so its least is a shortest path."""
    least = start[np.newaxis]
    for visits, effect in zip(years, effects, strict=True):
        arriving = np.full(effect.shape, np.inf)
        np.minimum.at(arriving, visits.targets, least[visits.origins])
        least = arriving + effect
    return np.asarray(least.min(axis=0))


def _chances(years: list[Visits], start: Floats, effects: list[Floats]) -> tuple[Floats, bool]:
    """Follow each path until its balance falls below 0, or no longer can."""
    worst_ahead = _worst_ahead(years, effects)
    paths, chances = _Paths.opening(start), []
    for depth, effect in enumerate(effects):
        paths = _a_year_on(paths, years, depth, effect, _MOST_PATHS)
        is_out = paths.balance[:, depth] < -FLOOR_TOLERANCE
        chances.append(paths.odds[is_out].sum())
        may_fall = (paths.balance + worst_ahead[depth][paths.at] < -FLOOR_TOLERANCE)[:, depth:].any(axis=1)
        paths = paths.only(~is_out & may_fall)
    return np.minimum(np.cumsum(chances), 1.0), paths.is_exact


def _fan(years: list[Visits], start: Floats, effects: list[Floats]) -> tuple[Floats, bool]:
    paths, by_year = _Paths.opening(start), []
    for depth, effect in enumerate(effects):
        paths = _a_year_on(paths, years, depth, effect, _MOST_PATHS_OF_A_FAN)
        balance = paths.balance[:, depth]
        by_year.append(np.percentile(balance, PERCENTILES, weights=paths.odds, method="inverted_cdf"))
    return np.transpose(by_year), paths.is_exact


def _a_year_on(paths: _Paths, years: list[Visits], depth: int, effect: Floats, most: int) -> _Paths:
    """Every way on from these paths into the year at `depth`, or from a sample if that makes too many."""
    visits, before = years[depth], years[depth - 1].probability if depth else np.ones(1)
    origins = np.array(visits.origins)
    fan_out = np.bincount(origins, minlength=len(before))
    if fan_out[paths.at].sum() > most:
        kept, odds = _thinned(paths.odds, paths.balance[:, depth], max(most // fan_out.max(), 1))
        paths = paths.only(kept)._replace(odds=odds, is_exact=False)
    ways = fan_out[paths.at]
    parents = np.repeat(np.arange(len(ways)), ways)
    within = np.arange(len(parents)) - np.repeat(np.cumsum(ways) - ways, ways)
    steps = np.argsort(origins, kind="stable")[(np.cumsum(fan_out) - fan_out)[paths.at[parents]] + within]
    shares = np.array(visits.odds) / np.maximum(before[origins], np.finfo(float).tiny)
    at = np.array(visits.targets)[steps]
    return _Paths(
        at, paths.odds[parents] * shares[steps], paths.balance[parents] + effect[at], paths.is_exact
    )


def _worst_ahead(years: list[Visits], effects: list[Floats]) -> list[Floats]:
    """For each visit, the least that the visits after it can add to each year's balance."""
    ahead = [np.zeros_like(effects[-1])]
    for depth in range(len(years) - 1, 0, -1):
        least = np.full(effects[depth - 1].shape, np.inf)
        np.minimum.at(least, years[depth].origins, (effects[depth] + ahead[0])[years[depth].targets])
        ahead.insert(0, least)
    return ahead


def _thinned(odds: Floats, balance: Floats, count: int) -> tuple[NDArray[np.intp], Floats]:
    """Paths at even steps of probability, in the order of their balance."""
    order = np.argsort(balance, kind="stable")
    reached = np.cumsum(odds[order])
    places = np.searchsorted(reached, (np.arange(count) + 0.5) / count * reached[-1])
    kept, times = np.unique(order[places], return_counts=True)
    return kept, times * reached[-1] / count
