"""Scenario trees, and lattices: trees whose equal nodes are stored once."""

from collections import defaultdict
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, field, replace
from functools import cached_property
from itertools import count, islice

from scenarios.markets.process import Economy, GivenPath, MarketProcess, MarketState, StatusProcess
from scenarios.markets.regimes import Regime
from scenarios.markets.status import Multipliers


@dataclass(frozen=True)
class Node:
    """One market in one year. `children` index the tree's nodes; `probabilities` are given this node."""

    name: str
    year: int
    multipliers: Multipliers
    children: tuple[int, ...] = ()
    probabilities: tuple[float, ...] = ()
    status: float | None = None
    regime: str | None = None
    has_factors: bool = False


@dataclass(frozen=True, repr=False)
class Tree:
    """Nodes in order of year, the root first. Every scenario ends in the same year.

    In a lattice several nodes share a child. No child has probability zero.
    """

    spec: str
    nodes: tuple[Node, ...]
    as_written: "Tree | None" = field(default=None, compare=False)
    """For a tree that keeps one regime throughout: the same without it."""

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
            paths for paths, node in zip(self.path_counts, self.nodes, strict=True) if not node.children
        )

    @cached_property
    def expanded_size(self) -> int:
        """The number of nodes if none were shared."""
        return sum(self.path_counts)

    @property
    def is_lattice(self) -> bool:
        return self.expanded_size > len(self.nodes)

    @property
    def is_long(self) -> bool:
        """Whether it was asked for as `long:…`, to be valued on a sample of its scenarios."""
        return self.is_lattice and "long" in self.spec.lower().partition(":")[0]

    @property
    def follows_status(self) -> bool:
        """Whether the market status and the regime alone set every node's multipliers."""
        return all(node.status is not None and not node.has_factors for node in self.nodes)

    @property
    def shows_status(self) -> bool:
        """Whether it follows the status, or draws it among other factors."""
        statuses = {node.status for node in self.nodes}
        return self.follows_status or (len(statuses) > 1 and None not in statuses)

    def with_root(self, multipliers: Multipliers) -> "Tree":
        """The same future, seen from a different market today."""
        return Tree(self.spec, (replace(self.nodes[0], multipliers=multipliers), *self.nodes[1:]))

    def scaled_after_today(self, names: Sequence[str], factor: float) -> "Tree":
        """The same market today, with these multipliers times `factor` in every later year."""

        def scaled(node: Node) -> Node:
            moved = {name: node.multipliers.get(name, 1.0) * factor for name in names}
            return replace(node, multipliers={**node.multipliers, **moved})

        return Tree(self.spec, (self.nodes[0], *map(scaled, self.nodes[1:])))

    def under(self, regime: Regime | None) -> "Tree":
        """With this regime at every node, in place of the one that it was put under before."""
        if regime is None:
            return self
        plain = self.as_written or self
        nodes = (
            replace(node, multipliers=regime.applied_to(node.multipliers), regime=regime.name)
            for node in plain.nodes
        )
        return Tree(self.spec, tuple(nodes), plain)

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
        return f"<Tree '{self.spec}': {self.years} year{'s' * (self.years != 1)}, {size}>"


def grow_tree(spec: str, process: MarketProcess, years: int) -> Tree:
    """The process's branches, year by year. Where it recombines, a year's nodes are in order of status."""
    nodes: list[Node] = []
    layer = [process.today]
    for year in range(years + 1):
        branches = [process.branches(market, year + 1) if year < years else () for market in layer]
        following = [market for own in branches for market, _ in own]
        first_child = len(nodes) + len(layer)
        places: Iterator[int] = count(first_child)
        if process.recombines:
            merged = dict(sorted({_place(market): market for market in following}.items()))
            place_of = dict(zip(merged, places, strict=False))
            places, following = iter([place_of[_place(market)] for market in following]), [*merged.values()]
        for number, (market, own) in enumerate(zip(layer, branches, strict=True), 1):
            name = f"year {year}, scenario {number}" if len(layer) > 1 else f"year {year}"
            name = f"year {year}, status {market.status:.3f}" if process.recombines else name
            name += f", {market.regime}" if market.regime else ""
            children, odds = tuple(islice(places, len(own))), tuple(chance for _, chance in own)
            multipliers, status, factors, regime = market
            nodes.append(Node(name, year, multipliers, children, odds, status, regime, bool(factors)))
        layer = following
    return Tree(spec, tuple(nodes))


def path_tree(spec: str, years: list[Multipliers]) -> Tree:
    """One scenario, from the multipliers of year 0 on."""
    return market_path(spec, list(map(MarketState, years)))


def market_path(spec: str, markets: Sequence[MarketState]) -> Tree:
    """One scenario, from the market of year 0 on."""
    return grow_tree(spec, GivenPath(markets), len(markets) - 1)


def lattice(spec: str, economy: Economy, today: MarketState, bins: list[int]) -> Tree:
    """Each year's status is the midpoint of one of that year's equal bins."""
    return grow_tree(spec, StatusProcess(economy, today, bins), len(bins))


def _place(market: MarketState) -> tuple[str, float]:
    return market.regime or "", market.status or 0.0
