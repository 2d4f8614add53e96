"""A scenario tree from a table of nodes."""

import csv
from pathlib import Path

from scenarios.case.schema import Case
from scenarios.tree import Node, Tree


def read_tree(spec: str, case: Case) -> Tree:
    path = Path(spec) if Path(spec).exists() or case.source is None else case.source / spec
    rows = list(csv.DictReader(path.read_text().splitlines()))
    order = [(row, 0) for row in rows if not row["parent"]]
    nodes = []
    for row, year in order:
        children = [child for child in rows if child["parent"] == row["node"]]
        places = tuple(range(len(order), len(order) + len(children)))
        order += [(child, year + 1) for child in children]
        multipliers = {
            k: float(v) for k, v in row.items() if v and k not in ("node", "parent", "probability")
        }
        odds = tuple(float(child["probability"]) for child in children)
        nodes.append(Node(row["node"], year, multipliers, places, odds))
    return Tree(spec, tuple(nodes))
