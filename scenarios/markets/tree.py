"""Scenario trees, and lattices: trees whose equal nodes are stored once."""

from collections import defaultdict
from dataclasses import dataclass, replace
from functools import cached_property

from scenarios.markets.status import Market, Multipliers


@dataclass(frozen=True)
class Node:
    """One market in one year. `children` index the tree's nodes; `probabilities` are given this node."""

    name: str
    year: int
    multipliers: Multipliers
    children: tuple[int, ...] = ()
    probabilities: tuple[float, ...] = ()
    status: float | None = None


@dataclass(frozen=True, repr=False)
class Tree:
    """Nodes in order of year, the root first. Every scenario ends in the same year.

    In a lattice several nodes share a child. No child has probability zero.
    """

    spec: str
    nodes: tuple[Node, ...]

    @property
    def years(self) -> int:
        return self.nodes[-1].year

    @cached_property
    def path_counts(self) -> list[int]:
        """For each node, the number of ways to reach it."""
        counts = [1] + [0] * (len(self.nodes) - 1)
        for index, node in enumerate(self.nodes):
            for child in node.children:
                counts[child] += counts[index]
        return counts

    @cached_property
    def reach(self) -> list[float]:
        """For each node, the probability of reaching it."""
        reach = [1.0] + [0.0] * (len(self.nodes) - 1)
        for index, node in enumerate(self.nodes):
            for child, probability in zip(node.children, node.probabilities, strict=True):
                reach[child] += reach[index] * probability
        return reach

    @property
    def scenarios(self) -> int:
        return sum(
            count for count, node in zip(self.path_counts, self.nodes, strict=True) if not node.children
        )

    @property
    def expanded_size(self) -> int:
        """The number of nodes if none were shared."""
        return sum(self.path_counts)

    @property
    def is_lattice(self) -> bool:
        return self.expanded_size > len(self.nodes)

    @property
    def follows_status(self) -> bool:
        """Whether the market status alone sets every node's multipliers."""
        return all(node.status is not None for node in self.nodes)

    def with_root(self, multipliers: Multipliers) -> "Tree":
        """The same future, seen from a different market today."""
        return Tree(self.spec, (replace(self.nodes[0], multipliers=multipliers), *self.nodes[1:]))

    def mean_path(self) -> "Tree":
        """One scenario with each year's mean multipliers."""
        names = sorted({name for node in self.nodes for name in node.multipliers})
        means: list[dict[str, float]] = [defaultdict(float) for _ in range(self.years + 1)]
        for node, reach in zip(self.nodes, self.reach, strict=True):
            for name in names:
                means[node.year][name] += reach * node.multipliers.get(name, 1.0)
        return path_tree(f"mean of {self.spec}", [dict(mean) for mean in means])

    def __repr__(self) -> str:
        kind = "lattice" if self.is_lattice else "tree"
        size = f"{self.scenarios:,} scenarios, a {kind} of {len(self.nodes):,} nodes"
        return f"<Tree '{self.spec}': {self.years} years, {size}>"


def path_tree(spec: str, years: list[Multipliers], statuses: list[float] | None = None) -> Tree:
    """One scenario, from the multipliers of year 0 on."""
    nodes = []
    for year, multipliers in enumerate(years):
        children = (year + 1,) if year + 1 < len(years) else ()
        status = statuses[year] if statuses else None
        nodes.append(Node(f"year {year}", year, multipliers, children, (1.0,) * len(children), status))
    return Tree(spec, tuple(nodes))


def status_path(spec: str, market: Market, statuses: list[float]) -> Tree:
    """One scenario, from the status of year 0 on."""
    return path_tree(spec, [market.multipliers(status) for status in statuses], statuses)


def lattice(spec: str, market: Market, status: float, bins: list[int]) -> Tree:
    """Each year's status is the midpoint of one of that year's equal bins."""
    nodes: list[Node] = []
    layer = [status]
    for year, count in enumerate([*bins, 0]):
        odds: list[list[float]] = [
            market.bin_probabilities(parent, count).tolist() if count else [] for parent in layer
        ]
        reached = [index for index in range(count) if any(row[index] > 0 for row in odds)]
        first_child = len(nodes) + len(layer)
        for parent, row in zip(layer, odds, strict=True):
            branches = {
                first_child + place: row[index] for place, index in enumerate(reached) if row[index] > 0
            }
            name = f"year {year}, status {parent:.3f}"
            multipliers = market.multipliers(parent)
            nodes.append(Node(name, year, multipliers, tuple(branches), tuple(branches.values()), parent))
        layer = [(index + 0.5) / count for index in reached]
    return Tree(spec, tuple(nodes))
