"""Running tasks on a Dask cluster. Inputs and answers travel with the tasks, so no disk need be shared."""

import logging
import time
from collections.abc import Callable, Generator, Iterator
from concurrent.futures import CancelledError
from contextlib import contextmanager, suppress
from itertools import islice
from typing import Any

from optim.processes.parcels import ParcelMissing
from optim.processes.workers import Answer, Lost, Task
from scenarios.core.errors import Fault, InputError
from sim.study.dispatch import Dispatch

_CONNECT_SECONDS = 10
_FETCH_SECONDS = 5
_ROLL_CALL_SECONDS = 1.0
_QUEUED_PER_WORKER = 2
"""One to run, and one to follow at once. More would hold up urgent tasks that come later."""


class ClusterWorkers:
    """Uses Dask's own futures: the scheduler gives a lost worker's tasks to the others."""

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
        running, was_idle = Dispatch(self._client, function), False
        while True:
            if time.monotonic() - self._roll_called > _ROLL_CALL_SECONDS:
                self._call_the_roll()
            room = _QUEUED_PER_WORKER * max(self.count, 1) - len(running)
            for task in islice(tasks, max(room, 0)):
                running.start(task, self._workers)
            if not running:
                return
            if not self.count and not was_idle:
                self._notify(f"Waiting for a worker to join {self._address}.")
            was_idle = not self.count
            fetched = self._fetch(ended := running.ended())
            for future in ended:
                try:
                    answer = fetched[future] if future in fetched else self._answer(future)
                except TimeoutError:  # The answer was lost with its worker, and is being made again.
                    running.wait_for(future)
                    continue
                if isinstance(answer, ParcelMissing):
                    running.start(running.close(future), self._workers, with_parcel=True)
                else:
                    yield running.close(future), answer

    def _call_the_roll(self) -> None:
        if self._client.status != "running":
            raise self._gone()
        try:
            self._workers: list[str] = list(self._client.nthreads())
        except OSError:
            raise self._gone() from None
        self._roll_called = time.monotonic()

    def _fetch(self, futures: list[Any]) -> dict[Any, Any]:
        """All in one round trip, as a busy worker is slow to reply. `_answer` tells what fails here."""
        finished = [future for future in futures if future.status == "finished"]

        async def gather() -> Any:
            return await self._client.gather(finished, asynchronous=True)

        with suppress(Exception):
            answers = self._client.sync(gather, callback_timeout=_FETCH_SECONDS) if finished else []
            return dict(zip(finished, answers, strict=True))
        return {}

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
