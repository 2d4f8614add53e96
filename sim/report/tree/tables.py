"""A tree in figures and words."""

from dataclasses import asdict, replace
from functools import partial
from typing import Any

import numpy as np
import pandas as pd

from scenarios.case.schema import Case
from scenarios.case.terms import Terms
from scenarios.core.errors import Fault, InputError, suggest
from scenarios.futures.fan_fit import fan_fit
from scenarios.markets.factors import STATUS
from scenarios.markets.tree import Node, Tree
from sim.output.formats import Columns, Table, number, plural, tabulate, whole


def with_trends(case: Case, tree: Tree) -> Tree:
    """The multipliers as a plan meets them. A tree holds them without, as it may serve in any year."""
    trended = [name for row in case.trends for name in row.multipliers]

    def shown(node: Node) -> Node:
        terms = Terms(case, case.settings.start_year + node.year, node.multipliers)
        return replace(
            node, multipliers={name: terms.multiplier(name) for name in (*node.multipliers, *trended)}
        )

    return Tree(tree.spec, tuple(map(shown, tree.nodes))) if trended else tree


def quantities(tree: Tree) -> list[str]:
    """The market status if the tree follows or draws it, then the multipliers, those that vary first."""
    names = list(dict.fromkeys(name for node in tree.nodes for name in node.multipliers))
    names.sort(key=lambda name: not np.ptp(levels(tree, name)))
    return [STATUS, *names] if tree.shows_status else names or ["demand"]


def choose_quantity(tree: Tree, name: str | None) -> str:
    """The quantity that the user named, or else the first."""
    known = quantities(tree)
    if name is not None and name not in known:
        raise InputError(Fault(f"The tree '{tree.spec}' has no '{name}'.", suggest(name, known)))
    return name or known[0]


def levels(tree: Tree, quantity: str) -> np.ndarray:
    """One quantity at every node."""
    if quantity == STATUS:
        return np.array([node.status for node in tree.nodes], dtype=float)
    return np.array([node.multipliers.get(quantity, 1.0) for node in tree.nodes])


def node_frame(tree: Tree, start_year: int) -> pd.DataFrame:
    """A row for each node, with the probability of reaching it."""
    columns = {
        "node": [node.name for node in tree.nodes],
        "year": [start_year + node.year for node in tree.nodes],
    }
    figures = {quantity: levels(tree, quantity) for quantity in quantities(tree)}
    return pd.DataFrame({**columns, "probability": tree.reach, **figures})


def branch_frame(tree: Tree) -> pd.DataFrame:
    """A row for each branch, with its probability given the parent."""
    branches = [
        (node.name, tree.nodes[child].name, probability)
        for node in tree.nodes
        for child, probability in zip(node.children, node.probabilities, strict=True)
    ]
    return pd.DataFrame(branches, columns=["parent", "node", "probability"])


def year_frame(tree: Tree, start_year: int, quantity: str) -> pd.DataFrame:
    """Each year's size, and the distribution of one quantity in it."""
    years = np.array([node.year for node in tree.nodes])
    figures, reach = levels(tree, quantity), np.array(tree.reach)
    rows = []
    for year in range(tree.years + 1):
        (nodes,) = np.nonzero(years == year)
        mean = np.average(figures[nodes], weights=reach[nodes])
        deviation = np.sqrt(np.average((figures[nodes] - mean) ** 2, weights=reach[nodes]))
        size = {
            "year": start_year + year,
            "nodes": len(nodes),
            "paths": sum(tree.path_counts[n] for n in nodes),
        }
        spread = {
            "mean": mean,
            "deviation": deviation,
            "lowest": figures[nodes].min(),
            "highest": figures[nodes].max(),
        }
        rows.append(size | spread)
    return pd.DataFrame(rows)


def year_table(tree: Tree, start_year: int, quantity: str) -> Table:
    level = partial(number, decimals=3)
    columns: Columns = {"year": ("Year", str), "nodes": ("Nodes", whole)}
    if tree.is_lattice:
        columns["paths"] = ("Paths", "{:,}".format)
    columns |= {"mean": ("Mean", level), "deviation": ("Std dev", level)}
    columns |= {"lowest": ("Lowest", level), "highest": ("Highest", level)}
    return tabulate(year_frame(tree, start_year, quantity), columns, f"{quantity_title(quantity)} by year")


def quantity_title(quantity: str) -> str:
    return "Market status" if quantity == STATUS else f"Multiplier on {quantity}"


def describe(case: Case, tree: Tree) -> str:
    text = f"'{tree.spec}' looks {plural(tree.years, 'year')} ahead with {plural(tree.scenarios, 'scenario')}"
    if tree.is_lattice:
        text += f". It is a lattice: {len(tree.nodes):,} nodes stand for a tree of {tree.expanded_size:,}."
    else:
        text += f" and {plural(len(tree.nodes), 'node')}."
    fit = fan_fit(case, tree.spec)
    return f"{text} {fit.summary}" if fit else text


def tree_fields(case: Case, tree: Tree, quantity: str) -> dict[str, Any]:
    """The object of `--json`."""
    fit = fan_fit(case, tree.spec)
    return {
        "tree": tree.spec,
        "years": tree.years,
        "scenarios": tree.scenarios,
        "nodes": len(tree.nodes),
        "expanded_nodes": tree.expanded_size,
        "lattice": tree.is_lattice,
        "quantity": quantity,
        "by_year": year_frame(tree, case.settings.start_year, quantity).to_dict(orient="records"),
        "fan_fit": fit and asdict(fit),
    }
