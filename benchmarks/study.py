"""How the main job scales: two workers against one, and ten times the replications. Needs two quiet cores."""

import argparse
import os
import statistics
import subprocess
import sys
import tempfile
import time
from contextlib import suppress
from dataclasses import dataclass
from pathlib import Path

import pandas as pd
import psutil

from benchmarks.checkouts import compile_simplex
from benchmarks.tables import print_head, print_row


@dataclass(frozen=True)
class Run:
    """The whole command from cold: start-up, training, tables and report too. Memory is the peak, in MB."""

    jobs: int
    replications: int
    seconds: float
    cpu_seconds: float
    worker_memory: float
    main_memory: float
    values: pd.Series

    def cells(self) -> tuple[object, ...]:
        memory = round(self.worker_memory), round(self.main_memory)
        return self.jobs, self.replications, f"{self.seconds:.1f}", f"{self.cpu_seconds:.1f}", *memory


def run(jobs: int, replications: int, flags: list[str]) -> Run:
    with tempfile.TemporaryDirectory() as folder, tempfile.TemporaryFile("w+") as log:
        command = [sys.executable, "-m", "sim.replicate", "--out", folder, *flags]
        command += ["--jobs", str(jobs), "--replications", str(replications)]
        started, cpu_before = time.perf_counter(), _cpu_seconds()
        process = psutil.Popen(command, stdout=log, stderr=subprocess.STDOUT)
        main, worker = _peak_memory(process)
        seconds, cpu_seconds = time.perf_counter() - started, _cpu_seconds() - cpu_before
        if process.returncode:
            log.seek(0)
            sys.exit(log.read())
        values = pd.read_csv(Path(folder, "results.csv"), index_col=["policy", "replication"]).value
    return Run(jobs, replications, seconds, cpu_seconds, worker if jobs > 1 else main, main, values)


def _cpu_seconds() -> float:
    """Of all child processes that have ended, and of theirs."""
    return os.times().children_user + os.times().children_system


def _peak_memory(process: psutil.Popen) -> tuple[float, float]:
    """Of the process itself and of its largest child, sampled until it ends."""
    main = child = 0
    while process.poll() is None:
        with suppress(psutil.NoSuchProcess):
            main = max(main, process.memory_info().rss)
            child = max([child, *(worker.memory_info().rss for worker in process.children())])
        # Seldom, as each look takes a core from a worker.
        with suppress(psutil.TimeoutExpired):
            process.wait(1.0)
    return main / 1e6, child / 1e6


def main() -> None:
    parser = argparse.ArgumentParser(
        description=__doc__, epilog="Other flags, such as --years 5, go to the job."
    )
    parser.add_argument("--few", type=int, default=4, help="the shorter study's replications (default 4)")
    parser.add_argument("--pairs", type=int, default=3, help="runs on two workers and on one (default 3)")
    arguments, flags = parser.parse_known_args()
    compile_simplex()
    few = run(2, arguments.few, flags)
    pairs = [[run(jobs, 10 * arguments.few, flags) for jobs in (2, 1)] for _ in range(arguments.pairs)]
    many, runs = pairs[0][0], [each for pair in pairs for each in pair]

    print_head([], ["workers", "replications", "seconds", "CPU seconds", "MB a worker", "MB, main process"])
    for each in (few, *runs):
        print_row(*each.cells())
    same = all(many.values[each.values.index].equals(each.values) for each in (few, *runs))
    speed = statistics.median(alone.seconds / shared.seconds for shared, alone in pairs)
    print_head(["comparison"], ["measured"])
    print_row("Speed of two workers against one, median", f"{speed:.2f}×")
    print_row("Time for ten times the replications", f"{many.seconds / few.seconds:.2f}×")
    print_row(
        "Memory a worker for ten times the replications", f"{many.worker_memory / few.worker_memory:.2f}×"
    )
    print_row("The same values in all runs", "yes" if same else "NO")


if __name__ == "__main__":
    main()
