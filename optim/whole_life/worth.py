"""What it is worth to enter one year, by state and by market of the grid, in millions of today.

A cut is a row `[constant, slopes…]` that lies above the worth in one market. Sums go through `einsum`,
whose result, unlike that of BLAS, does not depend on the number of threads.
"""

from typing import Any

import numpy as np

from optim.methods.decomposition.cuts import height
from optim.solver.highs import Floats, Indices

_NO_CUT = 1e15
"""The constant in a place that holds no cut yet."""
_NOISE = 1e-9
_REMEMBERED = 32
"""States whose lowest cuts are kept, as one year's markets ask about the same few."""


class Worth:
    """`cuts` is indexed by term, market and number. `trials` has the state at which each pass cut."""

    def __init__(self, cuts: Floats, trials: Floats) -> None:
        self.cuts, self.trials = cuts, trials
        self._counts: Indices = (cuts[0] < _NO_CUT).sum(axis=1)
        self._lowest: dict[bytes, Floats] = {}

    def __reduce__(self) -> tuple[Any, ...]:
        return Worth, (self.cuts, self.trials)

    @classmethod
    def unknown(cls, parts: int, markets: int) -> "Worth":
        return cls(np.zeros((1 + parts, markets, 0)), np.zeros((0, parts)))

    @property
    def is_known(self) -> bool:
        return bool(self._counts.all())

    def with_room(self, passes: int) -> "Worth":
        """A copy that can take a cut in each market from so many more passes."""
        room = np.zeros((*self.cuts.shape[:2], passes))
        room[0] = _NO_CUT
        return Worth(np.concatenate([self.cuts, room], axis=2), self.trials)

    def trimmed(self) -> "Worth":
        return Worth(self.cuts[:, :, : self._counts.max()].copy(), self.trials)

    def learn(self, state: Floats, cuts: dict[int, Floats], tolerance: float) -> None:
        """Keep those of one pass's cuts, by market, that lower the worth of `state`."""
        before = self._at(state).min(axis=1)
        for market, cut in cuts.items():
            if height(cut, state) < before[market] - tolerance:
                self.cuts[:, market, self._counts[market]] = cut
                self._counts[market] += 1
        self.trials = np.vstack([self.trials, state])
        self._lowest.clear()

    def mean_cut(self, state: Floats, odds: Floats) -> Floats:
        """The mean of each market's lowest cut at `state`."""
        if (key := state.tobytes()) not in self._lowest:
            if len(self._lowest) >= _REMEMBERED:
                self._lowest.clear()
            numbers = self._at(state).argmin(axis=1)
            self._lowest[key] = self.cuts[:, np.arange(len(numbers)), numbers]
        return np.asarray(np.einsum("tm,m->t", self._lowest[key], odds))

    def tangent(self, state: Floats, weights: Floats, blend: float, steepest: float) -> Floats:
        """A weighted sum over the markets of the worth near `state`, as a cut.

        At a kink any one cut has an extreme slope, so those within about `blend` of the lowest are averaged.
        A cut beyond `steepest` prices a state that cannot be lived with, and counts only if it is alone.
        """
        heights = self._at(state) + np.where(abs(self.cuts[1:]).max(axis=0, initial=0) > steepest, 1e9, 0.0)
        shares = np.exp((heights.min(axis=1, keepdims=True) - heights) / blend)
        shares *= (weights / shares.sum(axis=1))[:, np.newaxis]
        return np.asarray(np.einsum("tmn,mn->t", self.cuts, shares))

    def _at(self, state: Floats) -> Floats:
        held = np.flatnonzero(abs(state) > _NOISE)
        return np.asarray(self.cuts[0] + np.einsum("t,tmn->mn", state[held], self.cuts[held + 1]))
