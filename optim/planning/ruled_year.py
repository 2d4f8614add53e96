"""One simulated year under the user's rules: sailed within them, then settled with the deals as made."""

from collections.abc import Iterable, Mapping
from dataclasses import replace
from itertools import product
from typing import NamedTuple

import numpy as np

from optim.errors import InfeasibleError
from optim.model.year import CARRIED, RULE
from optim.planning.operations import operations_of, require_service
from optim.program.formulation import Formulation, Goal
from optim.program.problem import Problem
from optim.program.results import Operations
from optim.program.stack import NO_PARENT, Place, Stack
from optim.solver.highs import Floats, Solver
from optim.user_code.rules import Rule
from scenarios.case.terms import Terms
from scenarios.core.state import Decision, State
from scenarios.features.catalogue import DEALS, is_incidental
from scenarios.features.feature import MILLION, label_of
from scenarios.markets.tree import path_tree

Fixed = dict[int, float]
"""Values for some columns."""
_DIGITS = 9
"""Of a state, so that an empty one does not show the solver's noise."""
_LEEWAYS = (1e-7, 1e-5)
"""Fixed values come from a solve that kept its rows only to 1e-6, so they may need the wider one."""


class Settlement(NamedTuple):
    """Each rule's cash, a cost being negative, and the rules' states at the end of the year."""

    accounts: dict[str, float]
    carried: dict[str, float]


class RuledYear:
    """`state` is the company as the year begins.

    A year that neither policy nor plan steers is made the most of.
    """

    def __init__(
        self, terms: Terms, state: State, rules: tuple[Rule, ...], *, sails: bool, decides: bool
    ) -> None:
        tree = path_tree("one year", [terms.multipliers] * (1 + decides))
        problem = Problem(terms.case, tree, state, operate_root=sails, late_orders=True, rules=rules)
        self._terms, self._formulation = terms, Formulation(problem, may_enter=False)
        self._stack = Stack(self._formulation, [Place(0, NO_PARENT, 1.0)])
        self._program, self._model = self._stack.program(Goal()), self._formulation.models[0]
        self._own = self._model.own_columns()
        self._sailed: Fixed = {}

    def sail(self, intended: Iterable[Decision] | None, aims: Mapping[str, float]) -> Operations:
        """At its best, with room for the `intended` deals and ending at the `aims`, where that can be.

        With no intent, it counts on no deal that the policy may not make.
        """
        deals = self._deals(self._forced() if intended is None else intended)
        values = self._solve(deals | self._aims(aims), deals, {})
        if values is None:
            state = self._formulation.problem.state
            require_service(self._terms, state)
            raise InfeasibleError(f"The trades cannot be served in {state.year} within {self.broken({})}.")
        self._sailed = {at: values[at] for at, label in self._own if label.kind not in (RULE, *DEALS)}
        return operations_of(self._stack, values)

    def settle(self, decisions: Iterable[Decision], aims: Mapping[str, float]) -> Settlement | str:
        """The names of the rules that the decisions break, if they do."""
        done = self._sailed | self._deals(decisions)
        values = self._solve(done | self._aims(aims), done)
        if values is None:
            return self.broken(done)
        figures = dict(
            zip(self._formulation.figure_place, self._stack.figures(values)[0].tolist(), strict=True)
        )
        return Settlement(
            {name: figures[f"{RULE}:{name}"] * MILLION for name in self._model.template.charging},
            {
                name: round(figures[f"{CARRIED}:{name}"] / state.unit, _DIGITS) * state.unit + 0.0
                for name, state in self._formulation.carried.items()
            },
        )

    def broken(self, done: Fixed) -> str:
        """The rule without whose rows the year could be done, or else all of them."""
        rules = [rule.name for rule in self._formulation.problem.rules]
        for name in rules:
            rows = [
                at
                for at, label in enumerate(self._model.rows)
                if label.kind == RULE and label.detail[0] == name
            ]
            if rows and self._solve(done, without_rows=rows) is not None:
                return f"the rule '{name}'"
        return f"the rule{'s' * (len(rules) > 1)} {', '.join(map(repr, rules))}"

    def _forced(self) -> list[Decision]:
        fleet = self._formulation.problem.state.fleet.items()
        return [Decision(action, *c, ships) for c, ships in fleet if (action := self._terms.forced(c))]

    def _deals(self, decisions: Iterable[Decision]) -> Fixed:
        """Repayments are left open unless some are given, since they follow from the other deals."""
        counts = {label_of(decision): decision.count for decision in decisions}
        given = {label.kind for label in counts}
        kinds = [kind for kind in DEALS if kind in given or not is_incidental(kind)]
        return {at: counts.get(label, 0) for at, label in self._own if label.kind in kinds}

    def _aims(self, aims: Mapping[str, float]) -> Fixed:
        first, units = self._model.inherited, self._formulation.carried
        passed = enumerate(self._model.columns[first : first + self._model.passed], first)
        return {
            at: aims[s.detail] / units[s.detail].unit
            for at, s in passed
            if s.kind == CARRIED and s.detail in aims
        }

    def _solve(self, *tries: Fixed, without_rows: list[int] | None = None) -> Floats | None:
        """The best solution with the first of these sets of values that allows one."""
        program = self._program
        row_lower, row_upper = program.row_lower.copy(), program.row_upper.copy()
        row_lower[without_rows or []], row_upper[without_rows or []] = -np.inf, np.inf
        for fixed, share in product(tries, _LEEWAYS):
            lower, upper, columns = program.lower.copy(), program.upper.copy(), list(fixed)
            values = np.maximum([fixed[column] for column in columns], lower[columns])
            leeway = share * np.maximum(np.abs(values), 1.0) * ~program.integer[columns]
            lower[columns], upper[columns] = np.maximum(lower[columns], values - leeway), values + leeway
            pinned = replace(program, lower=lower, upper=upper, row_lower=row_lower, row_upper=row_upper)
            if (found := Solver(pinned).solve_mip().values) is not None:
                return found
        return None
