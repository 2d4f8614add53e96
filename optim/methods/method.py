"""What the extensive form and the decomposition both offer. Money is in millions."""

import math
from dataclasses import dataclass, field, replace
from typing import Protocol

from optim.options import Effort, FloorKind, RiskLimits
from optim.processes.interrupt import is_interrupted
from optim.processes.search_clock import search_time
from optim.program.formulation import Formulation, Goal
from optim.program.results import Step
from optim.program.tally import Tally
from scenarios.features.feature import MILLION

GRACE = 3.0
"""Seconds past the time limit in which a search may value a simple plan, or finish the one that it has."""
_ROUNDING = 1e-8
"""The relative gap that counts as none: the solver's own tolerances leave about this much."""


@dataclass(frozen=True)
class Stopping:
    """When a search may end: at either gap, once the bound is `enough` or less, or at the deadline.

    The extensive form also ends after so many `nodes`. An interrupt brings the deadline forward to now,
    unless the search is the `last_resort` for a plan.
    """

    gap: float = 0.0
    abs_gap: float = 0.0
    deadline: float = math.inf
    enough: float = -math.inf
    nodes: int | None = None
    last_resort: bool = False

    @classmethod
    def of(cls, effort: Effort) -> "Stopping":
        return cls(effort.gap, effort.abs_gap / MILLION, search_time() + (effort.time_limit or math.inf))

    def tolerance(self, value: float) -> float:
        """How far the bound may lie above this value."""
        return max(self.abs_gap, max(self.gap, _ROUNDING) * abs(value), 1e-6)

    def is_met(self, value: float, bound: float) -> bool:
        return bound <= self.enough or (math.isfinite(value) and bound - value <= self.tolerance(value))

    def seconds_left(self) -> float | None:
        if is_interrupted() and not self.last_resort:
            return 0.0
        return None if self.deadline == math.inf else max(self.deadline - search_time(), 0.0)

    def check_clock(self) -> None:
        if self.seconds_left() == 0:
            raise TimeoutError

    def with_share_of_time(self, share: float) -> "Stopping":
        left = self.seconds_left()
        return self if left is None else replace(self, deadline=search_time() + share * left)


@dataclass(frozen=True)
class Outcome:
    """The best plan found, its value, and a proven bound, which is −inf if no plan exists.

    `untried` is a step for today that could not be valued. A sampled value has a `half_width`.
    """

    tally: Tally | None = None
    value: float = -math.inf
    bound: float = math.inf
    timed_out: bool = False
    untried: Step | None = None
    notes: tuple[str, ...] = field(default=())
    half_width: float = 0.0

    @classmethod
    def of(cls, tally: Tally, goal: Goal) -> "Outcome":
        return cls(tally, tally.value(goal), half_width=tally.half_width(goal))

    @property
    def is_infeasible(self) -> bool:
        return self.bound == -math.inf

    @property
    def least(self) -> float:
        """The value, or the lower end of its interval."""
        return self.value - self.half_width

    def merged(self, other: "Outcome") -> "Outcome":
        """The better plan and the tighter bound of two searches for the same thing."""
        best = other if other.least > self.least else self
        return Outcome(
            best.tally,
            best.value,
            max(min(self.bound, other.bound), best.value),
            self.timed_out or other.timed_out,
            other.untried or self.untried,
            tuple(dict.fromkeys(self.notes + other.notes)),
            best.half_width,
        )


class Method(Protocol):
    """One formulation, solved again and again. Floors may move from call to call, but not come or go."""

    name: str
    formulation: Formulation

    def maximise(self, goal: Goal, limits: RiskLimits, stop: Stopping, known: Tally | None = None) -> Outcome:
        """`known` is a plan that meets the limits."""

    def tighten(self, kind: FloorKind, limits: RiskLimits, stop: Stopping) -> Outcome:
        """Maximise one floor, within the others."""
