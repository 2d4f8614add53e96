"""Branch and price on one network."""

import heapq
import itertools
import math
from collections.abc import Iterator
from dataclasses import dataclass, field
from functools import partial, reduce

import numpy as np

from optim.deployment.branching import WHOLE, Experience, Split, forbid, insist, likeliest_links, list_splits
from optim.deployment.choices import list_choices
from optim.deployment.incumbent import Incumbent
from optim.deployment.network import Flags, Network
from optim.deployment.path_pricing import PathRelaxation
from optim.deployment.propagation import Propagation
from optim.deployment.relaxation import Relaxation, Relaxed
from optim.solver.highs import Floats

_ROOT_TOLERANCE, _DIVE_TOLERANCE = 1e-5, 5e-4
"""Shares of the span of profits that a relaxation's bound may lie above its optimum."""
_NODE_TOLERANCE = 0.05
"""The same at a node, as a share of the gap that is left."""
_STEEP_DROP = 0.002
"""A dive looks for another way rather than lose this share of the span in one step."""
_LIKELY = 0.3


@dataclass(order=True)
class _Subproblem:
    priority: tuple[float, int]
    bound: float = field(compare=False)
    allowed: Flags = field(compare=False)
    origin: tuple[Split, bool] | None = field(compare=False)


class Search:
    """Solves its root when made. `bound` holds for the schedules that use only this network's arcs."""

    def __init__(self, network: Network, segments: int, incumbent: Incumbent) -> None:
        self.network = network
        self._choices = list_choices(network)
        self._incumbent = incumbent
        self._relaxation = (Relaxation if network.paths is None else PathRelaxation)(self._choices, segments)
        self._propagation = Propagation(self._choices)
        self._experience = Experience()
        self._order = itertools.count()
        self._given_up = -math.inf
        self.used = np.zeros(self._choices.arcs, dtype=bool)
        """The arcs that have carried flow in some relaxation."""
        everything = np.ones(len(self._choices.stop), dtype=bool)
        self._root = self._relax(everything, _ROOT_TOLERANCE * self._choices.span)
        self._next: _Subproblem | None = self._node(self._root.bound, everything, None)
        self._waiting: list[_Subproblem] = []

    @property
    def bound(self) -> float:
        leading = [node.bound for node in (self._next, *self._waiting[:1]) if node]
        return max([self._given_up, *leading])

    @property
    def is_finished(self) -> bool:
        return self._next is None or self.bound <= self._incumbent.cutoff

    @property
    def may_go_on(self) -> bool:
        return self._incumbent.may_branch and not self.is_finished

    @property
    def span(self) -> float:
        return self._choices.span

    @property
    def arc_bounds(self) -> Floats:
        """For each arc, a bound on the schedules that use it."""
        return self._root.bounds[: self._choices.arcs]

    def dive(self) -> None:
        """Look for a schedule by insisting on the likeliest links, a batch at a time."""
        choices, incumbent = self._choices, self._incumbent
        allowed, relaxed = np.ones(len(choices.stop), dtype=bool), self._root
        while relaxed.bound > incumbent.cutoff:
            allowed &= relaxed.bounds > incumbent.profit
            splits = list_splits(choices, allowed, relaxed.flow)
            if not splits:
                incumbent.offer(choices.itinerary(relaxed.flow))
                return
            allowed, relaxed = self._descend(allowed, relaxed, likeliest_links(splits))

    def _descend(self, allowed: Flags, relaxed: Relaxed, batch: list[Split]) -> tuple[Flags, Relaxed]:
        """Insist on the batch. If that costs too much, try its first link alone, and then the opposite."""
        choices = self._choices
        attempts = [reduce(partial(insist, choices), batch, allowed)]
        attempts += [insist(choices, allowed, batch[0])] if len(batch) > 1 else []
        outcomes = []
        for attempt in (*attempts, forbid(choices, allowed, batch[0])):
            outcome = self._relax(attempt, _DIVE_TOLERANCE * choices.span)
            outcomes.append((attempt, outcome))
            if outcome.bound > max(self._incumbent.cutoff, relaxed.bound - _STEEP_DROP * choices.span):
                break
        return max(outcomes, key=lambda tried: tried[1].bound)

    def steps(self, count: int) -> Iterator[None]:
        """Yields after each of at most `count` steps."""
        for _ in range(count):
            if self.may_go_on:
                self.step()
                yield

    def step(self) -> None:
        """Expand one node. Go on with its likelier child, or else with the best bound that is waiting."""
        assert self._next is not None
        children = self._expand(self._next)
        for child in children[1:]:
            heapq.heappush(self._waiting, child)
        self._next = children[0] if children else heapq.heappop(self._waiting) if self._waiting else None

    def _expand(self, node: _Subproblem) -> list[_Subproblem]:
        choices, incumbent = self._choices, self._incumbent
        if node.bound <= incumbent.cutoff:
            return self._give_up(node.bound)
        incumbent.nodes += 1
        allowed = node.allowed & (self._root.bounds > incumbent.profit)
        gap_left = self.bound - incumbent.profit
        relaxed = self._relax(allowed, min(_NODE_TOLERANCE * gap_left, _DIVE_TOLERANCE * choices.span))
        splits = list_splits(choices, allowed, relaxed.flow)
        if not splits and relaxed.bound > incumbent.cutoff:
            relaxed = self._relax(allowed, 0.0)
            splits = list_splits(choices, allowed, relaxed.flow)
        bound = min(node.bound, relaxed.bound)
        if node.origin:
            self._experience.record(*node.origin, node.bound - max(bound, incumbent.cutoff))
        if bound <= incumbent.cutoff:
            return self._give_up(bound)
        if not splits:
            if incumbent.offer(choices.itinerary(relaxed.flow)) >= bound - _ROOT_TOLERANCE * choices.span:
                return self._give_up(bound)
            # These routes miss a window by so little that the relaxation would rather pay its penalty.
            splits = list_splits(choices, allowed, relaxed.flow, whole_too=True)
        if not splits:
            return []
        split = max(splits, key=self._experience.score)
        allowed &= relaxed.bounds > incumbent.profit
        yes = self._node(bound, insist(choices, allowed, split), (split, True))
        no = self._node(bound, forbid(choices, allowed, split), (split, False))
        return [yes, no] if split.flow > _LIKELY else [no, yes]

    def _relax(self, allowed: Flags, tolerance: float) -> Relaxed:
        allowed = self._propagation.prune(allowed)
        relaxed = self._relaxation.solve(allowed, self._incumbent.cutoff, tolerance, self._incumbent.clock)
        self.used |= relaxed.flow[: self._choices.arcs] > WHOLE
        return relaxed

    def _node(self, bound: float, allowed: Flags, origin: tuple[Split, bool] | None) -> _Subproblem:
        return _Subproblem((-bound, next(self._order)), bound, allowed, origin)

    def _give_up(self, bound: float) -> list[_Subproblem]:
        self._given_up = max(self._given_up, bound)
        return []
