"""A study's trainings: where each has got to, kept in its folder."""

from collections.abc import Callable
from contextlib import suppress

from optim.whole_life.course import Course
from optim.whole_life.storage import resumed_lessons
from optim.whole_life.training import Lessons
from scenarios.core.errors import InputError
from scenarios.core.files import write_bytes
from sim.output.formats import MILLION, money
from sim.study.store import Store


class School:
    def __init__(self, store: Store, notify: Callable[[str], None]) -> None:
        self._store, self._notify = store, notify
        self._lessons: dict[str, Lessons] = {}

    def begin(self, course: Course, purpose: str) -> Lessons:
        lessons = self._lessons[course.key] = saved_lessons(self._store, course)
        if not lessons.is_finished:
            start = f"goes on after {lessons.passes} passes" if lessons.passes else "begins"
            self._notify(f"{self._title(course)} {start}, {purpose}.")
        return lessons

    def keep(self, lessons: Lessons, packed: bytes) -> None:
        path = self._store.lessons_path(lessons.course)
        write_bytes(path, packed)
        self._lessons[lessons.course.key] = lessons
        estimate = money(lessons.estimates[-1] * MILLION)
        end = f" It is done, and saved as {path}." if lessons.is_finished else ""
        self._notify(f"{self._title(lessons.course)}: {lessons.passes} passes, estimate {estimate}.{end}")

    def give_up(self, course: Course, why: str) -> None:
        self._notify(f"{self._title(course)} failed. {why}")

    def finished(self, course: Course) -> Lessons | None:
        lessons = self._lessons.get(course.key)
        return lessons if lessons and lessons.is_finished else None

    def _title(self, course: Course) -> str:
        """The first goes without a number, as most studies have no other."""
        number = list(self._lessons).index(course.key) + 1
        return "Training" if number == 1 else f"Training {number}"


def saved_lessons(store: Store, course: Course) -> Lessons:
    """A file that is missing, damaged or in doubt is learnt again."""
    with suppress(InputError):
        return resumed_lessons(store.lessons_path(course), course)
    return Lessons(course)
