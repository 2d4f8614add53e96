"""The prices of one of today's deals at which the plan does fewer or more of it, with all else unchanged."""

import math
from typing import NamedTuple

from optim.planning.explaining.probing import Probe, Prober
from optim.program.formulation import Goal
from optim.program.problem import Proposal
from scenarios.features.catalogue import ACTIONS
from scenarios.features.feature import MILLION, Label, decision_of

FEWER, MORE = -1, 1
_MOST_STEPS = 40
_MOST_ESTIMATED_STEPS = 8
_DEAREST = 20
"""Times its price, or a new ship's. No one asks what a deal would take beyond that."""
_HAIR = 100.0
"""Dollars: clear of the solver's tolerance on a budget."""


class Threshold(NamedTuple):
    """In dollars. The gaps leave it open from `low` to `high`."""

    price: float
    low: float
    high: float


def between(deals: frozenset[Label], least: float, most: float) -> Proposal:
    return Proposal((), complete=False, totals=((deals, least, most),))


def on_side(deal: Label, count: int, side: int) -> Proposal:
    """Fewer or more than `count`."""
    return between(frozenset([deal]), *((0, count - 1) if side == FEWER else (count + 1, math.inf)))


class PriceSearch:
    """One deal, and one side of its count. A `distance` is how far the price has moved towards that side.

    The best plans that keep to the count and that leave it each earn along a line in the price. Newton's
    method finds where they cross. A budget or a floor makes the lines jump, so a bracket guards it.
    """

    def __init__(self, prober: Prober, deal: Label, side: int) -> None:
        self._prober, self._deal, self._side, problem = prober, deal, side, prober.problem
        self._terms, self._count = problem.terms_today, prober.base.count(deal)
        self._price = self._terms.price_of(decision_of(deal))
        self._gain = self._gain_at(self._price + MILLION) / MILLION - self._gain_at(self._price) / MILLION
        self._direction = side * math.copysign(1, self._gain)
        new_ship = problem.case.class_named[decision_of(deal).ship_class].newbuild_price
        self._farthest = self._price if self._direction < 0 else _DEAREST * max(self._price, new_ship)
        self._has_budget = deal.kind in ACTIONS and math.isfinite(self._terms.budget())
        is_carried = self._has_budget and problem.case.settings.carry_budget
        self._is_tangled = bool(problem.limits.floors or problem.rules or is_carried)

    def threshold(self, rival: Probe | None) -> Threshold | None:
        """From the best plan on that side at today's price. None if no price takes the plan there."""
        distance, kept, changed = 0.0, 0.0, math.inf
        stay: Probe | None = self._prober.base
        if rival is None and self._side == MORE and (self._has_budget or self._is_tangled):
            distance = self._farthest
            stay, rival = self._both(distance, None)
        if rival is None or not self._gain:
            return None
        near, far, edges, first = 0.0, math.inf, set[float](), rival
        for _ in range(_MOST_STEPS if self._prober.is_proven else _MOST_ESTIMATED_STEPS):
            lead, guess = self._crossing(distance, stay, rival)
            if stay and rival:
                near = max(near, distance + min(stay.low - rival.high, 0.0) / abs(self._gain))
                reach = distance + max(stay.high - rival.low, 0.0) / self._slope(stay, rival)
                if abs(lead) <= self._prober.noise or (lead < 0 and not distance):
                    return self._as_prices(near, max(guess, 0.0), min(far, reach))
                far = min(far, reach) if lead < 0 else far
            near, far = (distance, far) if rival is None else (near, far if stay else distance)
            kept, changed = (distance, changed) if lead > 0 else (kept, distance)
            if kept >= self._farthest:
                return None
            if changed - kept <= max(
                3 * _HAIR, self._prober.noise / abs(self._gain) * (not self._prober.is_proven)
            ):
                break
            edges |= {
                edge + hair for each in (stay, rival) for edge in self._edge(each) for hair in (-_HAIR, _HAIR)
            }
            inside = [step for step in (guess, *sorted(edges)) if kept < step < changed]
            distance = min(inside[0] if inside else (kept + changed) / 2, self._farthest)
            stay, rival = self._both(distance, first)
        return self._as_prices(near, (kept + changed) / 2, far) if changed < math.inf else None

    def _gain_at(self, price: float) -> float:
        """What one ship of the deal adds to the NPV at once."""
        formulation = self._prober.formulation.with_today(self._prober.asking(overrides={self._deal: price}))
        gains, _ = formulation.numbers(0).gains(formulation.weights(Goal(), 0))
        return float(gains[formulation.models[0].columns.index(self._deal)])

    def _slope(self, stay: Probe, rival: Probe) -> float:
        return abs(self._gain * (stay.count(self._deal) - rival.count(self._deal)))

    def _crossing(self, distance: float, stay: Probe | None, rival: Probe | None) -> tuple[float, float]:
        """The lead of keeping to the count, and the distance at which the two lines meet."""
        if stay is None or rival is None:
            return (math.inf if rival is None else -math.inf), math.nan
        return stay.value - rival.value, distance + (stay.value - rival.value) / self._slope(stay, rival)

    def _edge(self, probe: Probe | None) -> list[float]:
        """The distance at which its deals just use up the budget."""
        if not (self._has_budget and probe and (count := probe.count(self._deal))):
            return []
        budget = self._terms.spendable(self._prober.problem.state)
        spare = budget - self._terms.net_investment(probe.decisions)
        return [self._direction * ACTIONS[self._deal.kind].sign * spare / count]

    def _both(self, distance: float, first: Probe | None) -> tuple[Probe | None, Probe | None]:
        """The best plans that keep to the count and that leave it, without a solve where they are known."""
        prober, count, base = self._prober, self._count, self._prober.base

        def best(proposal: Proposal) -> Probe | None:
            price = self._price + self._direction * distance
            return prober.probe(prober.asking(proposal, {self._deal: price}))

        if self._side == FEWER:
            is_known = not self._is_tangled and all(distance <= edge for edge in self._edge(base))
        else:
            is_known = not count or not (self._is_tangled or self._has_budget)
        moved = base.shifted(self._direction * distance * self._gain * count)
        stay = moved if is_known else best(on_side(self._deal, count + self._side, -self._side))
        is_rid_of_it = self._side == FEWER and count == 1
        return stay, first if is_rid_of_it else best(on_side(self._deal, count, self._side))

    def _as_prices(self, near: float, distance: float, far: float) -> Threshold:
        ends = (min(near, distance), max(far, distance))
        low, high = sorted(max(self._price + self._direction * end, 0.0) for end in ends)
        return Threshold(max(self._price + self._direction * distance, 0.0), low, high)
