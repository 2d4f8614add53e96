"""The clock of time limits and solve times. It stands still for work that a process does only once."""

import time
from collections.abc import Iterator
from contextlib import contextmanager

_stood_still = 0.0


def search_time() -> float:
    return time.perf_counter() - _stood_still


@contextmanager
def off_the_clock() -> Iterator[None]:
    global _stood_still
    started = search_time()
    try:
        yield
    finally:
        _stood_still = time.perf_counter() - started
