"""Deployment on the twelve instances with known answers. Each solve has a process of its own, for its memory.

python -m benchmarks.deployment [auto|methods|points|rules|all] [--limit S] [--instances N ...] [--jobs N]
"""

import argparse
import json
import multiprocessing
import resource
import sys
from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass
from pathlib import Path
from typing import Any, NamedTuple

from optim.deployment.deploying import deploy
from optim.deployment.paths import PAPER_RULES
from optim.deployment.schedule import Schedule
from sim.output.formats import gap, number, percent, whole

CASES = Path(__file__).parent.parent / "tests" / "cases"

Row = dict[str, str]


@dataclass(frozen=True)
class Run:
    instance: int
    schedule: Schedule
    megabytes: float

    @property
    def against_best(self) -> str:
        known = json.loads((folder(self.instance) / "expected.json").read_text())["best_known_profit"]
        return percent(self.schedule.profit / known - 1, 3, signed=True) + "*" * bool(self.schedule.notices)

    @property
    def model_gap(self) -> str:
        own = self.schedule.model.gap if self.schedule.model else None
        return "over 100%" if own and own > 1 else gap(own)

    @property
    def effort(self) -> Row:
        return {"Seconds": number(self.schedule.seconds), "Peak MB": whole(self.megabytes)}


def folder(instance: int) -> Path:
    return CASES / f"deployment-{instance:02d}"


def solve(job: tuple[int, dict[str, Any]]) -> Run:
    instance, options = job
    schedule = deploy(folder(instance), **options)
    peak = resource.getrusage(resource.RUSAGE_SELF).ru_maxrss
    return Run(instance, schedule, peak / (2**20 if sys.platform == "darwin" else 2**10))


def auto_row(run: Run, _: dict[str, Any]) -> Row:
    schedule = run.schedule
    return {
        "Ships": whole(len(schedule.instance.ships)),
        "Voyages": whole(len(schedule.voyages)),
        "Profit $": whole(schedule.profit),
        "Against best known": run.against_best,
        "Proven gap": gap(schedule.gap),
        "Nodes": whole(schedule.nodes),
    }


def method_row(run: Run, options: dict[str, Any]) -> Row:
    return {
        "Method": options["method"],
        "Against best known": run.against_best,
        "Proven gap": gap(run.schedule.gap),
        "Model's own gap": run.model_gap,
    }


def points_row(run: Run, options: dict[str, Any]) -> Row:
    return {
        "Speed points": whole(options["speed_points"]),
        "Profit $": whole(run.schedule.profit),
        "Against best known": run.against_best,
        "Model's own gap": run.model_gap,
        "Spot voyages": whole(run.schedule.spot_voyages),
    }


def rules_row(run: Run, options: dict[str, Any]) -> Row:
    model = run.schedule.model
    return {
        "Rules": options["path_rules"] or "none",
        "Paths": whole(model.paths if model else None),
        "Profit $": whole(run.schedule.profit),
        "Against best known": run.against_best,
        "Model's own gap": run.model_gap,
    }


class Study(NamedTuple):
    title: str
    instances: Sequence[int]
    limit: float
    variants: list[dict[str, Any]]
    row: Callable[[Run, dict[str, Any]], Row]


STUDIES = {
    "auto": Study("The default method", range(1, 13), 60, [{}], auto_row),
    "methods": Study(
        "The three methods",
        (1, 4, 6, 9, 12),
        40,
        [{"method": m} for m in ("auto", "arc", "path")],
        method_row,
    ),
    "points": Study(
        "Speed points in the path model (Table 3 of Borander et al.)",
        (3, 6, 9, 12),
        25,
        [{"method": "path", "speed_points": count} for count in (1, 2, 3)],
        points_row,
    ),
    "rules": Study(
        "Path reduction (Table 4 of Borander et al.)",
        (9, 12),
        30,
        [{"method": "path", "path_rules": rules} for rules in (None, *PAPER_RULES)],
        rules_row,
    ),
}


def markdown(study: Study, processes: int) -> Iterator[str]:
    yield f"### {study.title}, at {study.limit:g} s\n"
    jobs = [(n, variant | {"time_limit": study.limit}) for n in study.instances for variant in study.variants]
    fell_back = False
    with multiprocessing.get_context("spawn").Pool(processes, maxtasksperchild=1) as pool:
        for position, ((instance, options), run) in enumerate(zip(jobs, pool.imap(solve, jobs), strict=True)):
            row = {"Instance": str(instance), **study.row(run, options), **run.effort}
            if not position:
                yield f"| {' | '.join(row)} |\n|{' ---: |' * len(row)}"
            yield f"| {' | '.join(row.values())} |"
            fell_back |= bool(run.schedule.notices)
    yield (
        "\n\\* The model found nothing as good as the greedy schedule, which is shown.\n" if fell_back else ""
    )


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("study", nargs="?", default="all", choices=[*STUDIES, "all"])
    parser.add_argument("--limit", type=float, help="seconds for each solve")
    parser.add_argument("--instances", type=int, nargs="+", choices=range(1, 13), metavar="N")
    parser.add_argument("--jobs", type=int, default=1, help="solves at once; give each a core")
    arguments = parser.parse_args()
    for study in STUDIES.values() if arguments.study == "all" else [STUDIES[arguments.study]]:
        asked = study._replace(
            instances=arguments.instances or study.instances, limit=arguments.limit or study.limit
        )
        for line in markdown(asked, arguments.jobs):
            print(line, flush=True)


if __name__ == "__main__":
    main()
