"""Deployment on the twelve instances with known answers. Each solve has a process of its own, for its memory.

python -m benchmarks.deployment [STUDY ...] [--limit S] [--instances N ...] [--jobs N]
"""

import argparse
import json
import multiprocessing
import resource
from collections.abc import Callable, Iterator, Sequence
from dataclasses import asdict, dataclass
from pathlib import Path
from typing import NamedTuple

from benchmarks.checkouts import ROOT, peak_megabytes
from optim.deployment.clock import Clock
from optim.deployment.deploying import DEFAULT_SPEED_POINTS, DeploymentMethod, deploy
from optim.deployment.paths import PAPER_RULES, PathRules
from optim.deployment.schedule import ModelResult, Schedule
from optim.deployment.stops import Itinerary, list_stops
from sim.output.formats import gap, number, percent, whole

CASES = ROOT / "tests" / "cases"

Row = dict[str, str]


@dataclass(frozen=True)
class Variant:
    """Arguments of `deploy`."""

    method: DeploymentMethod = "auto"
    speed_points: int | None = None
    path_rules: str | None = None
    pricing: bool = True


class Job(NamedTuple):
    instance: int
    variant: Variant
    limit: float


@dataclass(frozen=True)
class Run:
    job: Job
    schedule: Schedule
    megabytes: float
    relaxed_profit: float | None

    @property
    def model(self) -> ModelResult:
        return self.schedule.model or ModelResult(None, None)

    @property
    def best_known(self) -> float:
        return float(
            json.loads((folder(self.job.instance) / "expected.json").read_text())["best_known_profit"]
        )

    @property
    def against_best(self) -> str:
        return change(self.schedule.profit, self.best_known) + self.star

    @property
    def star(self) -> str:
        return "*" * bool(self.schedule.notices)

    @property
    def model_gap(self) -> str:
        return "over 100%" if self.model.gap and self.model.gap > 1 else gap(self.model.gap)

    @property
    def effort(self) -> Row:
        return {"Seconds": number(self.schedule.seconds), "Peak MB": whole(self.megabytes)}


def folder(instance: int) -> Path:
    return CASES / f"deployment-{instance:02d}"


def change(figure: float | None, base: float | None) -> str:
    return percent(None if figure is None or not base else figure / base - 1, 3, signed=True)


def solve(job: Job) -> Run:
    schedule = deploy(folder(job.instance), time_limit=job.limit, **asdict(job.variant))
    peak = peak_megabytes(resource.getrusage(resource.RUSAGE_SELF))
    relaxed = None if job.variant.pricing or job.variant.path_rules else relaxed_profit(schedule)
    return Run(job, schedule, peak, relaxed)


def relaxed_profit(schedule: Schedule) -> float | None:
    # Pyomo would add to the memory of the other runs.
    from optim.deployment.whole_model import build_whole

    stops, rules = list_stops(schedule.instance), PathRules() if schedule.method == "path" else None
    return build_whole(stops, DEFAULT_SPEED_POINTS, rules, Itinerary((), ()), Clock()).relaxed_profit()


def auto_row(run: Run, _: Run) -> Row:
    schedule = run.schedule
    return {
        "Ships": whole(len(schedule.instance.ships)),
        "Voyages": whole(len(schedule.voyages)),
        "Profit $": whole(schedule.profit),
        "Against best known": run.against_best,
        "Proven gap": gap(schedule.gap),
        "Nodes": whole(schedule.nodes),
    }


def method_row(run: Run, _: Run) -> Row:
    return {
        "Method": run.schedule.method,
        "Against best known": run.against_best,
        "Proven gap": gap(run.schedule.gap),
        "Model's own gap": run.model_gap,
    }


def formulation_row(run: Run, _: Run) -> Row:
    return {
        "Model": run.schedule.method,
        "Relaxation against best known": change(run.relaxed_profit, run.best_known),
        "Against best known": run.against_best,
        "Model's own gap": run.model_gap,
    }


