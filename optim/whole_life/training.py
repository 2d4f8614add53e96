"""Stochastic dual dynamic programming on a grid of markets, in legs that each start from fresh solvers.

So a training that is resumed, or whose legs run on different workers, learns the very same cuts.
"""

from dataclasses import dataclass

import numpy as np

from optim.solver.highs import Floats
from optim.whole_life.course import Course
from optim.whole_life.stage import Stage, Stages
from optim.whole_life.worth import Worth

LEG = 20
"""Passes."""
MOST_PASSES = 200
_ENOUGH = 0.0005
"""Training ends with a leg that lowers the estimate by less than this share of the company's size."""
_SEED = 1_729
_FORWARD, _BACKWARD, _NEWS = 5e-5, 2e-4, 1e-7
"""Shares of the company's size: how exact the solves are, and by how much a cut must be new to be kept."""
_BACKWARD_CUTS = 2
_UNLIKELY, _IN_FULL, _SMALL = 0.002, 8, 3_000
"""Markets that are unlikely on a pass's path are solved in every eighth only, unless the model is small."""


@dataclass(frozen=True)
class Lessons:
    """All that training has learnt. After each leg, `estimates` has what the cuts promise, in millions.

    `had_phantoms` says that some fleet had to be lent ships, so that some cuts are steep for that alone.
    """

    course: Course
    worths: tuple[Worth, ...] = ()
    estimates: tuple[float, ...] = ()
    had_phantoms: bool = False

    @property
    def passes(self) -> int:
        return len(self.worths[0].trials) if self.worths else 0

    @property
    def is_finished(self) -> bool:
        if self.course.passes is not None:
            return self.passes >= self.course.passes
        has_settled = len(self.estimates) > 1 and abs(np.diff(self.estimates)[-1]) <= _ENOUGH * self.size()
        return has_settled or self.passes >= MOST_PASSES

    def size(self) -> float:
        return company_size(self.course, self.estimates[-1])

    def stages(self) -> Stages:
        return Stages(self.course, self.worths)


def company_size(course: Course, estimate: float) -> float:
    """What tolerances are shares of. A value may be near 0, so it is at least the price of a ship."""
    return max(abs(estimate), course.dearest_ship, 1.0)


def next_leg(lessons: Lessons) -> Lessons:
    course, done = lessons.course, lessons.passes
    passes = min(LEG, (course.passes or MOST_PASSES) - done)
    stages = lessons.stages()
    stages.worths = tuple(worth.with_room(passes) for worth in stages.worths)
    leg, random = _Leg(stages), np.random.default_rng([_SEED, done])
    is_small = sum(len(model.matrix_rows) for model in stages.formulation.models) <= _SMALL
    # A Latin hypercube: in each year, the passes spread evenly over the markets.
    strata = random.permuted(np.tile(np.arange(passes), (course.years, 1)), axis=1).T
    for number, quantiles in enumerate((strata + random.random(strata.shape)) / passes, done):
        leg.learn_backward(*leg.go_forward(quantiles), in_full=is_small or number % _IN_FULL == 0)
    worths = tuple(worth.trimmed() for worth in stages.worths)
    return Lessons(
        course, worths, (*lessons.estimates, leg.estimate()), lessons.had_phantoms or stages.has_lent
    )


class _Leg:
    def __init__(self, stages: Stages) -> None:
        self._stages, self._grid = stages, stages.grid
        self._root = stages.stage(0, self._grid.economy.today)
        self._opening = stages.parts(stages.formulation.problem.state)
        self._built: dict[tuple[int, int], Stage] = {}
        self._solving: Stage | None = None
        self._size = company_size(stages.course, 0.0)

    def estimate(self) -> float:
        estimate = self._stages.relax_anyhow(self._root, self._opening, _FORWARD * self._size)
        self._size = company_size(self._stages.course, estimate)
        return estimate

    def go_forward(self, quantiles: Floats) -> tuple[list[Floats], list[Floats]]:
        """The states in which one path enters years 1 … T, and the odds of each year's markets on it."""
        self.estimate()
        states, odds = [self._root.passed_on], [self._grid.odds(self._grid.economy.today)]
        for depth, quantile in enumerate(quantiles[:-1], 1):
            totals = np.cumsum(odds[-1])
            market = int(np.searchsorted(totals, quantile * totals[-1]))
            stage = self._stage(depth, market)
            self._stages.relax_anyhow(stage, states[-1], _FORWARD * self._size)
            states.append(stage.passed_on)
            odds.append(self._grid.odds(self._grid.markets[market]))
        return states, odds

    def learn_backward(self, states: list[Floats], odds: list[Floats], *, in_full: bool) -> None:
        for depth in range(len(states), 0, -1):
            state, cuts = states[depth - 1], {}
            likely_next, before = states[depth : depth + 1], None
            for market in np.flatnonzero(in_full | (odds[depth - 1] >= _UNLIKELY)).tolist():
                stage = self._stage(depth, market)
                for following in likely_next:
                    stage.cut_at(following)
                if before:
                    stage.piece.start_like(before.piece)
                optimum = self._stages.relax_anyhow(stage, state, _BACKWARD * self._size, _BACKWARD_CUTS)
                cuts[market] = stage.piece.cut(optimum)
                stage.drop_idle_cuts()
                # Markets next to each other make much the same deals.
                likely_next, before = [stage.passed_on], stage
            self._stages.worths[depth - 1].learn(state, cuts, _NEWS * self._size)

    def _stage(self, depth: int, market: int) -> Stage:
        """The one before is shelved, as a leg has hundreds."""
        if (depth, market) not in self._built:
            self._built[depth, market] = self._stages.stage(depth, self._grid.markets[market])
        stage = self._built[depth, market]
        if self._solving and self._solving is not stage:
            self._solving.piece.shelve()
        self._solving = stage
        return stage
