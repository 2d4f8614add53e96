"""Valuing today's decisions exactly: whole ships at every node of every scenario, equal states merged."""

from collections import defaultdict
from collections.abc import Iterator, Mapping
from dataclasses import dataclass, field

import numpy as np

from optim.methods.decomposition.piece import Piece
from optim.methods.decomposition.training import Trainer
from optim.methods.method import Stopping
from optim.program.tally import Tally, Visits
from optim.solver.highs import Floats
from scenarios.features.feature import Label

MOST_VISITS = 200_000
_HAIR = 1e-6
_NEGLIGIBLE = 2e-5


class TooManyStatesError(Exception):
    """The plan reaches more distinct states than can be valued one by one."""


@dataclass
class Arrivals:
    """The paths that bring one state to one piece."""

    origins: list[int] = field(default_factory=list)
    odds: list[float] = field(default_factory=list)
    samples: list[int] = field(default_factory=list)


_Rounded = list[tuple[Arrivals, Floats | None, float]]
"""For each state that reaches a piece, its plan and by how much that oversteps the floors."""


class Walk:
    """Each node is rounded to within `tolerance`, with `branches` to spend on each year, by probability."""

    def __init__(self, trainer: Trainer, stop: Stopping, tolerance: float, branches: int) -> None:
        self._trainer, self._pieces, self._stop = trainer, trainer.pieces, stop
        self._tolerance, self._branches = tolerance, branches
        self._visits = [Visits() for _ in range(self._pieces.tree.years + 1)]
        self._waiting: dict[int, dict[bytes, Arrivals]] = defaultdict(lambda: defaultdict(Arrivals))
        self._overstepped, self._is_whole = 0.0, True
        self.learnt = False
        """Whether the walk met a state that the cuts should have ruled out, and now do."""

    def tally(self, root_values: Floats) -> Tally | None:
        """None if some node has no plan of whole ships."""
        root = self._pieces[0]
        self._record(root, root_values, self._start())
        while self._waiting:
            family = self._pieces.split.family_of(min(self._waiting))
            waiting = [child for child in family.children if child in self._waiting]
            for first, found in self._pieces.each(waiting, self._round_all, until=self._is_too_large):
                self._arrive(first, found)
            if self._is_too_large(first):
                raise TooManyStatesError
        steps = root.stack.steps(root_values)
        return Tally(self._pieces.formulation, self._visits, steps) if self._is_whole else None

    def _arrive(self, first: int, found: _Rounded) -> None:
        for arrivals, values, overstep in found:
            if values is None:
                self._is_whole = False
            else:
                self._record(self._pieces[first], values, arrivals)
                self._overstepped += sum(arrivals.odds) * overstep
        del self._waiting[first]

    def _start(self) -> Arrivals:
        return Arrivals([0], [1.0])

    def _is_too_large(self, first: int) -> bool:
        """In a lattice, each later year has at least the states that wait for the next one."""
        tree = self._pieces.tree
        count = len(tree.nodes)
        if tree.is_lattice:
            today, count = tree.nodes[first].year, sum(len(visits.nodes) for visits in self._visits)
            for node, states in self._waiting.items():
                year = tree.nodes[node].year
                count += len(states) * (1 + (tree.years - year if year > today else 0))
        return count > MOST_VISITS

    def _round_all(self, first: int) -> _Rounded:
        found, waiting = [], self._waiting[first]
        for state in sorted(waiting, key=lambda state: np.frombuffer(state).tolist()):  # Alike ones in a row.
            arrivals = waiting[state]
            values = self._round(first, np.frombuffer(state), sum(arrivals.odds))
            found.append((arrivals, values, 0.0 if values is None else self._pieces[first].overstep(values)))
        return found

    def _round(self, first: int, state: Floats, probability: float) -> Floats | None:
        """Keep the floors if whole ships can; if not, go on, so that the miss can be measured."""
        self._stop.check_clock()
        piece = self._pieces[first]
        branches, has_floors = int(self._branches * probability), self._pieces.formulation.tracking.has_floors
        for firm in (True, False) if has_floors else (True,):
            piece.start_from(state, firm=firm)
            values = piece.some_whole_ships(
                self._tolerance, branches, self._stop, may_give_up=firm and has_floors
            )
            if values is not None:
                return values
            if firm and self._trainer.strict and self._trainer.rule_out(first):
                self.learnt = True
        return None

    def _with_deals(self, first: int, state: Floats, deals: Mapping[Label, int]) -> Floats | None:
        self._stop.check_clock()
        self._pieces[first].start_from(state)
        return self._pieces[first].with_deals(deals)

    def _record(self, piece: Piece, values: Floats, arrivals: Arrivals) -> None:
        probability, samples = sum(arrivals.odds), arrivals.samples
        for index, depth in enumerate(piece.stack.depths):
            visit = self._visits[depth].add(piece.stack, index, values, arrivals.origins, arrivals.odds)
            arrivals = Arrivals([visit], [probability], samples)
        if piece.outlook:
            states = [tidied(state).tobytes() for state in values[piece.stack.exit_columns]]
            for place, (child, odds, going) in enumerate(self._go_on(piece, values, arrivals)):
                if odds:
                    following = self._waiting[child][states[place % len(states)]]
                    following.origins.append(visit)
                    following.odds.append(odds)
                    following.samples += going

    def _go_on(self, piece: Piece, values: Floats, here: Arrivals) -> Iterator[tuple[int, float, list[int]]]:
        """Each child, with the probability of going there from here, and the samples that do."""
        assert piece.outlook
        return ((child, here.odds[0] * chance, []) for child, chance in piece.outlook.odds.items())


def tidied(state: Floats) -> Floats:
    """A count a hair below 0 would have no plan. Adding 0 turns −0 into 0, whose bytes differ."""
    nearest = np.rint(state)
    return np.asarray(np.where(abs(state - nearest) < _HAIR, nearest, state.round(8)) + 0.0)


class FixedWalk(Walk):
    """Makes these `deals` in every market, and no other. That leaves few states, so it is valued at once."""

    def __init__(self, trainer: Trainer, stop: Stopping, deals: Mapping[Label, int]) -> None:
        super().__init__(trainer, stop, 0.0, 0)
        self._deals = deals

    def _round(self, first: int, state: Floats, probability: float) -> Floats | None:
        return self._with_deals(first, state, self._deals)


class HastyWalk(Walk):
    """Makes no deal in states so rare that they hardly count, which spares most of the later ones.

    It earns a little less, so it serves to measure a gap but not to show bad years.
    """

    def _round(self, first: int, state: Floats, probability: float) -> Floats | None:
        is_rare = probability < _NEGLIGIBLE and self._pieces[first].outlook
        values = self._with_deals(first, state, {}) if is_rare else None
        return super()._round(first, state, probability) if values is None else values
