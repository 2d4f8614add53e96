"""Sharing one solve's linear programs among threads."""

import threading
from collections import deque
from collections.abc import Callable, Iterable, Iterator
from concurrent.futures import Future, ThreadPoolExecutor, wait
from contextlib import contextmanager
from contextvars import ContextVar
from typing import TypeVar

from joblib import cpu_count

from optim.processes.interrupt import POLL_SECONDS, ending_searches
from optim.processes.turns import in_turn
from scenarios.core.errors import Fault, InputError

_Item = TypeVar("_Item")
_Result = TypeVar("_Result")

_MOST_BY_DEFAULT = 4
"""The work between solves is done in turns, so more threads would mostly wait."""
_AHEAD = 4
"""Items for each thread. Each may hold a solver."""
_threads = ContextVar("threads", default=1)


@contextmanager
def on_threads(jobs: int | None) -> Iterator[None]:
    """Within it, `map_on_threads` uses so many threads, or one for each core up to four."""
    if jobs is not None and jobs < 1:
        raise InputError(Fault(f"jobs is {jobs}.", "Give 1 or more, or leave it out."))
    token = _threads.set(jobs or min(cpu_count(), _MOST_BY_DEFAULT))
    try:
        yield
    finally:
        _threads.reset(token)


def map_on_threads(function: Callable[[_Item], _Result], items: Iterable[_Item]) -> Iterator[_Result]:
    """The results in order. Only a few items are ahead of them, and only their solves run side by side."""
    if (threads := _threads.get()) == 1:
        yield from map(function, items)
        return
    pool, running, turn = ThreadPoolExecutor(threads), deque[Future[_Result]](), threading.Lock()
    try:
        for item in items:
            running.append(pool.submit(in_turn, turn, function, item))
            if len(running) > _AHEAD * threads:
                yield _result(running.popleft())
        while running:
            yield _result(running.popleft())
    except (KeyboardInterrupt, GeneratorExit):
        with ending_searches():
            pool.shutdown(cancel_futures=True)
        raise
    finally:
        pool.shutdown(cancel_futures=True)


def _result(future: Future[_Result]) -> _Result:
    while not future.done():
        wait([future], POLL_SECONDS)
    return future.result()
