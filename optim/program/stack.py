"""Nodes stacked into one program, each inheriting the very columns that its parent passes on.

The extensive form is a stack of the whole tree. A piece of the decomposition is a stack of a few nodes.
"""

import math
from collections.abc import Sequence
from typing import NamedTuple

import numpy as np
from numpy.typing import ArrayLike
from scipy.sparse import csr_array

from optim.model.year import CARRIED
from optim.options import FloorKind
from optim.program.formulation import Formulation, Goal
from optim.program.problem import Problem, Proposal, covers
from optim.program.results import Step
from optim.solver.highs import Floats, Indices, Program
from scenarios.features.catalogue import ACTIONS, DEALS, is_incidental
from scenarios.features.feature import MILLION, Label, decision_of
from scenarios.features.loans import REPAY
from scenarios.features.ship_trading import LEAVING

NO_PARENT = -1


class Place(NamedTuple):
    """A node of the tree, its parent's place in the stack, and its probability given the stack's start."""

    node: int
    parent: int
    probability: float


def whole_tree(problem: Problem) -> list[Place]:
    """Every path to every node, parents first. With foresight, scenarios share no node."""
    places = [Place(0, NO_PARENT, 1.0)]
    for index, (node, _, probability) in enumerate(places):
        market = problem.tree.nodes[node]
        places += [
            Place(child, index, probability * odds)
            for child, odds in zip(market.children, market.probabilities, strict=True)
        ]
    if not problem.foresight:
        return places
    apart: list[Place] = []
    for leaf in (place for place in places if not problem.tree.nodes[place.node].children):
        path = [leaf]
        while path[-1].parent != NO_PARENT:
            path.append(places[path[-1].parent])
        for step, place in enumerate(reversed(path)):
            apart.append(Place(place.node, len(apart) - 1 if step else NO_PARENT, leaf.probability))
    return apart


def is_free(problem: Problem, deal: Label, depth: int) -> bool:
    """Whether a deal is the plan's to choose, and neither forced nor brought about by others."""
    if deal.kind in ACTIONS and deal.cohort:
        return not ACTIONS[deal.kind].is_forced(problem.case, problem.state.year + depth, deal.cohort)
    return not is_incidental(deal.kind)


