"""The question put to the renewal model."""

from collections.abc import Mapping
from dataclasses import dataclass, field

from optim.options import Objective, RiskLimits
from optim.user_code.rules import Rule
from scenarios.case.schema import Case
from scenarios.case.terms import Terms
from scenarios.core.state import Cohort, Decision, State
from scenarios.features.feature import Label
from scenarios.markets.tree import Node, Tree


@dataclass(frozen=True)
class Proposal:
    """What must be done today. Each entry fixes the total of one action over the cohorts that it matches.

    In an entry, an empty `ship_class` matches every class and a `built` of 0 every year, and so does
    None for `years`, `row` and `to_class`. If `complete`, nothing else is done today but what follows from
    them.
    """

    decisions: tuple[Decision, ...]
    complete: bool = True
    free_of_debt: tuple[tuple[Cohort, int, int], ...] = ()
    """For these cohorts, the least and the most ships that go with no loan being repaid for them."""
    totals: tuple[tuple[frozenset[Label], float, float], ...] = ()
    """For these sets of deals, the least and the most ships in all."""


def covers(entry: Decision, deal: Decision) -> bool:
    """Whether a proposal's entry counts this deal."""
    return (
        entry.action == deal.action
        and entry.ship_class in ("", deal.ship_class)
        and entry.built in (0, deal.built)
        and entry.years in (None, deal.years)
        and entry.row in (None, deal.row)
        and entry.to_class in (None, deal.to_class)
    )


@dataclass(frozen=True)
class Problem:
    """Plan from `state` over `tree`.

    With `operate_root` this year is still to be sailed, so the plan also says which optional trades to enter
    now; `state.cash_flow` then holds only the instalments paid. With `late_orders` an order may arrive, and
    a contract may run, after the tree's last year. `min_roce` asks for the most profit at that return or
    better. With `foresight` each scenario decides by itself. `overrides` replace today's prices and limits.
    """

    case: Case
    tree: Tree
    state: State
    objective: Objective = "profit"
    limits: RiskLimits = RiskLimits()
    proposal: Proposal | None = None
    min_roce: float | None = None
    operate_root: bool = False
    late_orders: bool = False
    foresight: bool = False
    rules: tuple[Rule, ...] = ()
    overrides: Mapping[Label, float] = field(default_factory=dict)

    @property
    def terms_today(self) -> Terms:
        return self.terms(self.tree.nodes[0])

    def terms(self, node: Node) -> Terms:
        return Terms(
            self.case, self.state.year + node.year, node.multipliers, {} if node.year else self.overrides
        )
