"""Threads that run Python in turns, and solve side by side.

NumPy lets go of Python's own lock in most calls, so threads that share only that pass it to and fro all the
time, which costs more than the second core gains.
"""

import threading
from collections.abc import Callable
from contextvars import ContextVar
from typing import TypeVar

_Result = TypeVar("_Result")
_held = ContextVar["threading.Lock | None"]("held", default=None)


def in_turn(turn: threading.Lock, function: Callable[..., _Result], *arguments: object) -> _Result:
    token = _held.set(turn)
    try:
        with turn:
            return function(*arguments)
    finally:
        _held.reset(token)


def alongside(solve: Callable[..., _Result], *arguments: object) -> _Result:
    """Make a call that needs no Python, and let another thread have the turn meanwhile."""
    if (turn := _held.get()) is None:
        return solve(*arguments)
    turn.release()
    try:
        return solve(*arguments)
    finally:
        turn.acquire()
