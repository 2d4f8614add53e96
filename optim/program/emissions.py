"""A plan's expected emissions, fuels and compliance, for each year that is sailed."""

from collections import defaultdict
from collections.abc import Iterator
from typing import Any

import numpy as np
import pandas as pd

from optim.model.fuels import BURNT, MILES
from optim.model.template import NodeModel
from optim.program.tally import Tally, Visits
from optim.solver.highs import Floats
from scenarios.case.emissions import cii_rows, tonnes_by_fuel
from scenarios.case.terms import Terms
from scenarios.features.feature import MILLION, THOUSAND
from scenarios.features.fuels import Burn
from scenarios.features.standards import attained_intensity

_COLUMNS = {
    "emissions": ["year", "co2", "carbon_cost", "ets_cost", "standards_cost"],
    "standards": ["year", "standard", "target", "intensity", "balance", "cost", "in_force"],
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
    formulation, rows = tally.formulation, defaultdict[str, list[Any]](list)
    case = formulation.problem.case
    for model, visits, means in zip(formulation.models, tally.visits, tally.means, strict=True):
        if not model.template.shape.operates:
            continue
        mean, terms = (
            dict(zip(formulation.figure_place, means, strict=True)),
            Terms(case, model.template.shape.year, {}),
        )
        burns, odds = burns_of(model, np.transpose(visits.readings)), visits.probability
        rows["emissions"].append(
            (terms.year, mean["co2"] * THOUSAND, *(0.0 - mean[c] * MILLION for c in _COSTS))
        )
        rows["standards"] += _standards(tally, terms, visits, burns)
        for fuel, tonnes in tonnes_by_fuel(case, burns).items():
            rows["fuels"].append((terms.year, fuel.name, burnt := np.sum(odds * tonnes), burnt * fuel.energy))
        if case.trades and not case.fuels:
            rows["fuels"].append((terms.year, "fuel", mean["fuel_burnt"] * THOUSAND, np.nan))
        rows["cii"] += cii_rows(terms, burns, odds)
    tables = {name: pd.DataFrame(rows[name], columns=columns) for name, columns in _COLUMNS.items()}
    return tables | {"cii": tables["cii"].astype({"built": "Int64"})}


def _standards(tally: Tally, terms: Terms, visits: Visits, burns: list[Burn]) -> Iterator[tuple[Any, ...]]:
    problem, odds = tally.formulation.problem, visits.probability
    for standard in terms.standards():
        energy, balance = np.broadcast_arrays(*terms.balance(standard, burns), odds)[:2]
        markets = {node: problem.terms(problem.tree.nodes[node]) for node in set(visits.nodes)}
        costs = [
            markets[node].standard_cost(standard, b) for node, b in zip(visits.nodes, balance, strict=True)
        ]
        in_force = odds @ [markets[node].multiplier(standard.key) > 0 for node in visits.nodes]
        target = terms.target(standard) or 0.0
        intensity = attained_intensity(target, odds @ energy, odds @ balance)
        yield terms.year, standard.name, target, intensity, odds @ balance, odds @ costs, min(in_force, 1.0)
