"""Some of a tree's scenarios, where there are too many to follow them all."""

import numpy as np

from scenarios.markets.tree import Node, Tree

Path = tuple[int, ...]
"""The index of a scenario's node in each year."""


def sample_paths(tree: Tree, count: int, random: np.random.Generator) -> list[Path]:
    """A Latin hypercube: each scenario has the tree's own odds, and together they spread over every year."""
    paths: list[Path] = [(0,)] * count
    for _ in range(tree.years):
        shares = (random.permutation(count) + random.random(count)) / count
        paths = [
            (*path, _child(tree.nodes[path[-1]], share)) for path, share in zip(paths, shares, strict=True)
        ]
    return paths


def _child(node: Node, share: float) -> int:
    return node.children[int(np.searchsorted(np.cumsum(node.probabilities[:-1]), share, side="right"))]
