"""The same model on what a user would pick instead. Needs the `peers` extra, and Linux or macOS."""

import argparse
import json
import os
import sys
import tempfile
from concurrent.futures import ThreadPoolExecutor
from dataclasses import asdict, replace
from importlib.metadata import PackageNotFoundError, version
from pathlib import Path
from queue import SimpleQueue
from typing import NamedTuple

from benchmarks.checkouts import ROOT, timed
from benchmarks.peer_picture import picture
from benchmarks.peer_results import OURS, Run, faults
from benchmarks.tables import print_head, print_row

_GRACE = 15
"""Seconds past the limit, for imports and for a solver to stop by itself."""
_ONE_THREAD = dict.fromkeys(("OMP_NUM_THREADS", "OPENBLAS_NUM_THREADS"), "1")


class Question(NamedTuple):
    case: str
    tree: str
    gap: float
    is_two_stage: bool


class Settings(NamedTuple):
    package: str
    text: str


QUESTIONS = [Question("liner", "10,10,10", 0.001, False), Question("roro", "tree.csv", 0.01, True)]
SMALL_QUESTIONS = [Question("liner", "3,3", 0.001, False), Question("roro", "fan:3", 0.01, True)]
SETTINGS = {
    OURS: Settings("fleethorizon", "`optim.plan` with the case, the tree and the gap, and nothing else."),
    "HiGHS": Settings("highspy", "The extensive form, with the defaults but for the gap and the time limit."),
    "SCIP": Settings(
        "pyscipopt",
        "The extensive form from an MPS file, with the defaults but for the gap and the time limit.",
    ),
    "mpi-sppy": Settings(
        "mpi-sppy",
        "Two stages only. Its multi-cut L-shaped method on HiGHS, with cuts over the state alone, and the "
        "root solved to a tenth of the gap. Once a round moves the bound by less than the gap, its evaluator "
        "solves each scenario with whole ships, to half the gap.",
    ),
}
"""Progressive hedging is left out. Each of its rounds solves every scenario with whole ships, and HiGHS
takes no quadratic term in such a model."""


def measure(question: Question, solver: str, limit: float, core: int | None = None) -> Run:
    """In a cold process of its own, which is ended if it overruns."""
    case, tree, gap, _ = question
    with tempfile.TemporaryDirectory() as folder:
        (reports := Path(folder, "reports.jsonl")).touch()
        arguments = ["-m", "benchmarks.peer_solvers", *map(str, (solver, case, tree, gap, limit, reports))]
        process = timed(ROOT, arguments, variables=_ONE_THREAD, core=core, limit=limit + _GRACE)
        lines = [json.loads(line) for line in reports.read_text("utf-8").splitlines()]
    figures = lines[-1] if lines else {"seconds": 0.0}
    run = Run(
        case, tree, gap, solver, process_seconds=process.seconds, megabytes=process.megabytes, **figures
    )
    if run.is_solved or not process.exit_code:
        return run
    has_overrun = process.seconds >= limit + _GRACE
    return replace(run, seconds=limit) if has_overrun else replace(run, has_failed=True)


def measure_all(questions: list[Question], solvers: list[str], limit: float, jobs: int) -> list[Run]:
    can_pin = hasattr(os, "sched_setaffinity")
    cores = sorted(os.sched_getaffinity(0)) if can_pin else [None] * (os.cpu_count() or 1)
    free: SimpleQueue[int | None] = SimpleQueue()
    for core in cores:
        free.put(core)

    def on_a_free_core(question: Question, solver: str) -> Run:
        core = free.get()
        try:
            run = measure(question, solver, limit, core)
        finally:
            free.put(core)
        print(f"{run.case}, {solver}: {run.time_text} s", file=sys.stderr)
        return run

    work = [(q, solver) for q in questions for solver in solvers if q.is_two_stage or solver != "mpi-sppy"]
    # Ours go first, so that they do not have the machine to themselves. Then the longest, to end together.
    order = [OURS, "mpi-sppy", "SCIP", "HiGHS"]
    with ThreadPoolExecutor(min(jobs, len(cores))) as pool:
        runs = {
            job: pool.submit(on_a_free_core, *job) for job in sorted(work, key=lambda j: order.index(j[1]))
        }
        return [runs[job].result() for job in work]


def print_table(runs: list[Run]) -> None:
    def number(figure: float | None, missing: str) -> str:
        return missing if figure is None else f"{figure:,.1f}"

    times = ["seconds", "times ours", "building, s", "whole process, s"]
    print_head(["question", "solver"], [*times, "peak MB", "objective, $M", "bound, $M", "gap"])
    for run in runs:
        print_row(
            f"`{run.case}`, `{run.tree}`, {run.asked_gap * 100:g}%",
            run.solver,
            run.time_text,
            run.ratio_text(runs),
            number(run.building, ""),
            f"{run.process_seconds:.1f}",
            f"{run.megabytes:,.0f}",
            number(run.objective, "no plan"),
            number(run.bound, "unknown"),
            run.gap_text,
        )


def _settings(solvers: list[str], limit: float, jobs: int) -> list[str]:
    return [
        f"Each run has a cold process and one core, {jobs} at a time, with a limit of {limit:g} s. Its "
        "seconds run from the case's name to the answer: they count building the model, and not Python's "
        "imports. The peers get their matrices from our builder. Memory is the whole process's. A run "
        "marked `>` has not reached the gap.",
        *(f"{name} ({p} {version(p)}): {text}" for name in solvers for p, text in [SETTINGS[name]]),
    ]


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--peers", nargs="+", choices=list(SETTINGS)[1:], default=list(SETTINGS)[1:])
    parser.add_argument("--limit", type=float, default=180, help="Seconds for each run.")
    parser.add_argument("--jobs", type=int, default=1, help="Runs at a time, each on a core of its own.")
    parser.add_argument("--small", action="store_true", help="Small trees, to see that it all works.")
    parser.add_argument("--save", type=Path, metavar="JSON", help="Keep the figures in this file.")
    parser.add_argument("--load", type=Path, metavar="JSON", help="Take saved figures, and run nothing.")
    parser.add_argument("--picture", type=Path, metavar="SVG", help="Draw the times in this file.")
    arguments = parser.parse_args()
    if arguments.load:
        saved = json.loads(arguments.load.read_text("utf-8"))
        settings, runs = saved["settings"], [Run(**fields) for fields in saved["runs"]]
    else:
        how = ([OURS, *arguments.peers], arguments.limit, arguments.jobs)
        try:
            settings = _settings(*how)
        except PackageNotFoundError as error:
            parser.error(f'{error.name} is missing. Run: pip install -e ".[peers]"')
        runs = measure_all(SMALL_QUESTIONS if arguments.small else QUESTIONS, *how)
    if arguments.save:
        saved = {"settings": settings, "runs": [asdict(run) for run in runs]}
        arguments.save.write_text(json.dumps(saved, indent=1) + "\n", "utf-8")
    print("\n".join(f"- {line}" for line in settings))
    print_table(runs)
    if found := list(faults(runs)):
        sys.exit("\n".join(found))
    print("\nNo solver's objective is above another's bound.")
    if arguments.picture:
        arguments.picture.write_text(picture(runs), "utf-8")


if __name__ == "__main__":
    main()
