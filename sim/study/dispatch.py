"""Handing tasks to a Dask cluster's workers, so that little passes through the client and the scheduler."""

import threading
import warnings
from collections import Counter
from collections.abc import Callable, Sequence
from functools import partial
from queue import Empty, SimpleQueue
from typing import Any

from optim.processes.interrupt import POLL_SECONDS
from optim.processes.parcels import Errand, ErrandCall, Parcel

_ONE_AT_A_TIME = threading.Lock()
"""Pyomo is not safe across threads, so a worker's process takes one task at a time."""


class Dispatch:
    """The calls of one function that are under way.

    A parcel goes to the cluster once, and each worker fetches it once from another.
    """

    def __init__(self, client: Any, function: Callable[[Any], Any]) -> None:
        self._client, self._function = client, function
        self._running: dict[Any, tuple[Any, str | None]] = {}
        self._load: Counter[str | None] = Counter()
        self._ended: SimpleQueue[Any] = SimpleQueue()
        self._deliveries: dict[str, Any] = {}
        self._opened: set[tuple[str | None, str]] = set()

    def __len__(self) -> int:
        return len(self._running)

    def start(self, task: Any, workers: Sequence[str], *, with_parcel: bool = False) -> None:
        """On the worker with the fewest tasks, as Dask would crowd those that hold the parcel."""
        worker = min(workers, key=self._load.__getitem__, default=None)
        name = self._function.__name__
        if isinstance(task, Errand):
            has_it = not with_parcel and (worker, task.parcel.name) in self._opened
            packed = None if has_it else self._delivery(task.parcel, worker)
            future = self._submit(worker, _Sealed(name, ErrandCall(self._function, task)), packed)
        else:
            future = self._submit(worker, _Sealed(name, partial(self._function, task)))
        self._running[future] = task, worker
        self._load[worker] += 1
        self.wait_for(future)

    def wait_for(self, future: Any) -> None:
        future.add_done_callback(self._ended.put)

    def ended(self) -> list[Any]:
        """The futures that have ended since the last call, after a short wait for one."""
        try:
            first = self._ended.get(timeout=POLL_SECONDS)
        except Empty:
            return []
        return [first, *(self._ended.get() for _ in range(self._ended.qsize()))]

    def close(self, future: Any) -> Any:
        """Returns its task."""
        task, worker = self._running.pop(future)
        self._load[worker] -= 1
        if isinstance(task, Errand):
            self._opened.add((worker, task.parcel.name))
        return task

    def _delivery(self, parcel: Parcel[Any], worker: str | None) -> Any:
        """A task and not scattered data, so that it is made again if its workers are lost."""
        if parcel.name not in self._deliveries:
            self._deliveries[parcel.name] = self._submit(
                worker, _Sealed("parcel", partial(bytes, parcel.packed))
            )
        return self._deliveries[parcel.name]

    def _submit(self, worker: str | None, call: Callable[..., Any], *needs: Any) -> Any:
        """An idle worker may still take it over."""
        where = {"workers": [worker], "allow_other_workers": True} if worker else {}
        with warnings.catch_warnings():
            warnings.filterwarnings("ignore", "Sending large graph")
            return self._client.submit(call, *needs, pure=False, **where)


class _Sealed:
    """A call that Dask sends as it is; it would take apart data classes that were given as arguments."""

    def __init__(self, name: str, call: Callable[..., Any]) -> None:
        self.__name__, self._call = name, call

    def __call__(self, *arguments: Any) -> Any:
        with _ONE_AT_A_TIME:
            return self._call(*arguments)
