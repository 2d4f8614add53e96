"""The tree that a planning policy looks ahead on, as seen from one year's market."""

from dataclasses import dataclass
from typing import Protocol

from scenarios.case.schema import Case
from scenarios.case.terms import economy_of
from scenarios.core.state import State
from scenarios.futures.specs import tree_from
from scenarios.markets.tree import Tree, lattice


class Outlook(Protocol):
    @property
    def ends_with_simulation(self) -> bool:
        """If so, an order may arrive after the tree's last year, as the simulation counts it at sunset."""

    def tree(self, case: Case, state: State) -> Tree: ...


@dataclass(frozen=True)
class Rolling:
    """A generated tree, built anew from each year's market, and as long in the last year as in the first."""

    spec: str
    ends_with_simulation = False

    def tree(self, case: Case, state: State) -> Tree:
        return tree_from(case, self.spec, state)


@dataclass(frozen=True)
class Fixed:
    """A tree from a file: the same future, whatever the year and the status, in the year's regime."""

    future: Tree
    ends_with_simulation = False

    def tree(self, case: Case, state: State) -> Tree:
        is_written = self.future.as_written is not None
        return self.future.under(economy_of(case).regime(state.regime)) if is_written else self.future


@dataclass(frozen=True)
class ToEnd:
    """A lattice over the years that are left of the simulation."""

    bins: int
    years: int
    ends_with_simulation = True

    def tree(self, case: Case, state: State) -> Tree:
        years_left = case.settings.start_year + self.years - state.year
        economy = economy_of(case)
        return lattice("to-end", economy, economy.at(state.status, state.regime), [self.bins] * years_left)
