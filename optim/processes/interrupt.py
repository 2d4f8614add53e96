"""Ctrl-C as a time limit that has come early, so that a search ends with the best that it has."""

import signal
import threading
import time
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from pathlib import Path
from tempfile import TemporaryDirectory

POLL_SECONDS = 0.05
"""Every wait is timed, because on Windows Ctrl-C cannot end one that is not."""

_is_set = _is_ending = False
_marker: Path | None = None


def is_interrupted() -> bool:
    return _is_set or _is_ending


def marker() -> Path | None:
    """The file whose existence tells workers of the interrupt. None where Ctrl-C raises as usual."""
    return _marker


@contextmanager
def ending_searches() -> Iterator[None]:
    """As if interrupted, so that other threads give up their work."""
    global _is_ending
    _is_ending = True
    try:
        yield
    finally:
        _is_ending = False


@contextmanager
def ending_searches_on_ctrl_c(notify: Callable[[], object]) -> Iterator[threading.Event]:
    """The first Ctrl-C ends every search and sets the event. A second raises KeyboardInterrupt."""
    global _is_set, _marker
    pressed = threading.Event()
    is_ignored = signal.getsignal(signal.SIGINT) is signal.SIG_IGN
    if is_ignored or threading.current_thread() is not threading.main_thread():
        yield pressed
        return
    first = 0.0

    def handle(*_: object) -> None:
        global _is_set
        nonlocal first
        if not _is_set:
            _is_set, first = True, time.monotonic()
            pressed.set()
            file.touch()
            notify()
        elif time.monotonic() - first > POLL_SECONDS:  # A launcher may pass on the one that we got too.
            raise KeyboardInterrupt

    with TemporaryDirectory(prefix="fleethorizon-") as folder:
        _marker = file = Path(folder, "interrupted")
        usual = signal.signal(signal.SIGINT, handle)
        try:
            yield pressed
        finally:
            signal.signal(signal.SIGINT, usual)
            _is_set, _marker = False, None


@contextmanager
def heeding(file: Path | None) -> Iterator[None]:
    """In a worker, follow the parent's `marker`."""
    global _is_set
    if file is None or file == _marker:
        yield
        return
    done = threading.Event()

    def watch() -> None:
        global _is_set
        while not done.wait(POLL_SECONDS):
            _is_set = file.exists()

    _is_set = file.exists()
    watcher = threading.Thread(target=watch, daemon=True)
    watcher.start()
    try:
        yield
    finally:
        done.set()
        watcher.join(1.0)
        _is_set = False
