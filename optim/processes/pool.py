"""This machine's worker processes, from joblib's loky: how they start, wait for more work, and end."""

import gc
import importlib
import logging
import multiprocessing
import os
import signal
import threading
import time
from collections.abc import Callable, Iterator
from concurrent.futures import Future
from contextlib import contextmanager
from functools import cache
from multiprocessing import resource_tracker
from typing import Any
from warnings import filterwarnings

from joblib import cpu_count
from joblib.externals.loky import ProcessPoolExecutor

from optim.processes.log import show_log

Submit = Callable[..., Future[Any]]
_IDLE_SECONDS = 300
_THREAD_LIMITS = ("OMP_NUM_THREADS", "OPENBLAS_NUM_THREADS", "MKL_NUM_THREADS", "VECLIB_MAXIMUM_THREADS")
_idle: dict[tuple[int, bool], ProcessPoolExecutor] = {}
"""The last pool, whose workers have imported the libraries and compiled the models already."""


@contextmanager
def pool_of(count: int) -> Iterator[Submit]:
    """Gives the call that starts a task. Any exception, such as a dead worker's, kills all the workers."""
    is_verbose = logging.getLogger("optim").isEnabledFor(logging.INFO)
    pool = _idle.pop((count, is_verbose), None) or _new_pool(count, is_verbose)

    def submit(function: Callable[..., Any], *arguments: Any) -> Future[Any]:
        with _ctrl_c_held_back():
            future: Future[Any] = pool.submit(_call, function, *arguments)
        return future

    try:
        yield submit
    except BaseException:
        _kill(pool)
        raise
    _idle[count, is_verbose] = pool


def start_early(count: int, module: str) -> None:
    """Start the workers, and let them import a module while this process gets on with its own start."""
    with pool_of(count) as submit:
        for _ in range(count):
            submit(_import, module)


def _import(module: str) -> None:
    importlib.import_module(module)
    gc.freeze()


def _new_pool(count: int, is_verbose: bool) -> ProcessPoolExecutor:
    while _idle:
        _idle.popitem()[1].shutdown()
    # loky replaces a worker that has grown by 300 MB. No task is lost by that.
    filterwarnings("ignore", "A worker stopped while some jobs")
    threads = str(max(cpu_count() // count, 1))
    return ProcessPoolExecutor(
        count,
        timeout=_IDLE_SECONDS,
        initializer=_serve,
        initargs=(os.getpid(), is_verbose),
        env={name: os.environ.get(name, threads) for name in _THREAD_LIMITS},
    )


def _kill(pool: ProcessPoolExecutor) -> None:
    pool.shutdown(kill_workers=True)
    # This thread frees the queue's locks as it ends. An exit in the middle of that reports them as leaked.
    for thread in threading.enumerate():
        if thread.name == "QueueFeederThread":
            thread.join(0.3)


def _call(function: Callable[..., Any], *arguments: Any) -> Any:
    _spare_the_libraries()
    return function(*arguments)


@cache
def _spare_the_libraries() -> None:
    """Without psutil, loky collects garbage every second. It need not search what has been imported."""
    gc.freeze()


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
