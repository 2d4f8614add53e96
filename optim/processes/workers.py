"""Running tasks on this machine's cores with joblib, so that a worker that dies costs only its own work."""

import logging
import multiprocessing
import os
import signal
import sys
import threading
import time
import warnings
from collections.abc import Callable, Generator, Iterable, Iterator
from contextlib import ExitStack, closing, contextmanager, redirect_stdout
from itertools import chain
from multiprocessing import resource_tracker
from typing import Any, Protocol, TypeVar

from joblib import Parallel, cpu_count, delayed
from joblib.externals.loky.process_executor import TerminatedWorkerError

from optim.processes.log import show_log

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
        """Take tasks as workers come free, and yield each as it ends. Closing this drops the rest."""


class LocalWorkers:
    """`jobs` processes, or one for each core. With one job the tasks run in this process."""

    def __init__(self, jobs: int | None, notify: Callable[[str], None]) -> None:
        self.count: int = jobs or cpu_count()
        self._notify = notify

    def map(
        self, function: Callable[[Task], Answer], tasks: Iterator[Task]
    ) -> Generator[tuple[Task, Answer | Lost], None, None]:
        numbered = enumerate(tasks)
        taken: dict[int, Task] = {}

        def take() -> Iterator[tuple[int, Task]]:
            for index, task in chain(list(taken.items()), numbered):
                taken[index] = task
                yield index, task

        while True:
            try:
                with closing(self._start(function, take())) as answers:
                    for index, answer in answers:
                        yield taken.pop(index), answer
                return
            except TerminatedWorkerError:
                self._notify("A worker died. Its work is being run again.")
                # joblib cannot say whose worker it was, so each task that may have been running goes alone.
                for index in list(taken)[: self.count]:
                    task = taken.pop(index)
                    yield task, self._alone(function, task)

    def _alone(self, function: Callable[[Task], Answer], task: Task) -> Answer | Lost:
        try:
            [(_, answer)] = self._start(function, [(0, task)])
        except TerminatedWorkerError:
            return Lost()
        return answer

    def _start(
        self, function: Callable[[Task], Answer], tasks: Iterable[tuple[int, Task]]
    ) -> Generator[tuple[int, Answer], None, None]:
        if self.count == 1:
            yield from (_run(function, index, task) for index, task in tasks)
            return
        # loky replaces a worker that has grown by 300 MB, as in a training. No task is lost by that.
        warnings.filterwarnings("ignore", "A worker stopped while some jobs")
        parallel = Parallel(
            self.count,
            backend="loky",
            return_as="generator_unordered",
            batch_size=1,
            max_nbytes=None,
            initializer=_serve,
            initargs=(os.getpid(), logging.getLogger("optim").isEnabledFor(logging.INFO)),
        )
        with ExitStack() as stack:
            with _ctrl_c_held_back():
                answers = parallel(delayed(_run)(function, index, task) for index, task in tasks)
                stack.callback(_abandon, answers)
            for answer in answers:  # noqa: UP028 (`yield from` would close it, with a warning.)
                yield answer
            stack.pop_all()


def _abandon(answers: Generator[Any, None, None]) -> None:
    """Kills the workers. joblib would warn of the tasks that are left, but here they are resumed later."""
    with warnings.catch_warnings(action="ignore"):
        answers.close()
    # This thread frees the queue's locks as it ends. An exit in the middle of that reports them as leaked.
    for thread in threading.enumerate():
        if thread.name == "QueueFeederThread":
            thread.join(0.3)


def _run(function: Callable[[Any], Answer], index: int, task: Any) -> tuple[int, Answer]:
    with redirect_stdout(sys.stderr):  # What a user's policy prints must not get into --json.
        return index, function(task)


@contextmanager
def _ctrl_c_held_back() -> Iterator[None]:
    """Put off Ctrl-C while workers are launched. They inherit the block, so none ends in a traceback."""
    if os.name != "posix" or threading.current_thread() is not threading.main_thread():
        yield
        return
    pressed = threading.Event()
    handler = signal.signal(signal.SIGINT, lambda *_: pressed.set())
    resource_tracker.ensure_running()  # Starting it lifts the block.
    mask = signal.pthread_sigmask(signal.SIG_BLOCK, {signal.SIGINT})
    try:
        yield
    finally:
        signal.pthread_sigmask(signal.SIG_SETMASK, mask)
        signal.signal(signal.SIGINT, handler)
    if pressed.is_set():
        signal.raise_signal(signal.SIGINT)


def _serve(parent: int, is_verbose: bool) -> None:
    """A worker leaves Ctrl-C to its parent, and ends with it even if the parent is killed."""

    def watch() -> None:
        while os.getppid() == parent:
            time.sleep(0.2)
        os._exit(1)

    if is_verbose:
        show_log(f"worker {os.getpid()}: ")
    signal.signal(signal.SIGINT, signal.SIG_IGN)
    if os.name == "posix":  # Elsewhere a process keeps its dead parent's number.
        threading.Thread(target=watch, daemon=True).start()
        # Pyomo makes a lock on import, which a killed worker leaks under any other start method.
        multiprocessing.set_start_method("fork", force=True)
