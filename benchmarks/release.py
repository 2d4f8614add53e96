"""This checkout against an earlier commit, in turns on one core, through their common API. Needs Linux."""

import argparse
import statistics

from benchmarks.checkouts import RELEASE, ROOT, run, unpacked
from benchmarks.tables import print_head, print_row

INSTANCE = ROOT / "tests" / "cases" / "deployment-11"
WORK = {
    "`liner`, `20,20`, extensive": "optim.plan('liner', '20,20', method='extensive')",
    "`liner`, `30,30,30`": "optim.plan('liner', '30,30,30', method='decomposition')",
    "`liner`, `20,10,5,5,5`, 0.5%": "optim.plan('liner', '20,10,5,5,5', method='decomposition', gap=0.005)",
    "`roro`, 1%": "optim.plan('roro', 'tree.csv', gap=0.01)",
    "`roro`, `fan:1000`, 1%": "optim.plan('roro', 'fan:1000', gap=0.01)",
    "`roro`, cash floor, 1%": "optim.plan('roro', 'tree.csv', gap=0.01, cash_floor=-200e6)",
    "`roro`, CVaR floor, 1%": "optim.plan('roro', 'tree.csv', gap=0.01, cvar_floor=-100e6)",
    "`roro`, frontier, 1%": "optim.frontier('roro', 'tree.csv', gap=0.01, points=10, jobs=1)",
    "`roro`, `fan:6`, ROCE, 0.5%": "optim.plan('roro', 'fan:6', objective='roce', gap=0.005)",
    "`liner`, cash floor, 10 years": (
        "sim.simulate('liner', ['5,5 cash_floor=0'], years=10, replications=4, jobs=1, progress=False)"
    ),
    "deployment instance 11": f"optim.deploy({str(INSTANCE)!r})",
    "voyage simulation, 3 years": (
        "sim.simulate('liner', ['3'], years=3, replications=1, jobs=1, operations='voyage', progress=False)"
    ),
}
ONE_CORE = "import os; os.sched_setaffinity(0, [min(os.sched_getaffinity(0))]); import optim, sim"


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("commit", nargs="?", default=RELEASE)
    parser.add_argument("--pairs", type=int, default=5)
    parser.add_argument("--only", default="", help="Only the rows whose name has this text.")
    arguments = parser.parse_args()
    with unpacked(arguments.commit) as earlier:
        print_head(
            ["work"],
            [f"{arguments.commit}, s", "now, s", "times as fast", f"{arguments.commit}, MB", "now, MB"],
        )
        for name, call in WORK.items():
            if arguments.only in name:
                script = f"{ONE_CORE}; {call}"
                pairs = [
                    (run(earlier, "-c", script), run(ROOT, "-c", script)) for _ in range(arguments.pairs)
                ]
                sides = list(zip(*pairs, strict=True))
                seconds = (f"{statistics.median(each.seconds for each in side):.1f}" for side in sides)
                ratio = statistics.median(then.seconds / now.seconds for then, now in pairs)
                memory = (round(max(each.megabytes for each in side)) for side in sides)
                print_row(name, *seconds, f"{ratio:.2f}", *memory)


if __name__ == "__main__":
    main()
