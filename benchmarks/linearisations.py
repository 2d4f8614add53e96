"""The thesis's ways of keeping ships whole in the Charnes–Cooper model, beside Dinkelbach's method.

Each solve runs cold, in a process of its own, on one thread. A ratio is to Dinkelbach's on the same company.
"""

import argparse
import multiprocessing
from concurrent.futures import ProcessPoolExecutor

from benchmarks.findings_returns import COMPANIES
from benchmarks.tables import print_head, print_row
from optim.options import LINEARISATIONS
from optim.planning.solve import plan
from optim.program.results import Plan
from sim.output.formats import number, percent

WAYS = {"auto": "Dinkelbach", **LINEARISATIONS}


def solve(company: str, method: str, asked: argparse.Namespace) -> Plan:
    effort = {"method": method, "gap": asked.gap, "time_limit": asked.limit}
    return plan(company, asked.tree, objective="roce", **effort)


def cells(found: Plan, base: Plan) -> list[str]:
    over = "> " * found.timed_out
    return [
        over + number(found.seconds),
        over + number(found.seconds / base.seconds),
        "no plan" if found.objective is None else percent(found.objective, 2),
        "unknown" if found.bound is None else percent(found.bound, 2),
        "unknown" if found.gap is None else percent(found.gap, 2),
    ]


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--cases", nargs="+", default=COMPANIES)
    parser.add_argument("--tree", default="fan:4")
    parser.add_argument("--gap", type=float, default=0.005)
    parser.add_argument("--limit", type=float, default=42, help="Seconds for each solve.")
    parser.add_argument("--jobs", type=int, default=2)
    asked = parser.parse_args()
    print_head(["company", "method"], ["seconds", "ratio", "ROCE", "bound", "gap"])
    with ProcessPoolExecutor(asked.jobs, multiprocessing.get_context("spawn"), max_tasks_per_child=1) as pool:
        solves = {(case, way): pool.submit(solve, case, way, asked) for case in asked.cases for way in WAYS}
        for (case, way), solving in solves.items():
            print_row(f"`{case}`", WAYS[way], *cells(solving.result(), solves[case, "auto"].result()))


if __name__ == "__main__":
    main()
