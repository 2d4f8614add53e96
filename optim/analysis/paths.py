"""The scenarios of a tree one by one: all of them, or a sample and the mean that it estimates."""

from collections.abc import Sequence
from dataclasses import dataclass, replace

import numpy as np
from numpy.typing import ArrayLike, NDArray
from scipy.special import stdtrit

from scenarios.core.intervals import CONFIDENCE
from scenarios.markets.sampling import Path
from scenarios.markets.tree import Tree

Array = NDArray[np.float64]

_OBSERVATIONS_PER_CONTROL = 8


def all_paths(tree: Tree) -> dict[Path, float]:
    """Every scenario and its probability."""
    paths: dict[Path, float] = {(0,): 1.0}
    for _ in range(tree.years):
        paths = {
            (*path, child): reach * odds
            for path, reach in paths.items()
            for child, odds in zip(
                tree.nodes[path[-1]].children, tree.nodes[path[-1]].probabilities, strict=True
            )
        }
    return paths


def tree_of(tree: Tree, paths: Sequence[Path]) -> Tree:
    """These scenarios, equally likely, sharing only the root."""
    count = len(paths)
    nodes = [replace(tree.nodes[0], children=tuple(range(1, count + 1)), probabilities=(1 / count,) * count)]
    for year in range(1, tree.years + 1):
        for path in paths:
            children = (len(nodes) + count,) if year < tree.years else ()
            nodes.append(
                replace(tree.nodes[path[year]], children=children, probabilities=(1.0,) * len(children))
            )
    return Tree(tree.spec, tuple(nodes))


def luck(tree: Tree, batches: Sequence[Sequence[Path]]) -> Array:
    """For each batch, how far its multipliers and their squares lie from the tree's own means, by year."""
    names = sorted({name for node in tree.nodes for name in node.multipliers})
    levels = np.array([[node.multipliers.get(name, 1.0) for name in names] for node in tree.nodes])
    years, reach = np.array([node.year for node in tree.nodes]), np.array(tree.reach)

    def centred(figures: Array) -> Array:
        means = np.zeros((tree.years + 1, len(names)))
        np.add.at(means, years, reach[:, np.newaxis] * figures)
        return figures - means[years]

    offsets = centred(levels)
    features = np.hstack([offsets, centred(offsets**2)])
    return (
        features[np.array(batches)].mean(axis=1).reshape(len(batches), features.shape[1] * (tree.years + 1))
    )


@dataclass(frozen=True)
class Average:
    """How values, one for each scenario or batch, give the tree's mean. Only a sample has a `design`."""

    weights: Array
    design: Array | None = None

    @classmethod
    def of_sample(cls, controls: Array) -> "Average":
        """For independent draws, given figures of each whose true mean is 0.

        Most of the spread between scenarios is the luck of the market. A regression on the controls' leading
        components takes that out (control variates), and its intercept is the estimate.
        """
        count = len(controls)
        _, sizes, directions = np.linalg.svd(controls - controls.mean(axis=0), full_matrices=False)
        used = min(int((sizes > 1e-8).sum()), count // _OBSERVATIONS_PER_CONTROL)
        design = np.column_stack([np.ones(count), controls @ directions[:used].T / sizes[:used]])
        return cls(np.linalg.pinv(design)[0], design)

    def of(self, values: ArrayLike) -> float:
        return float(self.weights @ np.asarray(values))

    def plain(self, values: ArrayLike) -> float:
        """Without the regression, whose weights can be negative."""
        return self.of(values) if self.design is None else float(np.asarray(values).mean())

    def half_width(self, values: ArrayLike) -> float:
        """Of the 95% interval for `of(values)`."""
        if self.design is None:
            return 0.0
        observed, (count, fitted) = np.asarray(values), self.design.shape
        basis, _ = np.linalg.qr(self.design)
        residuals = observed - basis @ (basis.T @ observed)
        leverage = (basis**2).sum(axis=1).clip(max=1 - 1e-9)
        # Extreme markets fit worst, so each residual stands for its own variance (the HC3 estimator).
        error = np.linalg.norm(self.weights * residuals / (1 - leverage))
        return float(stdtrit(count - fitted, (1 + CONFIDENCE) / 2) * error)
