"""Running what a study's folder still lacks, in an order that keeps every worker busy."""

from collections.abc import Iterator
from contextlib import closing, contextmanager
from queue import Empty, PriorityQueue

from optim.processes.workers import LocalWorkers, Lost, Workers
from sim.policies.recipes import PlannerRecipe
from sim.study.cluster import cluster_workers
from sim.study.design import Study
from sim.study.outcome import Failure, pack_failure, unpack_outcome
from sim.study.progress import Forecast, Reporter
from sim.study.store import Store
from sim.study.tasks import Arm, Replication, perform

Backlog = list[tuple[Arm, list[int]]]


@contextmanager
def open_workers(jobs: int | None, scheduler: str | None, reporter: Reporter) -> Iterator[Workers]:
    if scheduler is None:
        yield LocalWorkers(jobs, reporter.notify)
    else:
        with cluster_workers(scheduler, reporter.notify) as workers:
            yield workers


def backlog(study: Study, store: Store) -> Backlog:
    """Each arm with its replications that are missing or failed, the costliest policies first."""
    arms = (
        Arm(contender.name, variant, contender.recipe, study.conditions)
        for contender in sorted(study.contenders, key=lambda contender: -contender.size)
        for variant in study.variants
    )
    left = (
        (arm, [n for n in range(study.replications) if not store.is_finished(arm.key, n)]) for arm in arms
    )
    return [(arm, numbers) for arm, numbers in left if numbers]


def complete(study: Study, store: Store, workers: Workers, reporter: Reporter) -> None:
    """Each replication is saved as it ends, so whatever stops this can be resumed."""
    work = backlog(study, store)
    total = study.replications * len(study.contenders) * len(study.variants)
    if saved := total - sum(len(numbers) for _, numbers in work):
        reporter.notify(f"{saved:,} of {total:,} replications are saved already.")
    forecast = Forecast({arm.key: len(numbers) for arm, numbers in work}, workers.count)
    with reporter.watching("Simulating", forecast):
        _Agenda(work, store, forecast).work_through(workers)


class _Agenda(Iterator[Arm | Replication]):
    """The tasks that can start now: arms to prepare, and then replications of those that are prepared.

    Replications go path by path, so that an interrupted study has whole pairs to compare.
    """

    def __init__(self, work: Backlog, store: Store, forecast: Forecast) -> None:
        self._work, self._store, self._forecast = work, store, forecast
        self._places = {arm.key: place for place, (arm, _) in enumerate(work)}
        # joblib takes its next task on a thread of its own.
        self._ready: PriorityQueue[tuple[int, int, Arm | Replication]] = PriorityQueue()

    def __next__(self) -> Arm | Replication:
        try:
            return self._ready.get_nowait()[-1]
        except Empty:
            raise StopIteration from None

    def work_through(self, workers: Workers) -> None:
        # The quick preparations go first, so that there are replications to run beside the long ones.
        quick: list[Arm | Replication] = []
        for place, (arm, _) in enumerate(self._work):
            if not isinstance(arm.recipe, PlannerRecipe):
                self._release(arm)
            elif arm.recipe.training:
                self._ready.put((-1, place, arm))
            else:
                quick.append(arm)
        if quick:
            self._run(iter(quick), workers)
        while not self._ready.empty():
            self._run(self, workers)

    def _run(self, tasks: Iterator[Arm | Replication], workers: Workers) -> None:
        with closing(workers.map(perform, tasks)) as answers:
            for task, answer in answers:
                self._forecast.workers = workers.count
                if isinstance(answer, Lost):
                    answer = Failure(answer.message)
                if isinstance(answer, Arm):
                    self._release(answer)
                elif isinstance(task, Replication):
                    self._save(task.arm, task.number, answer)
                else:
                    for number in self._work[self._places[task.key]][1]:
                        self._save(task, number, answer)

    def _release(self, arm: Arm) -> None:
        place = self._places[arm.key]
        for number in self._work[place][1]:
            self._ready.put((number, place, Replication(arm, number)))

    def _save(self, arm: Arm, number: int, answer: bytes | Failure) -> None:
        packed = pack_failure(answer) if isinstance(answer, Failure) else answer
        self._store.save(arm.key, number, packed)
        self._forecast.record(arm.key, unpack_outcome(packed).totals.get("seconds", 0.0))
