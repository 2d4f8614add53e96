"""Cuts kept from one solve for others on the same lattice in the same calendar year.

A node's value depends on the fleet that reaches it, but not on how it got there, so its cuts hold in every
replication whose cohorts they have slopes for.
"""

from collections.abc import Hashable, Mapping
from dataclasses import dataclass

import numpy as np

from optim.program.formulation import Formulation
from optim.program.problem import Problem
from optim.solver.highs import Floats
from scenarios.features.feature import Label
from scenarios.markets.tree import Node


@dataclass(frozen=True)
class _Batch:
    """What one solve learnt about one year: cuts by market, and the column of each slope."""

    columns: dict[Label, int]
    cuts: dict[Hashable, Floats]


class CutPool:
    """Collects the cuts of each solve that it serves. Frozen, it only lends: no solve affects another."""

    def __init__(self) -> None:
        self._batches: dict[Hashable, tuple[_Batch, ...]] = {}
        self.collects = True

    def __len__(self) -> int:
        return sum(len(cuts) for kept in self._batches.values() for b in kept for cuts in b.cuts.values())

    def frozen(self) -> "CutPool":
        pool = CutPool()
        pool._batches, pool.collects = dict(self._batches), False
        return pool

    @staticmethod
    def serves(problem: Problem) -> bool:
        """Only plain plans for profit on a lattice share cuts."""
        is_plain = problem.objective == "profit" and not problem.limits.floors and problem.min_roce is None
        return is_plain and problem.tree.scenarios > 1 and problem.tree.follows_status

    def lend(self, formulation: Formulation, children: list[int]) -> Floats | None:
        """The same number of cuts for each child, over this formulation's state. None if one has none."""
        nodes = [formulation.problem.tree.nodes[child] for child in children]
        state = formulation.models[nodes[0].year].state
        batches = [
            (batch.cuts, [0, *(batch.columns[label] for label in state)])
            for batch in self._batches.get(_key(formulation.problem, nodes[0].year), ())
            if batch.columns.keys() >= set(state)
        ]
        found = [
            [cuts[at][:, columns] for cuts, columns in batches if at in cuts] for at in map(_market, nodes)
        ]
        if not all(found):
            return None
        by_child = [np.concatenate(parts) for parts in found]
        most = np.arange(max(map(len, by_child)))
        return np.array([cuts[most % len(cuts)] for cuts in by_child])

    def collect(self, formulation: Formulation, made: Mapping[int, list[Floats]]) -> None:
        """Keep the cuts that the children of one family have made."""
        if not (self.collects and made):
            return
        nodes = formulation.problem.tree.nodes
        depth = nodes[next(iter(made))].year
        columns = {label: column for column, label in enumerate(formulation.models[depth].state, 1)}
        batch = _Batch(columns, {_market(nodes[child]): np.array(cuts) for child, cuts in made.items()})
        key = _key(formulation.problem, depth)
        self._batches[key] = (*self._batches.get(key, ()), batch)


def _key(problem: Problem, depth: int) -> Hashable:
    lattice = (problem.tree.spec, problem.tree.years, problem.late_orders)
    return problem.case.fingerprint, problem.rules, problem.state.year, lattice, depth


def _market(node: Node) -> Hashable:
    return node.status, node.regime
