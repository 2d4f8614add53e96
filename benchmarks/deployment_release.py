"""`deploy` on its hardest instances, in this checkout and in an earlier commit. It needs two idle cores.

python -m benchmarks.deployment_release [COMMIT] [--limit S]
"""

import argparse
import json
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path
from typing import NamedTuple

from benchmarks.checkouts import RELEASE, ROOT, run, unpacked
from benchmarks.deployment import folder
from benchmarks.tables import print_head, print_row
from sim.output.formats import gap, number, whole

WIDER = {"20 days later": (0, 20), "10 days each way": (10, 10)}
"""Days by which every window opens sooner, and closes later."""
_SOLVE = """
import json, sys
from dataclasses import replace

from optim import deploy
from scenarios import load_instance

path, widening, options = json.loads(sys.argv[1])
instance = load_instance(path)
if widening:
    sooner, later = widening
    classes = [c.model_copy(update=dict(min_speed=c.speed, max_speed=c.speed)) for c in instance.classes]
    voyages = [
        v.model_copy(update=dict(earliest=v.earliest - sooner, latest=v.latest + later))
        for v in instance.voyages
    ]
    instance = replace(instance, classes=tuple(classes), voyages=tuple(voyages))
schedule = deploy(instance, **options)
print(json.dumps([schedule.seconds, schedule.gap, schedule.profit]))
"""


class Outcome(NamedTuple):
    seconds: float
    gap: float
    profit: float

    @property
    def cells(self) -> tuple[str, ...]:
        return number(self.seconds), gap(self.gap), whole(self.profit)


def solve(source: Path, instance: int, widening: tuple[int, int] | None, **options: float) -> Outcome:
    """In a process of its own. With a widening, every ship sails at its design speed."""
    task = json.dumps([str(folder(instance)), widening, options])
    return Outcome(*json.loads(run(source, "-c", _SOLVE, task).output.splitlines()[-1]))


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("commit", nargs="?", default=RELEASE)
    parser.add_argument("--limit", type=float, default=60, help="seconds for each solve at fixed speeds")
    arguments = parser.parse_args()
    with unpacked(arguments.commit) as earlier:
        sources = earlier, ROOT
        print_head(["work"], [f"{arguments.commit}, s", "gap", "profit $", "now, s", "gap", "profit $"])
        then, now = (solve(source, 12, None, gap=0.001, time_limit=2 * arguments.limit) for source in sources)
        print_row("instance 12, to 0.1%", *then.cells, *now.cells)
        with ThreadPoolExecutor(2) as pool:
            rows = {
                f"instance {instance}, fixed speeds, {name}": [
                    pool.submit(solve, source, instance, widening, time_limit=arguments.limit)
                    for source in sources
                ]
                for name, widening in WIDER.items()
                for instance in (12, 9)
            }
            for name, runs in rows.items():
                print_row(name, *(cell for each in runs for cell in each.result().cells))
    print(f"\nIn the first row, the earlier commit takes {then.seconds / now.seconds:.1f} times as long.")


if __name__ == "__main__":
    main()
