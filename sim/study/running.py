"""Running what a study's folder still lacks: prepare each planner once, then replicate."""

from collections.abc import Iterator
from contextlib import closing, contextmanager

from sim.policies.recipes import PlannerRecipe
from sim.study.cluster import cluster_workers
from sim.study.design import Study
from sim.study.outcome import Failure, pack_failure
from sim.study.progress import Reporter
from sim.study.store import Store
from sim.study.tasks import Arm, Replication, prepare, replicate
from sim.study.workers import LocalWorkers, Lost, Workers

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
    try:
        _replicate(_prepared(work, store, workers, reporter), store, workers, reporter)
    except (KeyboardInterrupt, OSError):
        reporter.notify(f"What has finished is saved in {store.folder}. The same command resumes from there.")
        raise


def _prepared(work: Backlog, store: Store, workers: Workers, reporter: Reporter) -> Backlog:
    ready = {arm.key: (arm, numbers) for arm, numbers in work}
    planners = [arm for arm, _ in work if isinstance(arm.recipe, PlannerRecipe)]
    with (
        reporter.stage("Preparing policies", len(planners)) as advance,
        closing(workers.map(prepare, planners)) as answers,
    ):
        for arm, answer in answers:
            if isinstance(answer, Arm):
                ready[arm.key] = answer, ready[arm.key][1]
            else:
                failure = answer if isinstance(answer, Failure) else Failure(answer.message)
                for number in ready.pop(arm.key)[1]:
                    store.save(arm.key, number, pack_failure(failure))
            advance()
    return list(ready.values())


def _replicate(work: Backlog, store: Store, workers: Workers, reporter: Reporter) -> None:
    # Path by path, so that an interrupted study has whole pairs and the time left is estimated well.
    tasks = sorted((Replication(arm, n) for arm, numbers in work for n in numbers), key=lambda r: r.number)
    with (
        reporter.stage("Simulating", len(tasks)) as advance,
        closing(workers.map(replicate, tasks)) as answers,
    ):
        for task, answer in answers:
            packed = pack_failure(Failure(answer.message)) if isinstance(answer, Lost) else answer
            store.save(task.arm.key, task.number, packed)
            advance()
