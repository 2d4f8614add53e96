"""What a study's client and Dask's scheduler cost for each task, and how many workers they can keep busy.

All the workers live in one process, and talk over TCP on 127.0.0.1. They really prepare each policy and run
its first replications. After that a replication sleeps, and answers with a real one's outcome. The trained
policy has one real leg, whose cuts are repeated to the size of a whole training's, and all luck is 0.
"""

import argparse
import asyncio
import logging
import multiprocessing
import tempfile
import threading
import time
from collections import Counter
from contextlib import nullcontext, suppress
from dataclasses import replace
from multiprocessing.connection import Connection
from pathlib import Path
from types import SimpleNamespace
from typing import Any
from unittest.mock import patch

import dask
import numpy as np
from distributed import Scheduler, Worker
from distributed.comm.tcp import TCP

from benchmarks.tables import print_head, print_row

POLICIES = ["20,20", "trained"]
LEGS = 5
LOOPBACK = {"host": "127.0.0.1", "dashboard": False, "dashboard_address": "127.0.0.1:0"}
QUIET = {
    "distributed.admin.tick.interval": "10s",
    "distributed.admin.tick.limit": "1h",
    "distributed.admin.system-monitor.interval": "10s",
    "distributed.admin.system-monitor.gil.enabled": False,
    "distributed.worker.profile.enabled": False,
}
"""So many workers' watch over themselves would fill their one process. The scheduler has Dask's defaults."""
meter: Counter[str] = Counter()
"""This process's bytes sent, and its other running totals."""
began: list[float] = []
"""When each replication began to sleep."""


def count_bytes() -> None:
    write = TCP.write

    async def counted(self: TCP, *arguments: Any, **keywords: Any) -> int:
        sent = await write(self, *arguments, **keywords)
        meter["bytes"] += sent
        return sent

    TCP.write = counted


def reading() -> Counter[str]:
    return Counter({**meter, "cpu": time.process_time()})


async def answer_readings(pipe: Connection) -> None:
    while await asyncio.to_thread(pipe.recv):
        pipe.send(reading())


def schedule(pipe: Connection) -> None:
    async def serve() -> None:
        async with Scheduler(port=0, **LOOPBACK) as scheduler:
            pipe.send(scheduler.address)
            await answer_readings(pipe)

    start(serve)


def work(pipe: Connection, address: str, workers: int, sleep: float, folder: str) -> None:
    async def serve() -> None:
        options = {"nthreads": 1, "memory_limit": 0, "local_directory": folder, **LOOPBACK}
        team = [await Worker(address, **options) for _ in range(workers)]
        pipe.send("ready")
        await answer_readings(pipe)
        pipe.send(began)
        await asyncio.gather(*(worker.close() for worker in team))

    dask.config.set(QUIET)
    stand_in_for_the_work(sleep)
    start(serve)


def start(serve: Any) -> None:
    logging.disable(logging.WARNING)
    count_bytes()
    asyncio.run(serve())


def stand_in_for_the_work(sleep: float) -> None:
    from optim.whole_life.storage import pack_lessons
    from optim.whole_life.worth import Worth
    from sim.study import adjusting, dispatch, tasks

    prepare, next_leg, replicate = tasks.prepare, tasks.next_leg, tasks.replicate
    done: dict[Any, Any] = {}
    real_work = threading.RLock()

    def once(key: Any, make: Any) -> Any:
        if key not in done:
            with real_work:
                done[key] = done.get(key) or make()
        return done[key]

    def trained(lessons: Any) -> Any:
        leg = next_leg(lessons)
        worths = tuple(
            Worth(np.tile(each.cuts, LEGS), np.tile(each.trials, (LEGS, 1))) for each in leg.worths
        )
        return replace(leg, worths=worths, estimates=leg.estimates * LEGS)

    def timed(arm: Any) -> bytes:
        """The first replication compiles the models, which a worker does once."""
        replicate(tasks.Replication(arm, 1))
        started = time.thread_time()
        outcomes = [replicate(tasks.Replication(arm, number)) for number in (2, 3)]
        meter[f"seconds of {arm.policy}"] = (time.thread_time() - started) / len(outcomes)
        return outcomes[0]

    def sleeping(replication: Any) -> bytes:
        outcome = once(("outcome", replication.arm.policy), lambda: timed(replication.arm))
        began.append(time.monotonic())
        time.sleep(sleep)
        return outcome

    dispatch._ONE_AT_A_TIME = nullcontext()
    tasks.prepare = lambda arm: once(arm.policy, lambda: prepare(arm))
    tasks.next_leg = lambda lessons: once("lessons", lambda: trained(lessons))
    tasks.replicate = sleeping
    tasks.pack_lessons = lambda lessons: once("file", lambda: pack_lessons(lessons))
    adjusting.Luck = lambda lessons: SimpleNamespace(of=lambda states, path: 0.0)
    adjusting.states_entered = lambda case, ledger, yearly: []


