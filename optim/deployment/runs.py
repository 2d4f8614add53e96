"""Arrays that hold runs of entries, one run after another."""

import numpy as np

from optim.deployment.network import Integers
from optim.solver.highs import Floats


def unroll(firsts: Integers, counts: Integers) -> tuple[Integers, Integers]:
    """For each entry of runs that count up from `firsts`: the number of its run, and the entry."""
    run = np.repeat(np.arange(len(counts)), counts)
    return run, np.arange(len(run)) + (firsts + counts - np.cumsum(counts))[run]


def least_of_each_run(labels: Integers, values: Floats) -> Integers:
    """The position of the least value in each run of equal labels."""
    if not len(labels):
        return labels
    firsts = np.flatnonzero(np.diff(labels, prepend=-1))
    least = np.repeat(np.minimum.reduceat(values, firsts), np.diff(firsts, append=len(labels)))
    ties = np.flatnonzero(values == least)
    return ties[np.diff(labels[ties], prepend=-1) != 0]


def best_of_each(labels: Integers, values: Floats) -> Integers:
    """The position of the greatest value for each label, in any order of labels."""
    order = np.argsort(labels, kind="stable")
    return order[least_of_each_run(labels[order], -values[order])]
