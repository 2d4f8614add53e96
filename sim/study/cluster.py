"""Running tasks on a Dask cluster. Inputs and answers travel with the tasks, so no disk need be shared."""

import logging
import threading
import time
import warnings
from collections import Counter
from collections.abc import Callable, Generator, Iterator
from concurrent.futures import CancelledError
from contextlib import contextmanager, suppress
from itertools import islice
from queue import Empty, SimpleQueue
from typing import Any

from optim.processes.interrupt import POLL_SECONDS
from optim.processes.parcels import Errand, Parcel, opened
from optim.processes.workers import Answer, Lost, Task
from scenarios.core.errors import Fault, InputError

_CONNECT_SECONDS = 10
_FETCH_SECONDS = 5
_ROLL_CALL_SECONDS = 1.0
_QUEUED_PER_WORKER = 2
"""One to run, and one whose parcel is on its way. More would hold up urgent tasks that come later."""
_ONE_AT_A_TIME = threading.Lock()
"""Pyomo is not safe across threads, so a worker's process takes one task at a time."""


class ClusterWorkers:
    """Uses Dask's own futures: the scheduler gives a lost worker's tasks to the others.

    A parcel goes to the cluster once, and the workers fetch it from each other.
    """

    def __init__(self, client: Any, notify: Callable[[str], None]) -> None:
        self._client, self._notify = client, notify
        self._address = client.scheduler.address
        self._call_the_roll()

    @property
    def count(self) -> int:
        return len(self._workers)

    def map(
        self, function: Callable[[Task], Answer], tasks: Iterator[Task]
    ) -> Generator[tuple[Task, Answer | Lost], None, None]:
        running: dict[Any, tuple[Task, str | None]] = {}
        load: Counter[str | None] = Counter()
        parcels: dict[str, Any] = {}
        ended: SimpleQueue[Any] = SimpleQueue()
        was_idle = False
        while True:
            if time.monotonic() - self._roll_called > _ROLL_CALL_SECONDS:
                self._call_the_roll()
            room = _QUEUED_PER_WORKER * max(self.count, 1) - len(running)
            for task in islice(tasks, max(room, 0)):
                # Dask itself would crowd the tasks on the workers that hold their parcel.
                worker = min(self._workers, key=load.__getitem__, default=None)
                future = self._submit(function, task, worker, parcels)
                future.add_done_callback(ended.put)
                running[future] = task, worker
                load[worker] += 1
            if not running:
                return
            if not self.count and not was_idle:
                self._notify(f"Waiting for a worker to join {self._address}.")
            was_idle = not self.count
            for future, answer in self._answers(ended):
                task, worker = running.pop(future)
                load[worker] -= 1
                yield task, answer

    def _call_the_roll(self) -> None:
        if self._client.status != "running":
            raise self._gone()
        try:
            self._workers: list[str] = list(self._client.nthreads())
        except OSError:
            raise self._gone() from None
        self._roll_called = time.monotonic()

    def _submit(
        self, function: Callable[[Task], Answer], task: Task, worker: str | None, parcels: dict[str, Any]
    ) -> Any:
        """`parcels` are the futures of those that have been sent, by name."""
        where = {"workers": [worker], "allow_other_workers": True} if worker else {}
        with warnings.catch_warnings():
            warnings.filterwarnings("ignore", "Sending large graph")
            if not isinstance(task, Errand):
                return self._client.submit(_Sealed(function, task), pure=False, **where)
            parcel = task.parcel
            if parcel.name not in parcels:
                # Unlike scattered data, the result of a task is made again if its workers are lost.
                parcels[parcel.name] = self._client.submit(_Delivery(parcel), pure=False, **where)
            call = _SealedErrand(function, (parcel.name, task.detail))
            return self._client.submit(call, parcels[parcel.name], pure=False, **where)

    def _answers(self, ended: SimpleQueue[Any]) -> Iterator[tuple[Any, Any]]:
        """Of the futures that have ended, after a short wait for one."""
        try:
            futures = [ended.get(timeout=POLL_SECONDS)]
        except Empty:
            return
        futures += [ended.get() for _ in range(ended.qsize())]
        for future in futures:
            try:
                answer = self._answer(future)
            except TimeoutError:  # The answer was lost with its worker, and is being made again.
                future.add_done_callback(ended.put)
            else:
                yield future, answer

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


class _SealedErrand(_Sealed):
    """Its task is the name of a parcel and a detail. Dask gives it the parcel's bytes."""

    def __call__(self, packed: bytes = b"") -> Any:
        name, detail = self._task
        with _ONE_AT_A_TIME:
            return self._function(Errand(opened(name, packed), detail))


class _Delivery:
    def __init__(self, parcel: Parcel[Any]) -> None:
        self._packed, self.__name__ = parcel.packed, "parcel"

    def __call__(self) -> bytes:
        return self._packed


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
