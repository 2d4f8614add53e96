"""The trained policy against 20,20 and the bound, and long plans with their gaps. Needs one quiet core."""

import argparse
import time
from statistics import median

import pandas as pd

import optim
import sim
from benchmarks.tables import print_head, print_row
from optim.methods.decomposition.search import Decomposition
from optim.methods.method import Stopping
from optim.planning.solve import pose
from optim.program.formulation import Formulation, Goal
from scenarios.case.load import load_case
from scenarios.core.intervals import mean_interval
from tests.known import CASES
from tests.random_cases import random_case, small_company

MILLION = 1e6


def policies(markets: int) -> None:
    """Each policy runs alone in this process, so that its CPU time has its training in it."""
    seconds = {}
    for policy in ("20,20", "trained"):
        started = time.process_time()
        sim.simulate("liner", policy, replications=markets, jobs=1, measure_every=0, progress=False)
        seconds[policy] = time.process_time() - started
    study = sim.simulate("liner", ["20,20", "trained", "bound"], replications=markets, progress=False)
    plain, adjusted = (
        study.results.pivot(index="replication", columns="policy", values=column) / MILLION
        for column in ("value", "adjusted_value")
    )
    below, ahead = adjusted.bound - adjusted.trained, adjusted.trained - adjusted["20,20"]
    own, rival = seconds["trained"], seconds["20,20"]
    rows = {
        "Below the bound": f"{below.mean() / adjusted.bound.mean():.2%}, {_span(below)}",
        "Ahead of `20,20`": _span(ahead),
        "Standard deviation, plain over adjusted": f"{plain.trained.std() / adjusted.trained.std():.0f}×",
        "CPU time with training, over that of `20,20`": (f"{own / rival:.2f}× ({own:.0f} s, {rival:.0f} s)"),
    }
    print_head(["`trained`"], ["measured"])
    for name, figure in rows.items():
        print_row(name, figure)


def _span(values: pd.Series) -> str:
    mean = mean_interval(values)
    return f"${mean.mean:.1f}M ({mean.low:.1f} to {mean.high:.1f})"


def long_plans(seeds: int) -> None:
    owners = ["bulk", *(CASES / name for name in ("owner-1", "owner-2"))]
    seeded = (random_case(seed, deals=2 + seed % 2) for seed in range(100))
    groups = {
        "`liner`": [load_case("liner")],
        "`bulk` and the owner cases": list(map(load_case, owners)),
        "Seeded companies": [case for case in seeded if 3 <= sum(row.count for row in case.fleet) <= 10][
            :seeds
        ],
        "Seeded companies on thin margins": [small_company(seed) for seed in range(seeds)],
    }
    print_head(["`long:12x7`"], ["cases", "median gap", "largest gap", "most seconds", "each gap"])
    for name, cases in groups.items():
        plans = [optim.plan(case, "long:12x7") for case in cases]
        gaps = [float("inf") if plan.gap is None else plan.gap for plan in plans]
        slowest, each = max(plan.seconds for plan in plans), ", ".join(f"{gap:.1%}" for gap in gaps)
        print_row(name, len(cases), f"{median(gaps):.2%}", f"{max(gaps):.2%}", f"{slowest:.0f}", each)


def lagrangian_cuts(seeds: int) -> None:
    """The decomposition alone, with the cuts and without."""
    print_head(["`3,3,3` on thin margins"], ["cases", "cuts", "median gap", "largest gap", "mean seconds"])
    companies = [small_company(seed) for seed in range(seeds)]
    for has_options, name in ((False, "Contracted trades only"), (True, "With an optional trade")):
        cases = [case for case in companies if any(trade.optional for trade in case.trades) == has_options]
        for strengthens in (False, True):
            started, gaps = time.perf_counter(), []
            for problem, effort in (pose(case, "3,3,3", {}) for case in cases):
                method = Decomposition(Formulation(problem), strengthens=strengthens)
                found = method.maximise(Goal(), problem.limits, Stopping.of(effort))
                gaps.append((found.bound - found.value) / abs(found.value))
            pace, cuts = (
                (time.perf_counter() - started) / len(cases),
                "Lagrangian" if strengthens else "Benders",
            )
            print_row(name, len(cases), cuts, f"{median(gaps):.2%}", f"{max(gaps):.2%}", f"{pace:.1f}")


def main() -> None:
    parts = {"policies": (policies, 60), "long": (long_plans, 8), "cuts": (lagrangian_cuts, 40)}
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("part", choices=parts)
    parser.add_argument("--count", type=int, help="markets, or seeded companies of each kind")
    arguments = parser.parse_args()
    run, count = parts[arguments.part]
    run(arguments.count or count)


if __name__ == "__main__":
    main()
