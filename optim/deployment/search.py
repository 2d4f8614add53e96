"""Branch and price on one network."""

import itertools
import math
from bisect import insort
from collections.abc import Iterator
from dataclasses import dataclass, field
from functools import partial

import numpy as np

from optim.deployment.branching import WHOLE, Branch, Split, forbid, insist, list_splits, list_tally_splits
from optim.deployment.choices import Choices, list_choices
from optim.deployment.diving import LEANINGS, dive
from optim.deployment.experience import Experience
from optim.deployment.incumbent import Incumbent
from optim.deployment.network import Network
from optim.deployment.path_pricing import PathRelaxation
from optim.deployment.propagation import Propagation
from optim.deployment.relaxation import Relaxation, Relaxed
from optim.deployment.route_relaxation import RouteRelaxation, suits_routes
from optim.deployment.trip_relaxation import TripRelaxation
from optim.solver.highs import Floats

_LEAF_TOLERANCE, _ROOT_TOLERANCE, _DIVE_TOLERANCE = 1e-5, 1e-4, 1e-3
"""Shares of the span of profits that a relaxation's bound may lie above its optimum."""
_NODE_TOLERANCE = 0.1
"""The same at a node, as a share of the gap that is left."""
_MOST_SAVED = 64
"""Only this many of the best nodes keep their programs. The others are solved again in their turn."""
_LIKELY = 0.3


@dataclass(order=True)
class _OpenNode:
    rank: tuple[int, int]
    """Of bounds that cannot be told apart the newest leads, so that the search goes deep."""
    bound: float = field(compare=False)
    branch: Branch = field(compare=False)
    solved: tuple[Relaxation, Relaxed] | None = field(compare=False)


class Search:
    """Solves its root when made. `bound` holds for the schedules that use only this network's arcs."""

    def __init__(self, network: Network, segments: int, incumbent: Incumbent) -> None:
        self.network = network
        self._choices = choices = list_choices(network)
        self._incumbent = incumbent
        self._propagation = Propagation(choices)
        self._experience = Experience()
        self._order, self._leanings = itertools.count(), itertools.cycle(LEANINGS)
        self._given_up = -math.inf
        self._waiting: list[_OpenNode] = []
        """The best is the last."""
        relaxation, everything = (
            _relaxation(choices, segments),
            Branch(np.ones(len(choices.stop), dtype=bool)),
        )
        self._root = self._relax(relaxation, everything, _ROOT_TOLERANCE * choices.span)
        self._at_root = relaxation.saved()
        self._wait(self._root.bound, everything, self._at_root, self._root)

    @property
    def bound(self) -> float:
        return max([self._given_up, *(node.bound for node in self._waiting)])

    @property
    def is_finished(self) -> bool:
        return not self._waiting or self.bound <= self._incumbent.cutoff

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
        """Look for a schedule below the best node, each time in another way."""
        if not self.is_finished:
            node = self._waiting[-1]
            relaxation, relaxed = self._solved(node)
            relax = partial(self._relax, relaxation.saved(), tolerance=_DIVE_TOLERANCE * self.span)
            dive(self._choices, node.branch, relaxed, relax, self._incumbent, next(self._leanings))

    def steps(self, count: int) -> Iterator[None]:
        """Yields after each of at most `count` steps."""
        for _ in range(count):
            if self.may_go_on:
                self.step()
                yield

    def step(self) -> None:
        """Split the best node, and solve both its parts. After a timeout, `bound` no longer holds."""
        choices, incumbent, node = self._choices, self._incumbent, self._waiting.pop()
        if node.bound <= incumbent.cutoff:
            return self._give_up(node.bound)
        relaxation, relaxed = self._solved(node)
        splits = list_splits(choices, node.branch.allowed, relaxed.flow)
        if not splits:
            relaxed = self._relax(relaxation.saved(), node.branch, 0.0)
            splits = list_splits(choices, node.branch.allowed, relaxed.flow)
        bound = min(node.bound, relaxed.bound)
        profit = -math.inf if splits else incumbent.offer(choices.itinerary(relaxed.flow))
        if bound <= max(incumbent.cutoff, profit + _LEAF_TOLERANCE * self.span):
            return self._give_up(bound)
        # Whole routes may miss a window by so little that the relaxation would rather pay its penalty.
        splits = splits or list_splits(choices, node.branch.allowed, relaxed.flow, whole_too=True)
        if splits:  # Without any, the node is empty, or its one itinerary has just been offered.
            splits += list_tally_splits(choices, node.branch, relaxed.flow)
            bounds = np.minimum(relaxed.bounds, self._root.bounds)
            hopeful = bounds > incumbent.cutoff
            self._give_up(bounds[~hopeful].max(initial=-math.inf))
            self._split(
                node.branch.within(hopeful), bound, relaxation, max(splits, key=self._experience.score)
            )

    def _split(self, branch: Branch, bound: float, parent: Relaxation, split: Split) -> None:
        choices, incumbent = self._choices, self._incumbent
        for side in (forbid, insist) if split.flow > _LIKELY else (insist, forbid):
            incumbent.nodes += 1
            part, relaxation = side(choices, branch, split), parent.saved()
            relaxed = self._relax(relaxation, part, self._tolerance(bound))
            self._experience.record(split, side is insist, bound - max(relaxed.bound, incumbent.cutoff))
            if relaxed.bound > incumbent.cutoff and np.abs(relaxed.flow - relaxed.flow.round()).max() < WHOLE:
                incumbent.offer(choices.itinerary(relaxed.flow))
            self._wait(min(bound, relaxed.bound), part, relaxation, relaxed)

    def _solved(self, node: _OpenNode) -> tuple[Relaxation, Relaxed]:
        if node.solved is None:
            relaxation = self._at_root.saved()
            relaxed = self._relax(relaxation, node.branch, self._tolerance(node.bound))
            node.solved = relaxation.saved(), relaxed
        return node.solved

    def _tolerance(self, bound: float) -> float:
        return min(_NODE_TOLERANCE * (bound - self._incumbent.profit), _DIVE_TOLERANCE * self.span)

    def _relax(self, relaxation: Relaxation, branch: Branch, tolerance: float) -> Relaxed:
        branch = branch.within(self._propagation.prune(branch.allowed))
        return relaxation.solve(branch, self._incumbent.cutoff, tolerance, self._incumbent.clock)

    def _wait(self, bound: float, branch: Branch, relaxation: Relaxation, relaxed: Relaxed) -> None:
        if bound <= self._incumbent.cutoff:
            return self._give_up(bound)
        rank = round(bound / self._incumbent.precision), next(self._order)
        insort(self._waiting, _OpenNode(rank, bound, branch, (relaxation.saved(), relaxed)))
        for node in self._waiting[:-_MOST_SAVED]:
            node.solved = None

    def _give_up(self, bound: float) -> None:
        self._given_up = max(self._given_up, bound)


def _relaxation(choices: Choices, segments: int) -> Relaxation:
    """At fixed speeds, whole routes are closer than any number of segments."""
    network = choices.network
    if network.paths is not None:
        return PathRelaxation(choices, segments)
    if segments > 1 and suits_routes(network):
        return RouteRelaxation(choices)
    return TripRelaxation(choices, segments)
