"""Running the same Python on this checkout and on an earlier commit, as whole processes."""

import compileall
import io
import os
import resource
import subprocess
import sys
import tarfile
import tempfile
import threading
import time
from collections.abc import Iterator, Mapping, Sequence
from contextlib import contextmanager
from pathlib import Path
from typing import IO, NamedTuple

ROOT = Path(__file__).resolve().parents[1]
RELEASE = "dd8e7ed"


class Process(NamedTuple):
    seconds: float
    megabytes: float
    exit_code: int
    output: str = ""


@contextmanager
def unpacked(commit: str) -> Iterator[Path]:
    """That commit's files. They and this checkout's are compiled, so that neither pays for it."""
    archive = subprocess.run(["git", "archive", commit], cwd=ROOT, capture_output=True, check=True)
    with tempfile.TemporaryDirectory() as folder, tarfile.open(fileobj=io.BytesIO(archive.stdout)) as files:
        files.extractall(earlier := Path(folder), filter="data")
        for source in (earlier, ROOT):
            for package in ("sim", "optim", "scenarios"):
                compileall.compile_dir(source / package, quiet=1)
        compile_simplex()
        yield earlier


def compile_simplex() -> None:
    """As its first use would. In another process, because children inherit this one's peak memory."""
    run(ROOT, "-c", "from optim.solver.warm import compiled_simplex; compiled_simplex()")


def run(source: Path, *arguments: str) -> Process:
    """Keeps the output. A failure ends the benchmark."""
    with tempfile.TemporaryFile("w+") as log:
        process = timed(source, arguments, stdout=log, stderr=log)
        log.seek(0)
        if process.exit_code:
            sys.exit(log.read())
        return process._replace(output=log.read())


def timed(
    source: Path,
    arguments: Sequence[str],
    *,
    stdout: IO[str] | int = subprocess.DEVNULL,
    stderr: IO[str] | None = None,
    variables: Mapping[str, str] | None = None,
    core: int | None = None,
    limit: float = threading.TIMEOUT_MAX,
) -> Process:
    """Python with these arguments, in an empty folder, imports and all. It is ended at `limit` seconds."""
    with tempfile.TemporaryDirectory() as folder:
        started = time.perf_counter()
        process = subprocess.Popen(
            [sys.executable, *arguments],
            cwd=folder,
            env={**os.environ, **(variables or {}), "PYTHONPATH": str(source)},
            stdout=stdout,
            stderr=stderr,
        )
        if core is not None:
            os.sched_setaffinity(process.pid, {core})
        (alarm := threading.Timer(limit, process.kill)).start()
        try:
            _, status, usage = os.wait4(process.pid, 0)
        finally:
            alarm.cancel()
        seconds, process.returncode = time.perf_counter() - started, os.waitstatus_to_exitcode(status)
        return Process(seconds, peak_megabytes(usage), process.returncode)


def peak_megabytes(usage: resource.struct_rusage) -> float:
    """macOS counts bytes, and Linux kilobytes."""
    return usage.ru_maxrss / (2**20 if sys.platform == "darwin" else 2**10)
