"""Running what a study's folder still lacks, in an order that keeps every worker busy."""

from collections import defaultdict
from collections.abc import Iterator
from contextlib import closing, contextmanager
from heapq import heappop, heappush
from itertools import count

from optim.processes.parcels import Errand, Parcel
from optim.processes.workers import LocalWorkers, Lost, Workers
from optim.whole_life.course import Course
from optim.whole_life.training import Lessons
from sim.output.formats import listing
from sim.policies.recipes import PlannerRecipe
from sim.study.adjusting import adjust, unadjusted
from sim.study.cluster import cluster_workers
from sim.study.design import Study
from sim.study.outcome import Failure, pack_failure, unpack_outcome
from sim.study.progress import Forecast, Reporter
from sim.study.school import School
from sim.study.store import Store
from sim.study.tasks import Arm, Learnt, Task, perform

Backlog = list[tuple[Arm, list[int]]]
_LEG, _QUICK, _LONG = -3, -2, -1
"""What goes before any replication: legs, as each waits for the last, and then the arms' preparations."""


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
    """Each replication and leg of training is saved as it ends, so whatever stops this can be resumed."""
    work = backlog(study, store)
    total = study.replications * len(study.contenders) * len(study.variants)
    if saved := total - sum(len(numbers) for _, numbers in work):
        reporter.notify(f"{saved:,} of {total:,} replications are saved already.")
    forecast = Forecast({arm.key: len(numbers) for arm, numbers in work}, workers.count)
    school = School(store, reporter.notify)
    with reporter.watching("Simulating", forecast):
        _Agenda(work, store, forecast, school).work_through(workers, courses_needed(study, store, work))
    adjust(study, store, school, workers)


def courses_needed(study: Study, store: Store, work: Backlog) -> list[Course]:
    """Each once: those that the adjusted values still need, and those that policies wait for."""
    busy = {arm.variant.name for arm, _ in work}
    for_luck = (
        study.conditions.luck_course(variant)
        for variant in study.variants
        if store.manifest.adjust and (variant.name in busy or unadjusted(store, variant.name))
    )
    courses = (*for_luck, *filter(None, (arm.course for arm, _ in work)))
    return list({course.key: course for course in courses}.values())


class _Agenda(Iterator[Task]):
    """The tasks that can start now: legs of training, arms to prepare, and replications of ready arms.

    Replications go path by path, so that an interrupted study has whole pairs to compare.
    """

    def __init__(self, work: Backlog, store: Store, forecast: Forecast, school: School) -> None:
        self._work, self._store, self._forecast, self._school = work, store, forecast, school
        self._places = {arm.key: place for place, (arm, _) in enumerate(work)}
        self._ready: list[tuple[int, int, Task]] = []
        self._pupils: dict[str, list[Arm]] = defaultdict(list)
        self._legs = count()

    def __next__(self) -> Task:
        if not self._ready:
            raise StopIteration
        return heappop(self._ready)[-1]

    def work_through(self, workers: Workers, courses: list[Course]) -> None:
        for place, (arm, _) in enumerate(self._work):
            if course := arm.course:
                self._pupils[course.key].append(arm)
            elif isinstance(arm.recipe, PlannerRecipe):
                heappush(self._ready, (_LONG if arm.recipe.training else _QUICK, place, arm))
            else:
                self._release(arm)
        for course in courses:
            self._teach(self._school.begin(course, self._purpose(course)))
        with closing(workers.map(perform, self)) as answers:
            for task, answer in answers:
                self._forecast.workers = workers.count
                if isinstance(answer, Lost):
                    answer = Failure(answer.message)
                if isinstance(answer, Learnt):
                    self._school.keep(*answer)
                    self._teach(answer.lessons)
                elif isinstance(answer, Arm):
                    self._release(answer)
                elif isinstance(task, Errand):
                    self._save(task.parcel.content, task.detail, answer)
                elif isinstance(answer, Failure):
                    self._give_up(task, answer)

    def _purpose(self, course: Course) -> str:
        pupils, has_variants = self._pupils[course.key], len(self._store.manifest.variants) > 1
        named = (f"'{arm.policy}'" + f" in '{arm.variant.name}'" * has_variants for arm in pupils)
        return f"for {listing(named)}" if pupils else "to measure the markets' luck"

    def _teach(self, lessons: Lessons) -> None:
        if not lessons.is_finished:
            heappush(self._ready, (_LEG, next(self._legs), lessons))
        for arm in self._pupils[lessons.course.key] if lessons.is_finished else ():
            self._release(arm.taught(lessons))

    def _give_up(self, task: Lessons | Arm, failure: Failure) -> None:
        if isinstance(task, Lessons):
            self._school.give_up(task.course, failure.message)
        for arm in self._pupils[task.course.key] if isinstance(task, Lessons) else [task]:
            for number in self._work[self._places[arm.key]][1]:
                self._save(arm, number, failure)

    def _release(self, arm: Arm) -> None:
        place, parcel = self._places[arm.key], Parcel(arm)
        for number in self._work[place][1]:
            heappush(self._ready, (number, place, Errand(parcel, number)))

    def _save(self, arm: Arm, number: int, answer: bytes | Failure) -> None:
        packed = pack_failure(answer) if isinstance(answer, Failure) else answer
        self._store.save(arm.key, number, packed)
        self._forecast.record(arm.key, unpack_outcome(packed).totals.get("seconds", 0.0))
