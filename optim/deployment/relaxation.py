"""A linear relaxation, solved by generating its columns as they become worth having."""

import math
from abc import ABC, abstractmethod
from collections.abc import Callable
from copy import copy
from dataclasses import dataclass
from typing import NamedTuple, Self

import numpy as np

from optim.deployment.branching import Branch
from optim.deployment.choices import Choices
from optim.deployment.clock import Clock
from optim.deployment.master import Master
from optim.deployment.network import Integers
from optim.solver.highs import Floats

_MOST_ROUNDS = 300


@dataclass(frozen=True)
class Relaxed:
    """`bound` holds for all schedules of a branch, and `bounds` for those with each choice."""

    bound: float
    bounds: Floats
    flow: Floats


class Priced(NamedTuple):
    missing: float
    """The most that a schedule can gain over the program."""
    choice: Integers
    loss: Floats
    """The change to that if the schedule makes each of these choices."""
    add_columns: Callable[[], bool]
    """False if none is worth having."""


class Relaxation(ABC):
    """Every round of pricing proves a bound."""

    def __init__(self, choices: Choices, master: Master) -> None:
        self.choices, self.master = choices, master
        self._stops = len(choices.network.stops.all)

    def solve(self, branch: Branch, cutoff: float, tolerance: float, clock: Clock) -> Relaxed:
        """Stop once the bound is within `tolerance` dollars of the program's optimum, or at most `cutoff`."""
        self._confine(branch)
        bound, bounds = math.inf, np.where(branch.allowed, np.inf, -np.inf)
        for rounds_left in reversed(range(_MOST_ROUNDS)):
            optimum, prices, gain = self.master.solve(clock)
            if self._add_broken_rows():
                optimum, prices, gain = self.master.solve(clock)
            priced = self._price(prices, gain)
            proven = optimum + priced.missing
            bound = min(bound, proven)
            bounds[priced.choice] = np.minimum(bounds[priced.choice], proven + priced.loss)
            if bound <= cutoff or not rounds_left:
                break
            if not ((bound > optimum + tolerance and priced.add_columns()) or self._add_broken_rows()):
                break
        relaxed = Relaxed(bound, np.minimum(bounds, bound), self.master.flow())
        self._tidy()
        return relaxed

    def saved(self) -> Self:
        """A copy that goes on from here by itself."""
        twin = copy(self)
        twin.master = self.master.saved()
        return twin

    def _add_broken_rows(self) -> bool:
        """False if the program's optimum breaks none that it lacks."""
        return False

    def _tidy(self) -> None:
        """Let go of what the next solve, or a saved copy, has no use for."""
        self.master.forget_poor_columns()

    @abstractmethod
    def _confine(self, branch: Branch) -> None:
        """Keep the program and its pricing to this branch."""

    @abstractmethod
    def _price(self, prices: Floats, gain: Floats) -> Priced:
        """At these prices of the rows and gains of the choices."""
