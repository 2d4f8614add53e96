"""Looking for a schedule by insisting on the likeliest links, a batch at a time."""

from collections.abc import Callable
from functools import partial, reduce

import numpy as np

from optim.deployment.branching import Branch, Split, forbid, insist, list_splits
from optim.deployment.choices import Choices
from optim.deployment.incumbent import Incumbent
from optim.deployment.relaxation import Relaxed
from optim.solver.highs import Floats

LEANINGS = (0.5, 1.5, 0.0, -0.5)
"""How much flow a dive forgoes to settle the first voyage before the last. Each leads elsewhere."""
_STEEP_DROP = 0.002
"""A dive looks for another way rather than lose this share of the span in one step."""
_LIKELY, _NEARLY_WHOLE = 0.4, 0.9
_BATCH_SHARE = 0.04


def dive(
    choices: Choices,
    branch: Branch,
    relaxed: Relaxed,
    relax: Callable[[Branch], Relaxed],
    incumbent: Incumbent,
    leaning: float,
) -> None:
    """From a branch and its solved relaxation. Any schedule found is offered to the incumbent."""
    opens, _ = choices.network.stops.windows
    voyages = opens[choices.network.stops.of_kind("voyage")]
    delay = leaning * opens / (max(np.ptp(voyages), 1.0) if len(voyages) else 1.0)
    while relaxed.bound > incumbent.cutoff:
        branch = branch.within(relaxed.bounds > incumbent.profit)
        splits = list_splits(choices, branch.allowed, relaxed.flow)
        if not splits:
            incumbent.offer(choices.itinerary(relaxed.flow))
            return
        batch = _next_batch(choices, splits, delay)
        good_enough = max(incumbent.cutoff, relaxed.bound - _STEEP_DROP * choices.span)
        # If the batch costs too much, try its first link alone, and then the opposite.
        attempts = [reduce(partial(insist, choices), batch, branch)]
        attempts += [insist(choices, branch, batch[0])] if len(batch) > 1 else []
        outcomes = []
        for attempt in (*attempts, forbid(choices, branch, batch[0])):
            outcomes.append((attempt, relax(attempt)))
            if outcomes[-1][1].bound > good_enough:
                break
        branch, relaxed = max(outcomes, key=lambda tried: tried[1].bound)


def _next_batch(choices: Choices, splits: list[Split], delay: Floats) -> list[Split]:
    """More at once while much is undecided, and no two that share a stop.

    Which voyages the own ships leave matters most. Links settle the pools too, and in fewer steps.
    """

    def urgency(split: Split) -> float:
        is_left = split.kind == "outsider" and choices.network.stops.all[split.subject].kind == "voyage"
        return split.flow - delay[split.subject] + (is_left and split.flow > _LIKELY)

    links = [split for split in splits if split.kind != "pool"] or splits
    batch: list[Split] = []
    taken: set[int] = set()
    for split in sorted(links, key=urgency, reverse=True):
        ends = {split.subject, split.value} if split.kind == "link" else {split.subject}
        if not ends & taken and (len(batch) <= len(links) * _BATCH_SHARE or split.flow >= _NEARLY_WHOLE):
            batch.append(split)
            taken |= ends
    return batch