class Cluster:
    def __init__(self, workers: int, sleep: float, folder: str) -> None:
        self._pipes: list[Connection] = []
        self._processes: list[Any] = []
        self.address = self._start(schedule)
        self._start(work, self.address, workers, sleep, folder)

    def readings(self) -> list[Counter[str]]:
        """Of the client, the scheduler and the workers."""
        for pipe in self._pipes:
            pipe.send(True)
        return [reading(), *(pipe.recv() for pipe in self._pipes)]

    def close(self) -> list[float]:
        """Returns when each replication began."""
        (scheduler, workers), times = self._pipes, []
        with suppress(OSError, EOFError):
            workers.send(False)
            times = workers.recv()
            self._processes[1].join(10)
            scheduler.send(False)
            self._processes[0].join(10)
        for process in self._processes:
            process.kill()
        return times

    def _start(self, target: Any, *arguments: Any) -> Any:
        context = multiprocessing.get_context("spawn")
        ours, theirs = context.Pipe()
        process = context.Process(target=target, args=(theirs, *arguments), daemon=True)
        process.start()
        theirs.close()
        self._pipes.append(ours)
        self._processes.append(process)
        return ours.recv()


def run(cluster: Cluster, replications: int, folder: Path) -> dict[str, float]:
    """A whole study. While it runs the workers depend on the client, and at its end they have left."""
    import sim
    from sim.study import running

    marks = []
    adjust = running.adjust

    def marked(*arguments: Any) -> None:
        marks.append(cluster.readings())
        adjust(*arguments)

    first = cluster.readings()
    with patch.object(running, "adjust", marked):
        study = sim.simulate(
            "liner",
            POLICIES,
            replications=replications,
            scheduler=cluster.address,
            out=folder,
            progress=False,
        )
    assert study.failures.empty and not study.results.adjusted_value.hasnans
    (simulated,), last = marks, cluster.readings()
    return {
        "client": simulated[0]["cpu"] - first[0]["cpu"],
        "scheduler": simulated[1]["cpu"] - first[1]["cpu"],
        "client bytes": simulated[0]["bytes"] - first[0]["bytes"],
        "scheduler bytes": simulated[1]["bytes"] - first[1]["bytes"],
        "worker bytes": simulated[2]["bytes"] - first[2]["bytes"],
        "end": last[0]["cpu"] - simulated[0]["cpu"],
    }


def mean_busy(times: np.ndarray, last: int, sleep: float) -> float:
    """How many replications slept at once, while the `last` so many began."""
    opens, closes = times[-last], times[-1]
    return float(((times + sleep).clip(opens, closes) - times.clip(opens, closes)).sum() / (closes - opens))


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--workers", type=int, default=64)
    parser.add_argument("--sleep", type=float, default=1.0, help="seconds that a replication sleeps")
    parser.add_argument("--rounds", type=int, default=8, help="further tasks a worker in the longer study")
    arguments = parser.parse_args()
    workers, more = arguments.workers, arguments.rounds * arguments.workers // len(POLICIES)
    count_bytes()
    with tempfile.TemporaryDirectory() as folder:
        cluster = Cluster(workers, arguments.sleep, folder)
        try:
            # The first study does the real work. The difference of the others leaves out what is done once.
            sizes = (1, 2 * workers, 2 * workers + more)
            _, short, long = (run(cluster, size, Path(folder, f"study-{size}")) for size in sizes)
            paces = cluster.readings()[2]
        finally:
            times = cluster.close()
    each = {name: (long[name] - short[name]) / (more * len(POLICIES)) for name in long}
    print_head([f"for each replication, on {workers} workers"], ["CPU ms", "kB sent"])
    for name in ("client", "scheduler"):
        print_row(f"The {name}", f"{each[name] * 1e3:.1f}", f"{each[f'{name} bytes'] / 1e3:,.1f}")
    print_row("The workers, to those and to each other", "", f"{each['worker bytes'] / 1e3:,.1f}")
    print_row("The client afterwards, for luck, tables and report", f"{each['end'] * 1e3:.1f}", "")
    print_head(["policy"], ["seconds a replication", "workers that can be kept busy"])
    for policy in POLICIES:
        seconds = paces[f"seconds of {policy}"]
        print_row(f"`{policy}`", f"{seconds:.2f}", f"{seconds / max(each['client'], each['scheduler']):,.0f}")
    busy = mean_busy(np.array(times), more * len(POLICIES), arguments.sleep)
    print(f"\nWith replications that sleep for {arguments.sleep:g} s, {busy:.0f} of the {workers} were busy.")


if __name__ == "__main__":
    main()