class Stack:
    """The first columns are the `state` that the stack inherits; at the root they are set to today's.

    `exits` are the probabilities of the children that follow the last place but are not in the stack.
    `exit_columns` hold the state for each of them, or one state for all. The last `spare` columns are empty.
    """

    def __init__(
        self, formulation: Formulation, places: list[Place], exits: Sequence[float] = (), spare: int = 0
    ) -> None:
        self.formulation, self.places = formulation, places
        self.depths = [formulation.problem.tree.nodes[place.node].year for place in places]
        self.numbers = [formulation.numbers(place.node) for place in places]
        self.width = self.height = 0
        self._bounds: list[tuple[Floats, Floats, ArrayLike]] = []
        self._sides: list[tuple[ArrayLike, ArrayLike]] = []
        self._entries: list[tuple[ArrayLike, ArrayLike, ArrayLike]] = []
        self._settled: dict[int, tuple[float, float]] = {}
        self.floor_columns: dict[FloorKind, int] = {}
        self.state = self.numbers[0].model.state + self._allowances(self.depths[0])
        self._add_columns(len(self.state), -math.inf)
        self.columns: list[Indices] = []
        self.first_rows: list[int] = []
        for place in places:
            self._add_node(place)
        self.exit_columns = self.passed_by(len(places) - 1)[np.newaxis]
        if formulation.tracking.cvar_until is not None:
            self._share_out_allowances(exits)
        if self.depths[0] == 0:
            self._start_today()
        self.spare = self._add_columns(spare, 0.0, 0.0)

    def program(self, goal: Goal) -> Program:
        rows, columns, entries = (np.concatenate(part) for part in zip(*self._entries, strict=True))
        lower, upper, integer = (np.concatenate(part) for part in zip(*self._bounds, strict=True))
        row_lower, row_upper = (np.concatenate(part) for part in zip(*self._sides, strict=True))
        for column, bounds in self._settled.items():
            lower[column], upper[column] = bounds
        # Rows come in order.
        starts = rows.searchsorted(np.arange(self.height + 1, dtype=np.int32)).astype(np.int32)
        matrix = csr_array((entries, columns, starts), shape=(self.height, self.width))
        gain, offset = self.gains(goal)
        return Program(
            gain, lower, upper, integer, matrix, row_lower, row_upper, offset, self.formulation.if_unbounded
        )

    def gains(self, goal: Goal, probabilities: Floats | None = None) -> tuple[Floats, float]:
        """The goal as a gain for each column and a constant."""
        gain, offset = np.zeros(self.width), 0.0 if self.depths[0] else -self.formulation.old_debts
        for index, (place, numbers) in enumerate(zip(self.places, self.numbers, strict=True)):
            weight = place.probability if probabilities is None else probabilities[index]
            own, constant = numbers.gains(weight * self.formulation.weights(goal, self.depths[index]))
            gain[self.columns[index]] += own
            offset += constant
        return gain, offset

    def figures(self, values: Floats) -> Floats:
        """A row of figures for each place."""
        return np.array([n.figures(values[at]) for n, at in zip(self.numbers, self.columns, strict=True)])

    def steps(self, values: Floats) -> tuple[Step, ...]:
        """The root's step, or every year's where the tree has one scenario."""
        is_path = self.formulation.problem.tree.scenarios == 1
        return tuple(self._step(index, values) for index in range(len(self.places) if is_path else 1))

    def free_deals(self) -> dict[int, Label]:
        """The columns of all deals and contracts, but for those that cannot be helped."""
        return {
            int(columns[at]): label
            for numbers, columns, depth in zip(self.numbers, self.columns, self.depths, strict=True)
            for at, label in numbers.model.own_columns()
            if label.kind in DEALS and is_free(self.formulation.problem, label, depth)
        }

    def add_row(self, columns: ArrayLike, entries: ArrayLike, lower: float, upper: float) -> None:
        at = np.asarray(columns, dtype=np.int32)
        self._entries.append((np.full(len(at), self.height, dtype=np.int32), at, entries))
        self._sides.append(([lower], [upper]))
        self.height += 1

    def _step(self, index: int, values: Floats) -> Step:
        model, counts = self.numbers[index].model, np.rint(values[self.columns[index]])
        taken = [
            (label, int(counts[at])) for at, label in model.own_columns() if model.integer[at] and counts[at]
        ]
        before = {
            label.detail for at, label in enumerate(model.state) if label.kind == "entered" and counts[at]
        }
        decisions = tuple(
            decision_of(label, count) for action in DEALS for label, count in taken if label.kind == action
        )
        served = (label.detail for label, _ in taken if label.kind == "serve")
        figures = self.numbers[index].figures(values[self.columns[index]]) if self.formulation.carried else ()
        places = self.formulation.figure_place
        carried = {name: float(figures[places[f"{CARRIED}:{name}"]]) for name in self.formulation.carried}
        return Step(decisions, tuple(trade for trade in served if trade not in before), carried)

    def _add_columns(self, count: int, lower: float, upper: float = math.inf) -> Indices:
        self._bounds.append((np.full(count, lower), np.full(count, upper), np.zeros(count, dtype=bool)))
        self.width += count
        return np.arange(self.width - count, self.width, dtype=np.int32)

    def _add_node(self, place: Place) -> None:
        numbers = self.numbers[len(self.columns)]
        model, own = numbers.model, slice(numbers.model.inherited, None)
        columns = np.arange(self.width - model.inherited, self.width + len(model.lower[own]), dtype=np.int32)
        is_first = place.parent == NO_PARENT
        columns[: model.inherited] = np.arange(model.inherited) if is_first else self.passed_by(place.parent)
        self._bounds.append((model.lower[own], numbers.upper[own], model.integer[own]))
        self._entries.append((model.matrix_rows + self.height, columns[model.matrix_columns], numbers.matrix))
        self._sides.append((numbers.row_lower, numbers.row_upper))
        self.columns.append(columns)
        self.first_rows.append(self.height)
        self.width += len(model.lower[own])
        self.height += len(model.rows)

    def passed_by(self, index: int) -> Indices:
        model = self.numbers[index].model
        return self.columns[index][model.inherited : model.inherited + model.passed]

    def _allowances(self, depth: int) -> list[Label]:
        """For each year from `depth` on, the mean shortfall that the CVaR floor leaves to this stack."""
        last_year = self.formulation.tracking.cvar_until
        first_year = self.formulation.problem.state.year + depth
        years = range(first_year, last_year + 1) if last_year is not None else ()
        return [Label("allowance", detail=year) for year in years]

    def _share_out_allowances(self, exits: Sequence[float]) -> None:
        """Each year's mean shortfall here, or the mean allowance of the exits, <= the stack's allowance."""
        later = self._allowances(self.depths[-1] + 1) if exits else []
        shares = self._add_columns(len(exits) * len(later), 0.0).reshape(len(exits), len(later))
        if exits:
            self.exit_columns = np.hstack([np.repeat(self.exit_columns, len(exits), axis=0), shares])
        for depth, label in enumerate(self._allowances(self.depths[0]), self.depths[0]):
            if label in later:
                columns, odds = shares[:, later.index(label)].tolist(), list(exits)
            else:
                shortfall = self.formulation.models[depth].columns.index(Label("shortfall"))
                here = [index for index, year in enumerate(self.depths) if year == depth]
                columns = [self.columns[index][shortfall] for index in here]
                odds = [self.places[index].probability for index in here]
            self.add_row([*columns, self.state.index(label)], [*odds, -1.0], -math.inf, 0.0)

    def _start_today(self) -> None:
        formulation, problem = self.formulation, self.formulation.problem
        for column, label in enumerate(self.state):
            if (value := formulation.today(label)) is not None:
                self._settled[column] = (value, value)
        for kind, floor in problem.limits.floors.items():
            if kind == "cvar_floor":
                self._keep_cvar_floor(floor / MILLION, problem.limits.confidence)
            else:
                self.floor_columns[kind] = self.state.index(Label(kind))
        for index in (index for index, depth in enumerate(self.depths) if depth == 0):
            own = [(int(self.columns[index][at]), label) for at, label in formulation.models[0].own_columns()]
            if problem.proposal:
                self._follow(problem.proposal, own)
            if not formulation.may_enter:
                shut = [
                    c
                    for c, label in own
                    if label.kind == "serve" and label.detail not in problem.state.entered
                ]
                self._settled |= dict.fromkeys(shut, (0.0, 0.0))

    def _keep_cvar_floor(self, floor: float, confidence: float) -> None:
        """Threshold − allowance / (1 − confidence) >= the floor, in each year."""
        self.floor_columns["cvar_floor"] = column = int(self._add_columns(1, floor, floor)[0])
        for label in self._allowances(0):
            threshold = self.state.index(Label("threshold", detail=label.detail))
            columns = [threshold, self.state.index(label), column]
            self.add_row(columns, [1.0, -1 / (1 - confidence), -1.0], 0.0, math.inf)

    def _follow(self, proposal: Proposal, own: list[tuple[int, Label]]) -> None:
        deals = [(column, label) for column, label in own if label.kind in DEALS]
        mentioned: set[int] = set()
        for entry in proposal.decisions:
            columns = [column for column, label in deals if covers(entry, decision_of(label))]
            self.add_row(columns, [1.0] * len(columns), entry.count, entry.count)
            mentioned.update(columns)
        for labels, least, most in proposal.totals:
            columns = [column for column, label in deals if label in labels]
            self.add_row(columns, [1.0] * len(columns), least, most)
        signs = dict.fromkeys(LEAVING, 1.0) | {REPAY.name: -1.0}
        for cohort, least, most in proposal.free_of_debt:
            going = {
                at: signs[label.kind] for at, label in deals if label.kind in signs and label.cohort == cohort
            }
            self.add_row(list(going), list(going.values()), least, most)
        for column, label in deals if proposal.complete else ():
            if column not in mentioned and is_free(self.formulation.problem, label, 0):
                self._settled[column] = (0.0, 0.0)
