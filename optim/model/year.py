"""What the rules of one year are written on. Money is in millions and cargo in thousands."""

from collections.abc import Callable
from dataclasses import dataclass, replace
from typing import Any, NamedTuple

import pyomo.core as pyo

from scenarios.case.schema import Case
from scenarios.case.terms import Terms, must_scrap
from scenarios.core.state import Cohort

MILLION = 1e6
THOUSAND = 1e3

Expression = Any


class Label(NamedTuple):
    """Names a variable, a row, or a part of the state. It lapses in a plan that never has its `cohort`."""

    kind: str
    cohort: Cohort | None = None
    detail: Any = None


@dataclass(frozen=True)
class Tracking:
    """The parts of the state that only some questions need. Each one makes equal states rarer."""

    dues: int = 0
    cash_floor: bool = False
    reserve_floor: bool = False
    cvar_until: int | None = None
    capital: bool = False


@dataclass(frozen=True)
class Shape:
    """All that one node's model depends on, but for its market.

    `unlisted` are owned cohorts that the case neither lists nor could have ordered.
    """

    case: Case
    year: int
    operates: bool
    decides: bool
    tracking: Tracking = Tracking()
    unlisted: frozenset[Cohort] = frozenset()

    def cohorts(self) -> list[Cohort]:
        """Every cohort that the company could own, or have on order, as this year begins."""
        case, first_year = self.case, self.case.settings.start_year
        known = {Cohort(row.ship_class, row.built) for row in case.fleet} | self.unlisted
        for ship_class in case.classes:
            if ship_class.max_newbuilds:
                deliveries = range(first_year + ship_class.lead_time, self.year + ship_class.lead_time)
                known |= {Cohort(ship_class.name, built) for built in deliveries}
        return sorted(c for c in known if self.year == first_year or not must_scrap(case, self.year - 1, c))

    def next_cohorts(self) -> list[Cohort]:
        return replace(self, year=self.year + 1).cohorts()


class Year:
    """A Pyomo block, with a label for each variable and row.

    A figure that depends on the market enters as a symbol, so that one compiled block serves every market.
    `figures` are the expressions that objectives and reports read.
    """

    def __init__(self, shape: Shape) -> None:
        self.shape = shape
        self.case = shape.case
        self.usual_terms = Terms(shape.case, shape.year, {})
        self.block = pyo.ConcreteModel()
        self.block.variables = pyo.VarList()
        self.block.symbols = pyo.VarList()
        self.block.rules = pyo.ConstraintList()
        self.variables: dict[Label, Expression] = {}
        self.inherited: dict[Label, Expression] = {}
        self.passed: dict[Label, Expression] = {}
        self.rule_labels: list[Label] = []
        self.readers: list[Callable[[Terms], float]] = []
        self.figures: dict[str, Expression] = {}

    def variable(self, label: Label, domain: Any = pyo.NonNegativeReals) -> Expression:
        self.variables[label] = self._new(domain)
        return self.variables[label]

    def inherit(self, label: Label) -> Expression:
        """A part of the state as last year left it."""
        self.inherited[label] = self._new(pyo.Reals)
        return self.inherited[label]

    def pass_on(self, label: Label, value: Expression, domain: Any = pyo.Reals) -> None:
        """A part of the state as next year will find it. The last year passes nothing on."""
        if self.shape.decides:
            self.passed[label] = self._new(domain)
            self.require(label, self.passed[label] == value)

    def require(self, label: Label, rule: Expression) -> None:
        self.block.rules.add(rule)
        self.rule_labels.append(label)

    def market(self, read: Callable[..., float | None], *arguments: Any, unit: float = 1.0) -> Expression:
        """A symbol for `read(terms, *arguments) / unit`, where `read` is a method of `Terms`."""
        self.readers.append(lambda terms: (read(terms, *arguments) or 0.0) / unit)
        return self.block.symbols.add()

    def money(self, read: Callable[..., float | None], *arguments: Any) -> Expression:
        return self.market(read, *arguments, unit=MILLION)

    def ships(self, cohort: Cohort) -> Expression:
        """Ships of the cohort that are owned or on order, before this year's decisions."""
        return self.inherited.get(Label("ships", cohort), 0)

    def _new(self, domain: Any) -> Expression:
        variable = self.block.variables.add()
        variable.domain = domain
        return variable
