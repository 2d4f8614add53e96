"""Running the same Python on this checkout and on an earlier commit, as whole processes."""

import compileall
import io
import os
import subprocess
import sys
import tarfile
import tempfile
import time
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import NamedTuple

ROOT = Path(__file__).parents[1]
RELEASE = "dd8e7ed"


class Process(NamedTuple):
    seconds: float
    megabytes: float
    output: str


@contextmanager
def unpacked(commit: str) -> Iterator[Path]:
    """That commit's files. They and this checkout's are compiled, so that neither pays for it."""
    archive = subprocess.run(["git", "archive", commit], cwd=ROOT, capture_output=True, check=True)
    with tempfile.TemporaryDirectory() as folder, tarfile.open(fileobj=io.BytesIO(archive.stdout)) as files:
        files.extractall(earlier := Path(folder), filter="data")
        for source in (earlier, ROOT):
            for package in ("sim", "optim", "scenarios"):
                compileall.compile_dir(source / package, quiet=1)
        yield earlier


def run(source: Path, *arguments: str) -> Process:
    """Python with these arguments, in an empty folder, with its imports and its peak memory."""
    with tempfile.TemporaryDirectory() as folder, tempfile.TemporaryFile("w+") as log:
        started = time.perf_counter()
        process = subprocess.Popen(
            [sys.executable, *arguments],
            cwd=folder,
            env=os.environ | {"PYTHONPATH": str(source)},
            stdout=log,
            stderr=log,
        )
        _, status, usage = os.wait4(process.pid, 0)
        seconds, process.returncode = time.perf_counter() - started, os.waitstatus_to_exitcode(status)
        log.seek(0)
        if process.returncode:
            sys.exit(log.read())
        return Process(seconds, usage.ru_maxrss / 1024, log.read())
