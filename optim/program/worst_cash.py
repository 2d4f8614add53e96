"""How low a plan's cash can fall, and how likely it is to run out, path by path.

A lattice merges the paths that reach a node with one fleet, though they come with different cash and debts.
"""

from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

from optim.program.tally import FLOOR_TOLERANCE, Tally, Visits
from optim.solver.highs import Floats
from scenarios.features.cash_floors import opening_balance

_MOST_PATHS = 400_000
"""Followed into one year. Of more, an even sample is followed."""


@dataclass(frozen=True)
class WorstCash:
    """By year, in millions: the lowest on any path, and the chance that the balance was below 0 by then."""

    cash_flow: Floats
    balance: Floats
    out_of_cash: Floats
    is_exact: bool


def worst_cash(tally: Tally) -> WorstCash:
    opening, flows = tally.cash_effects()
    start = opening_balance(tally.formulation.problem.state) + np.cumsum(opening)
    balances = [np.cumsum(flow, axis=1) for flow in flows]
    lowest = _lowest(tally.visits, start, balances)
    chances, is_exact = np.zeros(len(flows)), True
    if lowest.min() < -FLOOR_TOLERANCE:
        chances, is_exact = _chances(tally.visits, start, balances)
    return WorstCash(_lowest(tally.visits, opening, flows), lowest, chances, is_exact)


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
    at, odds, balance = np.zeros(1, dtype=int), np.ones(1), start[np.newaxis]
    before, chances, is_exact = np.ones(1), [], True
    for depth, (visits, effect) in enumerate(zip(years, effects, strict=True)):
        origins = np.array(visits.origins)
        fan_out = np.bincount(origins, minlength=len(before))
        if fan_out[at].sum() > _MOST_PATHS:
            kept, odds = _thinned(odds, balance[:, depth], _MOST_PATHS // fan_out.max())
            at, balance, is_exact = at[kept], balance[kept], False
        paths = np.repeat(np.arange(len(at)), fan_out[at])
        within = np.arange(len(paths)) - np.repeat(np.cumsum(fan_out[at]) - fan_out[at], fan_out[at])
        steps = np.argsort(origins, kind="stable")[(np.cumsum(fan_out) - fan_out)[at[paths]] + within]
        shares = np.array(visits.odds) / np.maximum(before[origins], np.finfo(float).tiny)
        at, odds = np.array(visits.targets)[steps], odds[paths] * shares[steps]
        balance = balance[paths] + effect[at]
        is_out = balance[:, depth] < -FLOOR_TOLERANCE
        chances.append(odds[is_out].sum())
        is_open = ~is_out & (balance + worst_ahead[depth][at] < -FLOOR_TOLERANCE)[:, depth:].any(axis=1)
        at, odds, balance, before = at[is_open], odds[is_open], balance[is_open], visits.probability
    return np.minimum(np.cumsum(chances), 1.0), is_exact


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
