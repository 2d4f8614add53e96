"""Whole numbers of ships as sums of binaries, in the four ways of section 5.3.2 of the thesis.

The Charnes–Cooper model needs them, because only a binary's product with its scale is linear.
"""

import math
from collections import defaultdict
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from functools import cache
from itertools import product
from typing import Literal, NamedTuple

from optim.options import Linearisation
from optim.program.stack import Stack
from scenarios.core.errors import Fault, InputError
from scenarios.core.state import Cohort
from scenarios.features.catalogue import ACTIONS, CONTRACT_ACTIONS
from scenarios.features.feature import Action, Label
from scenarios.features.retrofits import kin

_MOST_STEPS = 100
_MOST_BINARIES = 200_000


@dataclass(frozen=True)
class Expansion:
    """A binary for each of `steps`, which adds that step's numbers to the `columns`."""

    columns: Sequence[int]
    steps: Sequence[Sequence[int]]
    chosen: Literal["any", "the first few", "at most one", "exactly one"]


class _WholeColumn(NamedTuple):
    column: int
    most: int
    node: int
    is_order: bool


def expand(stack: Stack, way: Linearisation) -> list[Expansion]:
    """Together they cover every integer column, and each value that it can take."""
    alone, orders = [], defaultdict(list)
    for whole in _whole_columns(stack):
        if way == "pattern" and whole.is_order:
            orders[whole.node].append(whole)
        else:
            alone.append(whole)
    binaries = sum(len(_steps(whole.most, way)) for whole in alone)
    binaries += sum(math.prod(whole.most + 1 for whole in together) for together in orders.values())
    if binaries > _MOST_BINARIES:
        message = f"The {way} form of the Charnes–Cooper model would need {binaries:,} binaries here."
        remedy = "Use --method auto, or a smaller tree, or lower the classes' max_newbuilds and other limits."
        raise InputError(Fault(message, remedy))
    return [*(_by_itself(whole, way) for whole in alone), *map(_as_patterns, orders.values())]


def _steps(most: int, way: Linearisation) -> Sequence[int]:
    if way == "power":
        return [2**place for place in range(most.bit_length())]
    return range(1, most + 1)


def _by_itself(whole: _WholeColumn, way: Linearisation) -> Expansion:
    columns, steps = [whole.column], [[step] for step in _steps(whole.most, way)]
    if way == "power":
        return Expansion(columns, steps, "any")
    if way == "SOS1":
        # HiGHS has no special ordered sets. A row allows the same plans, but does not guide the branching.
        return Expansion(columns, steps, "at most one")
    return Expansion(columns, [[1]] * len(steps), "the first few")


def _as_patterns(orders: list[_WholeColumn]) -> Expansion:
    patterns = product(*(range(whole.most + 1) for whole in orders))
    return Expansion([whole.column for whole in orders], list(patterns), "exactly one")


def _whole_columns(stack: Stack) -> Iterator[_WholeColumn]:
    """Each integer column, with a value that no plan exceeds. A lower one would leave the bound unproven."""
    problem = stack.formulation.problem
    markets = [problem.terms(node) for node in problem.tree.nodes]

    @cache
    def limit(action: Action, class_name: str) -> int:
        ship_class = problem.case.class_named[class_name]
        return int(max(terms.limit(action.limit or "", ship_class) for terms in markets))

    def most(label: Label, depth: int, least: float, bound: float) -> int:
        if label.kind in CONTRACT_ACTIONS:
            return int(bound)
        if label.cohort is None:
            if least < 0 or bound > _MOST_STEPS:
                message = (
                    f"The Charnes–Cooper model needs the whole variable {label.detail} to lie from 0 to "
                    f"{_MOST_STEPS}."
                )
                raise InputError(Fault(message, "Bound it, or use --method auto."))
            return int(bound)
        if (action := ACTIONS[label.kind]).limit:
            return limit(action, label.cohort.ship_class)
        return sum(most_owned(cohort, depth) for cohort in kin(problem.case, label.cohort))

    def most_owned(cohort: Cohort, depth: int) -> int:
        is_new = cohort.built > problem.state.year
        gains = (
            (is_new if each.new else depth) * limit(each, cohort.ship_class)
            for each in ACTIONS.values()
            if each.change > 0
        )
        return problem.state.fleet.get(cohort, 0) + sum(gains)

    nodes = zip(stack.numbers, stack.columns, stack.depths, strict=True)
    for node, (numbers, columns, depth) in enumerate(nodes):
        for at, label in numbers.model.own_columns():
            if numbers.model.integer[at]:
                largest = most(label, depth, numbers.model.lower[at], numbers.upper[at])
                is_order = label.kind in ACTIONS and ACTIONS[label.kind].new
                yield _WholeColumn(int(columns[at]), largest, node, is_order)
