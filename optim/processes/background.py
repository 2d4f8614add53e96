"""A call into HiGHS on a thread of its own, which can be left behind if it does not stop when told."""

import atexit
import math
import threading
import time
from collections.abc import Callable

from optim.processes.interrupt import POLL_SECONDS, is_interrupted
from optim.processes.turns import alongside

_PATIENCE = 0.5
"""Seconds. HiGHS looks at neither its clock nor its callbacks in parts of presolve and of the root node."""
_left_behind: list[threading.Thread] = []
_leaving = threading.Lock()


def run_aside(
    run: Callable[[], object], stop: threading.Event, limit: float | None, patience: float = _PATIENCE
) -> bool:
    """Whether `run` ended within `patience` of its `limit` in seconds, or of an interrupt if it has one.

    Python sees Ctrl-C only between calls, so this thread waits while the other one runs.
    """
    worker = threading.Thread(target=run, daemon=True)
    deadline = math.inf if limit is None else time.monotonic() + limit
    worker.start()
    try:
        while worker.is_alive() and time.monotonic() < deadline + patience:
            if limit is not None and is_interrupted() and not stop.is_set():
                stop.set()
                deadline = min(deadline, time.monotonic())
            alongside(worker.join, POLL_SECONDS)
        return not worker.is_alive()
    finally:
        if worker.is_alive():
            stop.set()
            with _leaving:
                _left_behind[:] = [*filter(threading.Thread.is_alive, _left_behind), worker]


def is_still_running() -> bool:
    return any(thread.is_alive() for thread in _left_behind)


@atexit.register
def _wait_for_the_rest() -> None:
    """A callback into an interpreter that is shutting down aborts the process."""
    while is_still_running():
        time.sleep(POLL_SECONDS)
