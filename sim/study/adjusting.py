"""Taking the market's luck out of the saved replications, whenever and by whichever release they were run."""

from collections.abc import Iterator, Sequence
from contextlib import closing, suppress
from typing import NamedTuple

from optim.errors import InfeasibleError
from optim.processes.workers import Workers
from optim.whole_life.luck import Luck
from optim.whole_life.training import Lessons
from scenarios.markets.process import MarketState
from sim.study.design import Study
from sim.study.outcome import Replicated
from sim.study.school import School
from sim.study.store import Adjustment, Store
from sim.world.retracing import states_entered


class _Foreseen(NamedTuple):
    lessons: Lessons
    number: int
    path: Sequence[MarketState]


def unadjusted(store: Store, variant: str) -> dict[str, dict[int, Replicated]]:
    """By policy and number, the finished replications that have no adjusted value."""
    lacking = {}
    for arm in (arm for arm in store.manifest.arms if arm.variant == variant):
        key = variant, arm.policy
        known, outcomes = store.adjustments(key), (store.outcome(key, n) for n in range(arm.replications))
        lacking[arm.policy] = {
            number: outcome
            for number, outcome in enumerate(outcomes)
            if outcome and not outcome.failure and store.adjusted_value(key, number, outcome, known) is None
        }
    return {policy: outcomes for policy, outcomes in lacking.items() if outcomes}


def adjust(study: Study, store: Store, school: School, workers: Workers) -> None:
    for variant in study.variants if store.manifest.adjust else ():
        if (lessons := school.finished(study.conditions.luck_course(variant))) is None:
            continue
        luck = Luck(lessons)
        for policy, outcomes in unadjusted(store, variant.name).items():
            key, paths = (variant.name, policy), {n: study.conditions.path(variant, n) for n in outcomes}
            if store.manifest.policies[policy].kind == "hindsight":
                lucks = dict(_with_foresight(lessons, paths, workers))
            else:
                lucks = {
                    n: luck.of(states_entered(variant.actual, store.ledger(key, n), outcome.yearly), paths[n])
                    for n, outcome in outcomes.items()
                }
            found = {n: Adjustment(outcomes[n].totals["value"], amount) for n, amount in lucks.items()}
            store.save_adjustments(key, store.adjustments(key) | found)


def _with_foresight(
    lessons: Lessons, paths: dict[int, list[MarketState]], workers: Workers
) -> Iterator[tuple[int, float]]:
    """Hindsight's own states know the future, so their luck would not have a mean of 0."""
    tasks = (_Foreseen(lessons, number, path) for number, path in paths.items())
    with closing(workers.map(_luck_of_path, tasks)) as answers:
        yield from ((task.number, luck) for task, luck in answers if isinstance(luck, float))


def _luck_of_path(task: _Foreseen) -> float | None:
    with suppress(InfeasibleError):
        return Luck(task.lessons).of_path(task.path)
    return None
