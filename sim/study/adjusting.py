"""Taking the market's luck out of the saved replications, whenever and by whichever release they were run."""

from collections import defaultdict
from collections.abc import Iterator
from contextlib import closing, suppress
from typing import NamedTuple

from optim.errors import InfeasibleError
from optim.processes.parcels import Errand, Parcel
from optim.processes.workers import Lost, Workers
from optim.whole_life.luck import Luck
from optim.whole_life.training import Lessons
from sim.study.design import CaseVariant, Conditions, Study
from sim.study.outcome import unpack_ledger, unpack_outcome
from sim.study.school import School
from sim.study.store import Adjustment, Store
from sim.world.retracing import states_entered

_AT_ONCE = 20
"""Replications in one task, as one alone is hardly worth sending unless its luck takes solves."""


class _Measure(NamedTuple):
    lessons: Lessons
    variant: CaseVariant
    conditions: Conditions


class _Outcomes(NamedTuple):
    """Some of one policy's replications, by number, as they are stored."""

    policy: str
    sees_ahead: bool
    packed: dict[int, bytes]


def unadjusted(store: Store, variant: str) -> dict[str, list[int]]:
    """By policy, the finished replications that have no adjusted value."""
    lacking = {}
    for arm in (arm for arm in store.manifest.arms if arm.variant == variant):
        key = variant, arm.policy
        known, outcomes = store.adjustments(key), (store.outcome(key, n) for n in range(arm.replications))
        lacking[arm.policy] = [
            number
            for number, outcome in enumerate(outcomes)
            if outcome and not outcome.failure and store.adjusted_value(key, number, outcome, known) is None
        ]
    return {policy: numbers for policy, numbers in lacking.items() if numbers}


def adjust(study: Study, store: Store, school: School, workers: Workers) -> None:
    for variant in study.variants if store.manifest.adjust else ():
        if (lessons := school.finished(study.conditions.luck_course(variant))) is None:
            continue
        parcel = Parcel(_Measure(lessons, variant, study.conditions))
        errands = (Errand(parcel, batch) for batch in _batches(store, variant.name))
        found: dict[str, dict[int, Adjustment]] = defaultdict(dict)
        try:
            with closing(workers.map(_adjustments, errands)) as answers:
                for errand, answer in answers:
                    found[errand.detail.policy] |= {} if isinstance(answer, Lost) else answer
        finally:
            for policy, adjustments in found.items():
                key = variant.name, policy
                store.save_adjustments(key, store.adjustments(key) | adjustments)


def _batches(store: Store, variant: str) -> Iterator[_Outcomes]:
    for policy, numbers in unadjusted(store, variant).items():
        sees_ahead = store.manifest.policies[policy].kind == "hindsight"
        size = 1 if sees_ahead else _AT_ONCE
        for first in range(0, len(numbers), size):
            packed = {n: store.packed((variant, policy), n) for n in numbers[first : first + size]}
            yield _Outcomes(policy, sees_ahead, packed)


def _adjustments(errand: Errand) -> dict[int, Adjustment]:
    (lessons, variant, conditions), batch = errand.parcel.content, errand.detail
    luck, found = Luck(lessons), {}
    for number, packed in batch.packed.items():
        outcome, path = unpack_outcome(packed), conditions.path(variant, number)
        if batch.sees_ahead:
            # Hindsight's own states know the future, so their luck would not have a mean of 0.
            with suppress(InfeasibleError):
                found[number] = Adjustment(outcome.totals["value"], luck.of_path(path))
        else:
            states = states_entered(variant.actual, unpack_ledger(packed), outcome.yearly)
            found[number] = Adjustment(outcome.totals["value"], luck.of(states, path))
    return found
