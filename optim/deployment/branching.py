"""Splitting the allowed choices in two, and learning which splits move the bound most."""

from collections import defaultdict
from typing import NamedTuple

import numpy as np

from optim.deployment.choices import Choices
from optim.deployment.network import Flags, Integers
from optim.solver.highs import Floats

WHOLE = 1e-6
"""A flow this near to 0 or 1 is whole."""
_NEARLY_WHOLE = 0.9
_BATCH_SHARE = 0.025


class Split(NamedTuple):
    """Whether `stop` has this carrier, or else this next stop. `flow` is how far the relaxation says yes."""

    by_carrier: bool
    stop: int
    value: int
    flow: float


def insist(choices: Choices, allowed: Flags, split: Split) -> Flags:
    at_stop, agrees = choices.stop == split.stop, _agrees(choices, split)
    kept = allowed & (agrees | ~at_stop)
    if split.by_carrier or choices.network.stops.all[split.value].kind == "end":
        return kept
    other_ways_in = (choices.next_stop == split.value) & ~at_stop
    not_by_own_ship = (choices.stop == split.value) & (choices.next_stop < 0)
    return kept & ~other_ways_in & ~not_by_own_ship


def forbid(choices: Choices, allowed: Flags, split: Split) -> Flags:
    return allowed & ~((choices.stop == split.stop) & _agrees(choices, split))


def _agrees(choices: Choices, split: Split) -> Flags:
    return (choices.carrier if split.by_carrier else choices.next_stop) == split.value


def list_splits(choices: Choices, allowed: Flags, flow: Floats, *, whole_too: bool = False) -> list[Split]:
    """Every split with a fractional flow that would take choices away on both sides."""
    splits = []
    open_choices = np.flatnonzero(allowed)
    ways = np.bincount(choices.stop[open_choices])
    for by_carrier, values in ((True, choices.carrier), (False, choices.next_stop)):
        stop, value, count, total = _totals(
            choices.stop[open_choices], values[open_choices], flow[open_choices]
        )
        fractional = (total > WHOLE) & (whole_too | (total < 1 - WHOLE))
        useful = fractional & (count < ways[stop]) & (by_carrier | (value >= 0))
        rows = zip(stop[useful].tolist(), value[useful].tolist(), total[useful].tolist(), strict=True)
        splits += [Split(by_carrier, *row) for row in rows]
    return splits


def likeliest_links(splits: list[Split]) -> list[Split]:
    """What a dive insists on next: more at once while much is undecided, and no two that share a stop.

    Links settle the pools too, and in fewer steps.
    """
    links = [split for split in splits if not split.by_carrier or split.value < 0] or splits
    batch: list[Split] = []
    taken: set[int] = set()
    for split in sorted(links, key=lambda split: -split.flow):
        if len(batch) > len(links) * _BATCH_SHARE and split.flow < _NEARLY_WHOLE:
            break
        ends = {split.stop} if split.by_carrier else {split.stop, split.value}
        if not ends & taken:
            batch.append(split)
            taken |= ends
    return batch


def _totals(stop: Integers, value: Integers, flow: Floats) -> tuple[Integers, Integers, Integers, Floats]:
    _, first, group, count = np.unique(
        (stop << 32) + value, return_index=True, return_inverse=True, return_counts=True
    )
    return stop[first], value[first], count, np.bincount(group, flow).astype(float)


class Experience:
    """How far each split has lowered the bound, for each unit of flow that it moved (pseudo-costs)."""

    def __init__(self) -> None:
        self._drops: defaultdict[tuple, list[float]] = defaultdict(lambda: [0.0, 0.0])

    def record(self, split: Split, insisted: bool, drop: float) -> None:
        moved = max(1 - split.flow if insisted else split.flow, 0.05)
        for key in self._keys(split, insisted):
            self._drops[key][0] += max(drop, 0.0) / moved
            self._drops[key][1] += 1

    def score(self, split: Split) -> float:
        return self._rate(split, True) * (1 - split.flow) * self._rate(split, False) * split.flow

    def _rate(self, split: Split, insisted: bool) -> float:
        for key in self._keys(split, insisted):
            if key in self._drops:
                total, count = self._drops[key]
                return 1.0 + total / count
        # Until anything is known: spot or not matters most, then the pool, then the order of a route.
        return 1e9 if split.value < 0 else 1e6 if split.by_carrier else 1e3

    @staticmethod
    def _keys(split: Split, insisted: bool) -> tuple[tuple, tuple]:
        """The split itself, and its kind, which stands in until the split has been tried."""
        return (insisted, *split[:3]), (insisted, split.by_carrier, split.value < 0)
