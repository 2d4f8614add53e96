"""A scenario tree from a table of nodes."""

import math
from collections import defaultdict
from itertools import islice

from scenarios.case.schema import Case
from scenarios.core.errors import Fault
from scenarios.core.limits import MAX_FAULTS, MAX_ODDS_MISS, MAX_TREE_YEARS
from scenarios.features.catalogue import multiplier_names
from scenarios.futures.lookup import find_table
from scenarios.markets.tree import Node, Tree
from scenarios.tables.columns import Column, multiplier_column
from scenarios.tables.names import Names
from scenarios.tables.rows import Row, Rows, read_rows
from scenarios.tables.source import Source
from scenarios.tables.spelling import listed, quoted

NODE_COLUMNS = (
    Column("node", "node", "text", note="Name of the node.", required=True),
    Column("parent", "parent", "text", note="The node a year earlier; empty for the root.", required=True),
    Column("probability", "probability", "number", "share", "Given the parent.", required=True),
)
_REMARKS = (
    Column("year", "year", "text"),
    Column("stage", "stage", "text"),
    Column("scenario", "scenario", "text"),
)


def tree_columns(case: Case) -> list[Column]:
    note = "A factor on the case's figures; 1 if empty."
    factors = [multiplier_column(name, note) for name in multiplier_names(case)]
    return [*NODE_COLUMNS, *factors]


def read_tree(spec: str, case: Case) -> Tree:
    """The tree in the file or sheet `spec`. A branch of probability 0 is checked, and then left out."""
    source, table = find_table(spec, case, "tree")
    read = read_rows(source, table, [*tree_columns(case), *_REMARKS], strict=True)
    nodes = _NodeTable(source, read, multiplier_names(case))
    nodes.check_cells()
    if read.whole and all("node" in row.values and "parent" not in row.unread for row in read.rows):
        nodes.check_shape()
    source.raise_faults()
    return Tree(spec, nodes.in_order())


class _NodeTable:
    def __init__(self, source: Source, read: Rows, multipliers: list[str]) -> None:
        self.source, self.read, self.multipliers = source, read, set(multipliers)
        self.named: dict[str, Row] = {}
        self.children: dict[str | None, list[str]] = defaultdict(list)

    def fault(self, row: Row, column: str, message: str, remedy: str = "") -> None:
        heading = self.read.headings.get((column, None), column)
        self.source.faults.append(Fault(message, remedy, self.read.file, row.number, heading))

    def check_cells(self) -> None:
        for row in self.read.rows:
            needed = ("node", "probability") if "parent" in row.values else ("node",)
            for column in needed:
                if column not in {*row.values, *row.unread} and (column, None) in self.read.headings:
                    self.fault(row, column, "A value is needed here.")
            for column, value in row.values.items():
                if column == "probability" and not 0 <= value <= 1:
                    self.fault(row, column, f"It is {value:g}, but must be from 0 to 1.")
                elif column in self.multipliers and not 0 <= value < math.inf:
                    self.fault(
                        row, column, f"It is {value:g}, but must be finite and at least 0.", "1 is no change."
                    )

    def check_shape(self) -> None:
        if not self._link():
            return
        roots = self.children[None]
        if len(roots) != 1:
            found = f"{len(roots)} nodes have none: {listed([quoted(root) for root in roots])}"
            message = (
                f"Exactly one node, the root, must have no parent, but {found if roots else 'there is none'}."
            )
            self.source.faults.append(Fault(message, "", self.read.file, column="parent"))
            return
        years = {roots[0]: 0}
        queue = list(roots)
        for name in queue:
            years |= dict.fromkeys(self.children[name], years[name] + 1)
            queue += self.children[name]
        if lost := [name for name in self.named if name not in years]:
            message = f"The parents of {listed([quoted(name) for name in lost])} form a cycle."
            self.fault(self.named[lost[0]], "parent", message, "Every node must lead back to the root.")
        else:
            self._check_depth(years)
            self._check_probabilities(roots[0])

    def _link(self) -> bool:
        """Fill `named` and `children`, and say whether every name was sound."""
        before = len(self.source.faults)
        for row in self.read.rows:
            first = self.named.setdefault(row.values["node"], row)
            if first is not row:
                self.fault(
                    row, "node", f"{quoted(row.values['node'])} is listed twice, first in row {first.number}."
                )
        names, orphans = Names(self.named), []
        for name, row in self.named.items():
            parent = row.values.get("parent")
            if parent is None or (parent := names.find(parent)):
                self.children[parent].append(name)
            else:
                orphans.append(row)
        for row in orphans[: MAX_FAULTS + 1]:
            parent = row.values["parent"]
            self.fault(row, "parent", f"There is no node {quoted(parent)}.", names.suggest(parent))
        return len(self.source.faults) == before

    def _check_depth(self, years: dict[str, int]) -> None:
        last = max(years.values())
        if not 1 <= last <= MAX_TREE_YEARS:
            message = f"The tree has {last:,} years after its root, and the limit is 1 to {MAX_TREE_YEARS}."
            self.source.faults.append(Fault(message, "", self.read.file))
        early = (name for name, year in years.items() if year < last and not self.children[name])
        for name in islice(early, MAX_FAULTS + 1):
            message = (
                f"The scenario through {quoted(name)} ends in year {years[name]}, and others in year {last}."
            )
            self.fault(self.named[name], "node", message, "Every scenario must end in the same year.")

    def _check_probabilities(self, root: str) -> None:
        if self.named[root].values.get("probability", 1) != 1:
            self.fault(self.named[root], "probability", "The root's probability must be 1.")
        for name in self.named:
            odds = [self.named[child].values.get("probability") for child in self.children[name]]
            if odds and None not in odds and abs((total := sum(filter(None, odds))) - 1) > MAX_ODDS_MISS:
                message = f"The probabilities of the children of {quoted(name)} sum to {total:.6g}, not 1."
                first = self.named[self.children[name][0]]
                self.fault(first, "probability", message, "Each is the chance given the parent.")

    def in_order(self) -> tuple[Node, ...]:
        queue = [(self.children[None][0], 0)]
        nodes = []
        for name, year in queue:
            odds = {child: self.named[child].values["probability"] for child in self.children[name]}
            odds = {child: chance for child, chance in odds.items() if chance > 0}
            total = math.fsum(odds.values())
            places = tuple(range(len(queue), len(queue) + len(odds)))
            queue += [(child, year + 1) for child in odds]
            multipliers = {
                key: value for key, value in self.named[name].values.items() if key in self.multipliers
            }
            nodes.append(
                Node(name, year, multipliers, places, tuple(chance / total for chance in odds.values()))
            )
        return tuple(nodes)