def points_row(run: Run, first: Run) -> Row:
    return {
        "Speed points": whole(run.job.variant.speed_points),
        "Against one point": change(run.schedule.profit, first.schedule.profit),
        "Against best known": run.against_best,
        "Model's own gap": run.model_gap,
        "Spot voyages": whole(run.schedule.spot_voyages),
    }


def rules_row(run: Run, first: Run) -> Row:
    return {
        "Rules": run.job.variant.path_rules or "none",
        "Paths": whole(run.model.paths),
        "Model's profit $": whole(run.model.objective) + run.star,
        "Against no rules": change(run.model.objective, first.model.objective),
        "At best": change(run.model.bound, first.model.objective),
        "Model's own gap": run.model_gap,
    }


class Study(NamedTuple):
    """`row` takes a run, and that of the first variant on the same instance."""

    title: str
    instances: Sequence[int]
    limit: float
    variants: list[Variant]
    row: Callable[[Run, Run], Row]


STUDIES = {
    "auto": Study("`auto`", range(1, 13), 60, [Variant()], auto_row),
    "methods": Study(
        "The three methods",
        (3, 6, 9, 12),
        40,
        [Variant(), Variant("arc", DEFAULT_SPEED_POINTS), Variant("path", DEFAULT_SPEED_POINTS)],
        method_row,
    ),
    "formulations": Study(
        "Arc flow against path flow",
        (1, 2, 3, 4, 5, 7, 10),
        20,
        [Variant("arc", pricing=False), Variant("path", pricing=False)],
        formulation_row,
    ),
    "points": Study(
        "Speed points", (3, 6, 9, 12), 40, [Variant("path", points) for points in (1, 2, 3)], points_row
    ),
    "rules": Study(
        "Path reduction",
        (9, 12),
        40,
        [Variant("path", DEFAULT_SPEED_POINTS, rules) for rules in (None, *PAPER_RULES)],
        rules_row,
    ),
    "whole-rules": Study(
        "Path reduction without pricing",
        (6, 8),
        20,
        [Variant("path", path_rules=rules, pricing=False) for rules in (None, *PAPER_RULES)],
        rules_row,
    ),
}


def markdown(study: Study, processes: int, done: dict[Job, Run]) -> Iterator[str]:
    """A run that is in `done` from another table is not repeated."""
    yield f"### {study.title}, at {study.limit:g} seconds\n"
    jobs = [Job(instance, variant, study.limit) for instance in study.instances for variant in study.variants]
    with multiprocessing.get_context("spawn").Pool(processes, maxtasksperchild=1) as pool:
        runs = pool.imap(solve, [job for job in dict.fromkeys(jobs) if job not in done])
        for position, job in enumerate(jobs):
            run = done[job] = done.get(job) or next(runs)
            first = done[job._replace(variant=study.variants[0])]
            row = {"Instance": str(job.instance), **study.row(run, first), **run.effort}
            if not position:
                yield f"| {' | '.join(row)} |\n|{' ---: |' * len(row)}"
            yield f"| {' | '.join(row.values())} |"
    is_rough = any(done[job].star for job in jobs)
    yield "\n\\* The model found nothing better than the greedy schedule.\n" if is_rough else ""


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("studies", nargs="*", default="all", choices=[*STUDIES, "all"])
    parser.add_argument("--limit", type=float, help="seconds for each solve")
    parser.add_argument("--instances", type=int, nargs="+", choices=range(1, 13), metavar="N")
    parser.add_argument("--jobs", type=int, default=1, help="solves at once; give each a core")
    arguments = parser.parse_args()
    done: dict[Job, Run] = {}
    for name in STUDIES if "all" in arguments.studies else arguments.studies:
        study = STUDIES[name]
        asked = study._replace(
            instances=arguments.instances or study.instances, limit=arguments.limit or study.limit
        )
        for line in markdown(asked, arguments.jobs, done):
            print(line, flush=True)


if __name__ == "__main__":
    main()
