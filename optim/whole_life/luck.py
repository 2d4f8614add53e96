"""What the market's moves gave a company, and the bound on every policy that follows from charging for it.

A year's luck is the worth in the market that came, less the worth that was expected, of a state that was
chosen before. So its mean is 0, however poor the cuts are. Money is in dollars.
"""

import math
from collections.abc import Sequence
from itertools import pairwise, product

import numpy as np

from optim.errors import InfeasibleError
from optim.methods.decomposition.cuts import height
from optim.model.year import CARRIED
from optim.planning.diagnosis import why_infeasible
from optim.program.formulation import Goal
from optim.program.stack import Stack, whole_tree
from optim.solver.highs import Floats, Solver
from optim.whole_life.training import Lessons
from scenarios.core.state import State
from scenarios.features.feature import MILLION, Label
from scenarios.markets.process import MarketState
from scenarios.markets.tree import market_path

_BLEND, _TOLERANCE = 3e-4, 1e-5
"""Shares of the company's size."""
_STEEPEST = 10
"""Times the price of the dearest ship: beyond it, a cut is taken to price phantom ships."""


class Luck:
    """Each `path` has the markets of years 1 … T, as drawn from the market of the lessons' case."""

    def __init__(self, lessons: Lessons) -> None:
        self._stages, self._size = lessons.stages(), lessons.size()
        self._steepest = _STEEPEST * lessons.course.dearest_ship if lessons.had_phantoms else math.inf
        self._today = self._stages.grid.economy.today

    def of(self, states: Sequence[State], path: Sequence[MarketState]) -> float:
        """That of a company that entered years 1 … T in these states, and could not see ahead."""
        return self._total([self._stages.parts(state) for state in states], path)

    def of_path(self, path: Sequence[MarketState]) -> float:
        """That of the trained policy. It serves for a yardstick, whose own states depend on the future."""
        return self._total(self._trained_states(path, whole=True), path)

    def bound(self, path: Sequence[MarketState]) -> tuple[float, float]:
        """What hindsight with fractional ships earns when it must pay for its luck, and what it then pays.

        The mean of the difference bounds every policy that cannot see ahead, as those pay nothing on average.
        """
        formulation = self._stages.formulation.on(market_path("bound", [self._today, *path]))
        stack = Stack(formulation, whole_tree(formulation.problem))
        states = self._trained_states(path, whole=False)
        program, charges = stack.program(Goal()), self._charges(states, path)
        unbounded = self._unbounded_states()
        for depth, (charge, state) in enumerate(zip(charges, states, strict=True)):
            # To be paid for hoarding these would have no limit, so they are charged at the trained amount.
            is_fixed = np.array(
                [label in unbounded for label in formulation.models[depth + 1].state], dtype=bool
            )
            charge[0] += charge[1:][is_fixed] @ state[is_fixed]
            charge[1:][is_fixed] = 0.0
            program.gain[stack.passed_by(depth)] -= charge[1:]
        solver = Solver(program, relax=True)
        if (optimum := solver.solve_lp()) is None:
            raise InfeasibleError(why_infeasible(formulation))
        values = solver.values()
        paid = sum(height(charge, values[stack.passed_by(depth)]) for depth, charge in enumerate(charges))
        return (optimum - sum(charge[0] for charge in charges) + paid) * MILLION, paid * MILLION

    def _unbounded_states(self) -> set[Label]:
        """Those of the user's rules that a plan can take to their artificial bounds, at today's prices."""
        formulation, found = self._stages.formulation, set[Label]()
        if not formulation.carried:
            return found
        stack = Stack(formulation, whole_tree(formulation.problem))
        solver, everything = Solver(stack.program(Goal()), relax=True), np.arange(stack.width, dtype=np.int32)
        for (name, state), sign in product(formulation.carried.items(), (1.0, -1.0)):
            label, gains = Label(CARRIED, detail=name), np.zeros(stack.width)
            at = [
                stack.passed_by(depth)[model.state.index(label)]
                for depth, model in enumerate(formulation.models[1:])
            ]
            gains[at] = sign
            solver.set_gains(everything, gains)
            if solver.solve_lp() is None or state.nears_bound(solver.values()[at] * state.unit):
                found.add(label)
        return found

    def _total(self, states: Sequence[Floats], path: Sequence[MarketState]) -> float:
        return sum(map(height, self._charges(states, path), states)) * MILLION

    def _charges(self, states: Sequence[Floats], path: Sequence[MarketState]) -> list[Floats]:
        """Each year's luck, as a linear function of the states near that year's."""
        stages, grid = self._stages, self._stages.grid
        surprises = (grid.shares(now) - grid.odds(before) for before, now in pairwise([self._today, *path]))
        return [
            worth.tangent(state, surprise, _BLEND * self._size, self._steepest)
            for worth, state, surprise in zip(stages.worths, states, surprises, strict=True)
        ]

    def _trained_states(self, path: Sequence[MarketState], *, whole: bool) -> list[Floats]:
        stages, tolerance = self._stages, _TOLERANCE * self._size
        states = [stages.parts(stages.formulation.problem.state)]
        for depth, market in enumerate([self._today, *path[:-1]]):
            stage = stages.stage(depth, market)
            stages.relax_anyhow(stage, states[-1], tolerance)
            if whole:
                stage.make_whole(tolerance)
            states.append(stage.passed_on)
        return states[1:]
