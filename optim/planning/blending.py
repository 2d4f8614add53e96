"""The best fuels for voyages that are settled, by the same rows that the plans use."""

from collections.abc import Callable, Sequence
from dataclasses import replace
from typing import Any

import pyomo.core as pyo

from optim.errors import SolverError
from optim.model import cii, ets, fuels, standards
from optim.model.ratings import least_co2
from optim.model.shape import Shape
from optim.model.year import Year
from optim.solver.highs import Solver
from optim.solver.standard_form import compile_model
from scenarios.case.terms import Terms
from scenarios.features.catalogue import ACCOUNTS
from scenarios.features.feature import THOUSAND
from scenarios.features.fuels import Burn


class _KnownYear(Year):
    """In one market, whose figures are plain numbers."""

    def __init__(self, terms: Terms) -> None:
        super().__init__(Shape(terms.case, terms.year, operates=True, decides=False))
        self._terms = terms

    def symbol(self, read: Callable[..., float | None], *arguments: Any, unit: float = 1.0) -> float:
        return (read(self._terms, *arguments) or 0.0) / unit

    def solve(self) -> None:
        """Give each column the value that earns most."""
        model = self._model
        model.rows = pyo.Constraint(range(len(self.rows)), rule=lambda _, number: self.rows[number][1])
        model.profit = pyo.Objective(expr=sum(self.figures[name] for name in ACCOUNTS), sense=pyo.maximize)
        program, variables = compile_model(model)
        if (solver := Solver(program)).solve_lp() is None:
            raise SolverError(f"No blend of fuels was found for the voyages of {self._terms.year}.")
        for variable, value in zip(variables, solver.values(), strict=True):
            variable.value = max(float(value), 0.0)


def best_blends(terms: Terms, needs: Sequence[Burn]) -> list[Burn]:
    """`needs` are in each class's first fuel. A ship keeps the CII rating wherever some blend lets it."""
    year = _KnownYear(terms)
    year.burns = [fuels.blend(year, _scaled(need, 1 / THOUSAND)) for need in needs]
    if not year.columns:
        return list(needs)
    for need, burn in zip(needs, year.burns, strict=True):
        allowed = terms.co2_allowed_a_mile(need.ship_class)
        has_choice = any(map(pyo.is_potentially_variable, burn.tonnes.values()))
        if (
            has_choice
            and allowed
            and least_co2(terms.case, need.ship_class, sum(need.tonnes.values())) <= allowed * need.miles
        ):
            cii.keep_rating(year, burn)
    for write in (fuels.pay_for_fuel, ets.write, standards.write):
        write(year)
    year.solve()
    return [_scaled(burn, THOUSAND) for burn in year.burns]


def _scaled(burn: Burn, factor: float) -> Burn:
    tonnes = {what: factor * pyo.value(amount) for what, amount in burn.tonnes.items()}
    return replace(burn, tonnes=tonnes, miles=factor * burn.miles)
