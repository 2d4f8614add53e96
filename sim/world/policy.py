"""What the world asks of a policy, and what it gets back."""

from abc import ABC, abstractmethod
from collections.abc import Iterable, Mapping
from dataclasses import dataclass, field

from scenarios.case.terms import Terms
from scenarios.core.state import Decision, State


class PolicyError(ValueError):
    """A policy decided something that cannot be done."""


@dataclass(frozen=True)
class Choice:
    """Decisions, and how the solve behind them went.

    `shortfall` is the dollars by which a risk limit is missed. `sampled` marks a solve that was drawn to have
    its gap measured. `seconds` is given for a solve that was made earlier; the world times the others.
    `carried` is where the policy wants the states of the user's rules to be at the end of the year.
    """

    decisions: tuple[Decision, ...]
    gap: float | None = None
    sampled: bool = False
    shortfall: float = 0.0
    timed_out: bool = False
    seconds: float | None = None
    carried: Mapping[str, float] = field(default_factory=dict)


class Policy(ABC):
    """Sees the company's state and this year's prices and limits, and nothing of later years.

    Each replication has a policy object of its own, which may remember earlier years.
    """

    @abstractmethod
    def decide(self, state: State, terms: Terms) -> Iterable[Decision] | Choice:
        """This year's deals and contracts. Ships at their lifetime go by themselves, as do their loans."""

    def enter(self, state: State, terms: Terms) -> Iterable[str]:
        """The optional trades to enter now, before the year is sailed. Asked only while some are left."""
        return ()

    def intend(self, state: State, terms: Terms) -> Choice | None:
        """What it means to decide this year, if it knows before the sailing. Asked only under rules."""
        return None
