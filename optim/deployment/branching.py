"""Splitting a set of schedules in two."""

import math
from collections.abc import Mapping
from dataclasses import dataclass, field, replace
from typing import NamedTuple

import numpy as np

from optim.deployment.choices import NOT_COUNTED, Choices, FlowTally
from optim.deployment.network import Flags, Integers
from optim.solver.highs import Floats

WHOLE = 1e-6
"""A flow this near to 0 or 1 is whole."""
_LEAST_FRACTION = 0.02


@dataclass(frozen=True)
class Branch:
    """The schedules that make only allowed choices, and keep some tallies from a least to a most."""

    allowed: Flags
    limits: Mapping[FlowTally, tuple[float, float]] = field(default_factory=dict)

    def limits_of(self, tally: FlowTally) -> tuple[float, float]:
        return self.limits.get(tally, (-math.inf, math.inf))

    def within(self, allowed: Flags) -> "Branch":
        return replace(self, allowed=self.allowed & allowed)


class Split(NamedTuple):
    """Whether a stop has this carrier or this next stop, or whether a tally is above this value.

    `kind` is that of the tally, or "pool", "outsider" (a spot ship, or nobody) or "link". `flow` is how far
    the relaxation says yes.
    """

    kind: str
    subject: int
    value: int
    flow: float


def insist(choices: Choices, branch: Branch, split: Split) -> Branch:
    if split.kind in choices.tallies:
        return _limited(branch, split, split.value + 1, math.inf)
    at_stop = choices.stop == split.subject
    branch = branch.within(_agrees(choices, split) | ~at_stop)
    if split.kind != "link" or choices.network.stops.all[split.value].kind == "end":
        return branch
    other_ways_in = (choices.next_stop == split.value) & ~at_stop
    not_by_own_ship = (choices.stop == split.value) & (choices.next_stop < 0)
    return branch.within(~other_ways_in & ~not_by_own_ship)


def forbid(choices: Choices, branch: Branch, split: Split) -> Branch:
    if split.kind in choices.tallies:
        return _limited(branch, split, -math.inf, split.value)
    return branch.within(~((choices.stop == split.subject) & _agrees(choices, split)))


def _agrees(choices: Choices, split: Split) -> Flags:
    return (choices.next_stop if split.kind == "link" else choices.carrier) == split.value


def _limited(branch: Branch, split: Split, least: float, most: float) -> Branch:
    tally = FlowTally(split.kind, split.subject)
    before = branch.limits_of(tally)
    return replace(branch, limits={**branch.limits, tally: (max(least, before[0]), min(most, before[1]))})


def list_splits(choices: Choices, allowed: Flags, flow: Floats, *, whole_too: bool = False) -> list[Split]:
    """Every split of a stop with a fractional flow that would take choices away on both sides."""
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
        splits += [
            Split("link" if not by_carrier else "pool" if row[1] >= 0 else "outsider", *row) for row in rows
        ]
    return splits


def list_tally_splits(choices: Choices, branch: Branch, flow: Floats) -> list[Split]:
    """Every split of a tally that is fractional, and within its limits."""
    splits = []
    for kind, subjects in choices.tallies.items():
        counted = np.flatnonzero((flow > WHOLE) & (subjects != NOT_COUNTED))
        names, place = np.unique(subjects[counted], return_inverse=True)
        for subject, total in zip(names.tolist(), np.bincount(place, flow[counted]).tolist(), strict=True):
            least, most = branch.limits_of(FlowTally(kind, subject))
            if least < total < most and abs(total - round(total)) > _LEAST_FRACTION:
                splits.append(Split(kind, subject, math.floor(total), total % 1))
    return splits


def _totals(stop: Integers, value: Integers, flow: Floats) -> tuple[Integers, Integers, Integers, Floats]:
    _, first, group, count = np.unique(
        (stop << 32) + value, return_index=True, return_inverse=True, return_counts=True
    )
    return stop[first], value[first], count, np.bincount(group, flow).astype(float)
