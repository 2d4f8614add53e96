"""A plan's expected emissions, fuels and compliance, for each year that is sailed."""

from collections import defaultdict
from collections.abc import Callable, Iterator
from typing import Any

import numpy as np
import pandas as pd

from optim.model.fuels import BURNT, MILES
from optim.model.template import NodeModel
from optim.program.tally import Tally
from optim.solver.highs import Floats
from scenarios.case.emissions import cii_rows, fuel_premium, tonnes_by_fuel
from scenarios.case.terms import Terms
from scenarios.features.feature import MILLION, THOUSAND
from scenarios.features.fuels import Burn, fuels_in_use
from scenarios.features.standards import attained_intensity

_COLUMNS = {
    "emissions": ["year", "co2", "carbon_cost", "ets_cost", "standards_cost", "fuel_premium"],
    "standards": [
        "year",
        "standard",
        "target",
        "intensity",
        "balance",
        "cost",
        "in_force",
        "balance_in_force",
    ],
    "fuels": ["year", "fuel", "tonnes", "energy"],
    "cii": ["year", "class", "built", "miles", "attained", "required", "rating", "worst_rating"],
}
_COSTS = ("carbon", "ets", "standards")


def burns_of(model: NodeModel, readings: Floats) -> list[Burn]:
    """From one node's readings, or from a row for each reading and a column for each visit."""
    tonnes: dict[Any, dict[Any, Floats]] = defaultdict(dict)
    for label, amount in zip(model.readings, readings, strict=True):
        if label.kind == BURNT:
            tonnes[label.detail[0], label.cohort][label.detail[1]] = np.maximum(amount, 0.0)
    return [
        Burn(label.detail, label.cohort, tonnes[label.detail, label.cohort], miles)
        for label, miles in zip(model.readings, readings, strict=True)
        if label.kind == MILES
    ]


def emission_tables(tally: Tally) -> dict[str, Any]:
    """By the names that they have in a plan."""
    rows = defaultdict[str, list[Any]](list)
    for depth, model in enumerate(tally.formulation.models):
        if model.template.shape.operates:
            year = _SailedYear(tally, depth)
            for name, more in zip(
                _COLUMNS, (year.costs(), year.standards(), year.fuels(), year.cii()), strict=True
            ):
                rows[name] += more
    tables = {name: pd.DataFrame(rows[name], columns=columns) for name, columns in _COLUMNS.items()}
    return tables | {"cii": tables["cii"].astype({"built": "Int64"})}


class _SailedYear:
    """Each burn holds a figure for each of the year's visits."""

    def __init__(self, tally: Tally, depth: int) -> None:
        formulation, visits = tally.formulation, tally.visits[depth]
        self._problem, self._nodes, self._odds = formulation.problem, visits.nodes, visits.probability
        self._terms = Terms(self._problem.case, self._problem.state.year + depth, {})
        self._mean = dict(zip(formulation.figure_place, tally.means[depth], strict=True))
        self._burns = burns_of(formulation.models[depth], np.transpose(visits.readings))

    def costs(self) -> Iterator[tuple[Any, ...]]:
        case, paid = self._problem.case, (0.0 - self._mean[account] * MILLION for account in _COSTS)
        prices = {fuel: self._by_visit(Terms.fuel_price, fuel) for fuel in fuels_in_use(case)}
        premium = self._expected(fuel_premium(case, self._burns, prices.__getitem__))
        yield self._terms.year, self._mean["co2"] * THOUSAND, *paid, premium

    def standards(self) -> Iterator[tuple[Any, ...]]:
        for standard in self._terms.standards():
            energy, balance = self._terms.balance(standard, self._burns)
            prices = (self._by_visit(Terms.standard_price, standard, side) for side in (-1.0, 1.0))
            cost = 0.0 - self._expected(balance * np.where(balance < 0, *prices))
            applies = self._by_visit(Terms.multiplier, standard.key) > 0
            in_force = min(self._expected(applies), 1.0)
            if_in_force = self._expected(applies * balance) / in_force if in_force else np.nan
            target, mean = self._terms.target(standard) or 0.0, self._expected(balance)
            intensity = attained_intensity(target, self._expected(energy), mean)
            yield self._terms.year, standard.name, target, intensity, mean, cost, in_force, if_in_force

    def fuels(self) -> Iterator[tuple[Any, ...]]:
        case = self._problem.case
        for fuel, tonnes in tonnes_by_fuel(case, self._burns).items():
            yield self._terms.year, fuel.name, self._expected(tonnes), self._expected(tonnes) * fuel.energy
        if case.trades and not case.fuels:
            yield self._terms.year, "fuel", self._mean["fuel_burnt"] * THOUSAND, np.nan

    def cii(self) -> Iterator[dict[str, Any]]:
        return cii_rows(self._terms, self._burns, self._odds)

    def _expected(self, figure: Any) -> float:
        return float(np.sum(self._odds * figure))

    def _by_visit(self, read: Callable[..., float], *arguments: Any) -> Floats:
        problem = self._problem
        by_node = {
            node: read(problem.terms(problem.tree.nodes[node]), *arguments) for node in set(self._nodes)
        }
        return np.array([by_node[node] for node in self._nodes])
