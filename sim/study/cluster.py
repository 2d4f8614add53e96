"""Running tasks on a Dask cluster. Inputs and answers travel with the tasks, so no disk need be shared."""

import logging
import threading
import time
import warnings
from collections.abc import Callable, Generator, Iterator
from concurrent.futures import CancelledError
from contextlib import contextmanager, suppress
from itertools import islice
from typing import Any

from optim.processes.workers import Answer, Lost, Task
from scenarios.core.errors import Fault, InputError

_CONNECT_SECONDS = 10
_FETCH_SECONDS = 5
_POLL_SECONDS = 0.05
_QUEUED_PER_WORKER = 2
_ONE_AT_A_TIME = threading.Lock()
"""Pyomo is not safe across threads, so a worker's process takes one task at a time."""


class ClusterWorkers:
    """Uses Dask's own futures: the scheduler gives a lost worker's tasks to the others."""

    def __init__(self, client: Any, notify: Callable[[str], None]) -> None:
        self._client, self._notify = client, notify
        self._address = client.scheduler.address
        self.count = self._count_workers()

    def map(
        self, function: Callable[[Task], Answer], tasks: Iterator[Task]
    ) -> Generator[tuple[Task, Answer | Lost], None, None]:
        running: dict[Any, Task] = {}
        was_idle = False
        while True:
            self.count = self._count_workers()
            # A few at a time, as each task carries its policy's cuts.
            room = _QUEUED_PER_WORKER * max(self.count, 1) - len(running)
            running |= {self._submit(function, task): task for task in islice(tasks, max(room, 0))}
            if not running:
                return
            if not self.count and not was_idle:
                self._notify(f"Waiting for a worker to join {self._address}.")
            was_idle = not self.count
            time.sleep(_POLL_SECONDS)
            for future in [future for future in running if future.done()]:
                with suppress(TimeoutError):  # The answer was lost with its worker, and is being made again.
                    answer = self._answer(future)
                    yield running.pop(future), answer

    def _count_workers(self) -> int:
        if self._client.status != "running":
            raise self._gone()
        try:
            return len(self._client.nthreads())
        except OSError:
            raise self._gone() from None

    def _submit(self, function: Callable[[Task], Answer], task: Task) -> Any:
        with warnings.catch_warnings():
            warnings.filterwarnings("ignore", "Sending large graph")
            return self._client.submit(_Sealed(function, task), pure=False)

    def _answer(self, future: Any) -> Any:
        from distributed import KilledWorker

        try:
            return future.result(timeout=_FETCH_SECONDS)
        except KilledWorker:
            return Lost()
        except CancelledError:
            raise self._gone() from None
        except TimeoutError:
            raise
        except Exception as error:
            remedy = "Install the same version of fleethorizon on the scheduler and on every worker."
            raise InputError(Fault(f"The cluster could not run a task: {error}", remedy)) from error

    def _gone(self) -> ConnectionError:
        return ConnectionError(f"The Dask scheduler at {self._address} has gone")


class _Sealed:
    """A call that Dask sends as it is; it would take apart data classes that were given as arguments."""

    def __init__(self, function: Callable[[Any], Any], task: Any) -> None:
        self._function, self._task = function, task
        self.__name__ = function.__name__

    def __call__(self) -> Any:
        with _ONE_AT_A_TIME:
            return self._function(self._task)


@contextmanager
def cluster_workers(address: str, notify: Callable[[str], None]) -> Iterator[ClusterWorkers]:
    """Leaving the block cancels the tasks that have not started."""
    try:
        from distributed import Client
    except ImportError:
        raise InputError(Fault("--scheduler needs Dask.", 'Run: pip install "fleethorizon[dask]"')) from None
    try:
        client = Client(address, timeout=_CONNECT_SECONDS, set_as_default=False)
    except (OSError, ValueError) as error:
        remedy = "Start one with `dask scheduler`, and give the address that it prints."
        raise InputError(Fault(f"No Dask scheduler answers at '{address}'.", remedy)) from error
    try:
        yield ClusterWorkers(client, notify)
    finally:
        # A client whose scheduler has gone logs a traceback as it closes, and we have said so already.
        log = logging.getLogger("distributed.client")
        was_disabled, log.disabled = log.disabled, True
        with suppress(OSError):
            client.close(timeout=1)
        log.disabled = was_disabled
