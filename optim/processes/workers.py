"""Running tasks on this machine's cores with joblib, so that a worker that dies costs only its own work."""

import multiprocessing
import sys
from collections.abc import Callable, Generator, Iterator
from concurrent.futures import FIRST_COMPLETED, Future, wait
from contextlib import redirect_stdout
from itertools import count, islice
from typing import Any, Protocol, TypeVar

from joblib import cpu_count
from joblib.externals.loky.process_executor import TerminatedWorkerError

from optim.processes.interrupt import POLL_SECONDS
from optim.processes.parcels import Errand, ErrandCall, ParcelMissing
from optim.processes.pool import pool_of, start_early

Task = TypeVar("Task")
Answer = TypeVar("Answer")


class Lost:
    """Stands for the answer to a task that ends every worker that takes it."""

    message = "Its worker died each time, as it does when memory runs out."


class Workers(Protocol):
    @property
    def count(self) -> int: ...

    def map(
        self, function: Callable[[Task], Answer], tasks: Iterator[Task]
    ) -> Generator[tuple[Task, Answer | Lost], None, None]:
        """Take tasks as workers come free, and yield each as it ends. Closing this drops the rest.

        `tasks` is asked again after each answer, even if it had run out, so an answer may lead to more.
        """


class LocalWorkers:
    """`jobs` processes, or one for each core. With one job the tasks run in this process."""

    def __init__(self, jobs: int | None, notify: Callable[[str], None]) -> None:
        may_have_children = not multiprocessing.current_process().daemon
        self.count: int = (jobs or cpu_count()) if may_have_children else 1
        self._notify = notify

    def get_ready(self, module: str) -> None:
        """For tasks from this module, without waiting for that."""
        if self.count > 1:
            start_early(self.count, module)

    def map(
        self, function: Callable[[Task], Answer], tasks: Iterator[Task]
    ) -> Generator[tuple[Task, Answer | Lost], None, None]:
        if self.count == 1:
            yield from ((task, _run(function, task)) for task in tasks)
            return
        while True:
            taken: dict[int, Task] = {}
            try:
                yield from self._share_out(function, tasks, taken)
                return
            except TerminatedWorkerError:
                self._notify("A worker died. Its work is being run again.")
            # loky cannot say whose worker it was, so each task that was running goes alone.
            for task in taken.values():
                yield task, self._alone(function, task)

    def _share_out(
        self, function: Callable[[Task], Answer], tasks: Iterator[Task], taken: dict[int, Task]
    ) -> Generator[tuple[Task, Answer], None, None]:
        """No task is taken before a worker is free, as it would hold up an urgent one that comes later."""
        running: dict[Future[Answer], int] = {}
        numbers = count()
        with pool_of(self.count) as submit:

            def fill() -> None:
                for task in islice(tasks, self.count - len(running)):
                    taken[number := next(numbers)] = task
                    running[submit(_run, *_call(function, task, with_parcel=False))] = number

            while True:
                fill()
                if not running:
                    return
                for future in wait(running, POLL_SECONDS, FIRST_COMPLETED).done:
                    answer, number = future.result(), running.pop(future)
                    if isinstance(answer, ParcelMissing):
                        running[submit(_run, *_call(function, taken[number], with_parcel=True))] = number
                        continue
                    if isinstance(taken[number], Errand):
                        fill()  # An errand leads to no other task, so its worker need not wait for the save.
                    yield taken.pop(number), answer

    def _alone(self, function: Callable[[Task], Answer], task: Task) -> Answer | Lost:
        try:
            [(_, answer)] = self._share_out(function, iter([task]), {})
        except TerminatedWorkerError:
            return Lost()
        return answer


def _call(
    function: Callable[[Any], Any], task: Any, *, with_parcel: bool
) -> tuple[Callable[[Any], Any], Any]:
    """The function and the argument to send to a worker."""
    if isinstance(task, Errand):
        return ErrandCall(function, task), task.parcel.packed if with_parcel else None
    return function, task


def _run(function: Callable[[Task], Answer], task: Task) -> Answer:
    with redirect_stdout(sys.stderr):  # What a user's policy prints must not get into --json.
        return function(task)
