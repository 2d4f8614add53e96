"""The columns, rows, states and figures of one year, in millions of dollars and thousands of cargo."""

from collections.abc import Callable, Iterable, Mapping
from types import MappingProxyType
from typing import Any

import pyomo.core as pyo

from optim.errors import ModelError
from optim.model.shape import Shape
from scenarios.case.deferrals import deferrals
from scenarios.case.schema import Case
from scenarios.case.terms import Terms
from scenarios.core.errors import suggest
from scenarios.features.catalogue import ACCOUNTS, ACTIONS, END_VALUES, FIGURES, STATES
from scenarios.features.feature import MILLION, Label, Limit

Expression = Any


def figure_names(case: Case) -> list[str]:
    """What the features declare, in the order in which every node reports it. One that a node lacks is 0."""
    return [
        *ACCOUNTS,
        *(deferral.figure for deferral in deferrals(case)),
        *END_VALUES,
        *(figure.name for figure in FIGURES),
        *(f"ships:{name}" for name in case.class_named),
    ]


class Block:
    """What depends on the market enters as a symbol, so that one compiled block serves every market."""

    def __init__(self, shape: Shape) -> None:
        self.shape = shape
        self.case = shape.case
        self.usual_terms = Terms(shape.case, shape.year, {})
        self.columns: dict[Label, Expression] = {}
        self.inherited: dict[Label, Expression] = {}
        self.passed: dict[Label, Expression] = {}
        self.rows: list[tuple[Label, Expression]] = []
        self.readings: dict[Label, Expression] = {}
        """For reports alone: quantities that differ from year to year, and are the same in every market."""
        self.symbols: list[tuple[Expression, Callable[[Terms], float]]] = []
        self._figures: dict[str, Expression] = dict.fromkeys(figure_names(shape.case), 0)
        self._model = pyo.ConcreteModel()
        self._model.variables = pyo.VarList()

    @property
    def figures(self) -> Mapping[str, Expression]:
        """The expressions that objectives and reports read."""
        return MappingProxyType(self._figures)

    @property
    def investment(self) -> Expression:
        """Net, at full prices."""
        return sum(self._figures[action.cost] for action in ACTIONS.values())

    def column(self, label: Label, domain: Any = pyo.NonNegativeReals) -> Expression:
        self.columns[label] = self._new(domain)
        return self.columns[label]

    def row(self, label: Label, relation: Expression) -> None:
        self.rows.append((label, relation))

    def keep(self, limits: Iterable[Limit]) -> None:
        for limit in limits:
            if not limit.implied:
                self.row(limit.label, limit.amount <= limit.most)

    def book(self, figure: str, amount: Expression) -> None:
        """Add to an account or another figure. Income is positive."""
        if figure not in self._figures:
            raise ModelError(f"No feature declares the figure '{figure}'. {suggest(figure, self._figures)}")
        self._figures[figure] = self._figures[figure] + amount

    def inherit(self, label: Label) -> Expression:
        """A part of the state as last year left it."""
        if label.kind not in STATES:
            raise ModelError(f"No feature declares the state '{label.kind}', so it has no opening value.")
        self.inherited[label] = self._new(pyo.Reals)
        return self.inherited[label]

    def had(self, label: Label) -> Expression:
        """A part of the state that has been inherited."""
        return self.inherited[label]

    def pass_on(self, label: Label, value: Expression, domain: Any = pyo.Reals) -> None:
        """A part of the state as next year will find it. The last year passes nothing on."""
        if self.shape.decides:
            self.passed[label] = self._new(domain)
            self.row(label, self.passed[label] == value)

    def symbol(self, read: Callable[..., float | None], *arguments: Any, unit: float = 1.0) -> Expression:
        """Stands for `read(terms, *arguments) / unit` in each market."""
        self.symbols.append((self._new(pyo.Reals), lambda terms: (read(terms, *arguments) or 0.0) / unit))
        return self.symbols[-1][0]

    def money(self, read: Callable[..., float | None], *arguments: Any) -> Expression:
        return self.symbol(read, *arguments, unit=MILLION)

    def _new(self, domain: Any) -> Expression:
        variable = self._model.variables.add()
        variable.domain = domain
        return variable
