"""What a policy is trained on."""

import hashlib
from dataclasses import dataclass
from functools import lru_cache
from typing import Any

from optim.options import RiskLimits
from optim.program.formulation import Formulation
from optim.program.problem import Problem
from optim.user_code.rules import Rule
from scenarios.case.schema import Case, opening_state
from scenarios.case.terms import economy_of
from scenarios.core.errors import Fault, InputError
from scenarios.core.limits import MAX_PASSES, MAX_POINTS, MAX_YEARS
from scenarios.features.feature import MILLION
from scenarios.markets.grid import MarketGrid
from scenarios.markets.tree import market_path

POINTS = 21


@dataclass(frozen=True)
class Course:
    """`points` are the statuses of the grid. With no number of `passes`, training ends as it gains little."""

    case: Case
    years: int
    rules: tuple[Rule, ...] = ()
    limits: RiskLimits = RiskLimits()
    points: int = POINTS
    passes: int | None = None

    def __post_init__(self) -> None:
        sizes = [("years", self.years, 1, MAX_YEARS), ("points", self.points, 2, MAX_POINTS)]
        sizes += [] if self.passes is None else [("passes", self.passes, 1, MAX_PASSES)]
        for name, size, least, most in sizes:
            if not (isinstance(size, int) and least <= size <= most):
                message = f"A policy cannot be trained with {name} = {size!r}."
                raise InputError(Fault(message, f"Give a whole number from {least} to {most:,}."))

    @property
    def calendar(self) -> range:
        """The years that decide."""
        return range(self.case.settings.start_year, self.case.settings.start_year + self.years)

    @property
    def dearest_ship(self) -> float:
        """Its price in millions, as a scale for other sums."""
        return max(each.newbuild_price for each in self.case.classes) / MILLION or 1.0

    @property
    def choices(self) -> dict[str, Any]:
        """As plain data, all but the case and the rules."""
        floors = {str(kind): float(floor) for kind, floor in self.limits.floors.items()}
        return {"years": self.years, "points": self.points, "passes": self.passes, **floors}

    @property
    def key(self) -> str:
        """Equal for courses that differ at most in the code of their rules."""
        known = (self.case.fingerprint, [rule.name for rule in self.rules], sorted(self.choices.items()))
        return hashlib.sha256(repr(known).encode()).hexdigest()[:16]

    def grid(self) -> MarketGrid:
        return MarketGrid(economy_of(self.case), self.points)

    def formulation(self) -> Formulation:
        """Node t is year t. As in a simulation, an order may arrive after the last year."""
        return _formulation(self.case, self.years, self.rules, self.limits)


@lru_cache(maxsize=4)
def _formulation(case: Case, years: int, rules: tuple[Rule, ...], limits: RiskLimits) -> Formulation:
    """Every replication of a trained policy asks for it."""
    tree = market_path("trained", [economy_of(case).today] * (years + 1))
    return Formulation(Problem(case, tree, opening_state(case), limits=limits, late_orders=True, rules=rules))
