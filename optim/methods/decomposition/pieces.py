"""A tree's pieces: each built when it is needed, kept while there is room, and worked on with its family."""

from collections.abc import Callable, Iterator, Sequence
from typing import TypeVar

import numpy as np

from optim.methods.decomposition.piece import Piece, WarmStart
from optim.methods.decomposition.splitting import Partition
from optim.methods.decomposition.waves import waves
from optim.methods.extensive import entry_count
from optim.processes.threads import map_on_threads
from optim.program.formulation import Formulation, Goal

_Result = TypeVar("_Result")

_LARGE = 4_000
"""Matrix entries. A smaller piece is solved in about the time that it takes to hand it to a thread."""
_WORTH_COMPILING = 1_000_000
"""Entries of the extensive form. A smaller tree is solved before the compiled method would have paid."""
_KEPT_MB, _MB_A_SOLVER, _MB_AN_ENTRY = 300, 0.3, 0.000_115
_MB_A_CELL = 0.000_01
"""Of the compiled method's inverse, which outweighs all else in a tall piece."""


class Pieces:
    """A piece goes by the index of its first node.

    Once they fill `_KEPT_MB`, each further one that ends a scenario keeps only its basis between solves.
    """

    def __init__(self, formulation: Formulation) -> None:
        self.formulation, self.tree = formulation, formulation.problem.tree
        self.split = Partition(self.tree, formulation.tracking.cvar_until is not None)
        self._built: dict[int, Piece] = {}
        self._put_away: dict[int, WarmStart] = {}
        self._kept: set[int] = set()
        self._kept_mb = 0.0
        self._compiles = formulation.recurs or entry_count(formulation) >= _WORTH_COMPILING
        self.goal, self.floor_price = Goal(), 0.0

    def __getitem__(self, first: int) -> Piece:
        if first not in self._built:
            nodes, outlook = self.split.run_from(first), self.split.outlook(first)
            piece = Piece(self.formulation, nodes, outlook, self.goal, compiles=self._compiles)
            if self.floor_price:
                piece.aim(self.goal, self.floor_price)
            if first in self._put_away:
                piece.warm_up(self._put_away.pop(first))
            self._built[first] = piece
        return self._built[first]

    def replace_root(self, formulation: Formulation) -> None:
        """With another today. Every cut holds on, as it is a function of the state."""
        self.formulation = formulation
        self._built.pop(0, None)

    def aim(self, goal: Goal, floor_price: float) -> None:
        """Cuts stay valid as either price rises, because no plan's value can then rise."""
        if (goal, floor_price) != (self.goal, self.floor_price):
            self.goal, self.floor_price = goal, floor_price
            for piece in self._built.values():
                piece.aim(goal, floor_price)

    def each(
        self,
        children: Sequence[int],
        work: Callable[[int], _Result],
        *,
        one_by_one: bool = False,
        until: Callable[[int], bool] = lambda _: False,
    ) -> Iterator[tuple[int, _Result]]:
        """Do some work on pieces of one family. One that was never solved starts from a sibling's basis.

        Large ones are worked on at once, unless `one_by_one`. Each is still built while its result is used.
        Small ones stop after the first of which `until` holds. Large ones go on, as threads may be ahead,
        and what follows must not depend on how far.
        """
        if one_by_one or len(children) < 2 or not self._is_large(children[0]):
            for child, before in zip(children, [None, *children], strict=False):
                yield child, work(self._ready(child, before))
                self._keep_or_put_away(child)
                if until(child):
                    break
            return
        for wave in self._waves(children):
            results = map_on_threads(lambda pair: work(self._ready(*pair)), wave.items())
            for child, result in zip(wave, results, strict=True):
                yield child, result
                self._keep_or_put_away(child)

    def _is_large(self, first: int) -> bool:
        """Whether the pieces of its family are."""
        return self._entries(self.split.family_of(first).children[0]) >= _LARGE

    def _waves(self, children: Sequence[int]) -> Iterator[dict[int, int | None]]:
        if all(child in self._put_away or child in self._kept for child in children):
            yield dict.fromkeys(children)
            return
        runs = [[self.tree.nodes[at].multipliers for at in self.split.run_from(child)] for child in children]
        factors = [(step, name) for step in range(min(map(len, runs))) for name in runs[0][step]]
        markets = np.array([[run[step].get(name, 1.0) for step, name in factors] for run in runs])
        for wave in waves(markets):
            yield {children[row]: None if other is None else children[other] for row, other in wave.items()}

    def _ready(self, child: int, lender: int | None) -> int:
        piece = self[child]
        if lender is not None and not piece.is_warm:
            piece.warm_up(self._put_away.get(lender) or self._built[lender].warm_start())
        return child

    def _keep_or_put_away(self, first: int) -> None:
        if first in self._kept:
            return
        piece = self._built[first]
        if self._kept_mb < _KEPT_MB or not piece.is_as_built:
            self._kept.add(first)
            dense_mb = _MB_A_CELL * piece.stack.height**2 if piece.is_compiled else 0.0
            self._kept_mb += _MB_A_SOLVER + max(_MB_AN_ENTRY * self._entries(first), dense_mb)
        else:
            self._put_away[first] = self._built.pop(first).warm_start()
            self.formulation.forget(self.split.run_from(first))

    def _entries(self, first: int) -> int:
        depths = (self.tree.nodes[node].year for node in self.split.run_from(first))
        return sum(len(self.formulation.models[depth].matrix_rows) for depth in depths)
