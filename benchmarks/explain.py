"""A plan with its explanation against the plan alone, at the default gap. Needs one quiet core."""

import argparse
import time
from statistics import median
from typing import Any

import optim
from benchmarks.tables import print_head, print_row
from optim.model.template import template

PLANS: tuple[tuple[str, str, dict[str, Any]], ...] = (
    ("bulk", "20,20", {}),
    ("bulk", "10,10,10", {}),
    ("bulk", "long:8x5", {}),
    ("liner", "20,20", {}),
    ("liner", "10,10,10", {}),
    ("europe", "20,20", {}),
    ("roro-medium", "fan:20", {}),
    ("liner", "10,10", {"cash_floor": -50e6}),
)


def seconds(case: str, tree: str, options: dict[str, Any], *, explain: bool) -> float:
    """With the compiling of its years, and the plan's tables."""
    template.cache_clear()
    started = time.process_time()
    plan = optim.plan(case, tree, explain=explain, **options)
    assert plan.npv is not None and (not explain or (plan.explanation and plan.explanation.is_complete)), plan
    return time.process_time() - started


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--runs", type=int, default=3)
    runs = parser.parse_args().runs
    seconds("bulk", "flat:1", {}, explain=True)  # The imports.
    print_head(["case", "tree"], ["plan, s", "with `--explain`, s", "ratio"])
    for case, tree, options in PLANS:
        pairs = [
            [seconds(case, tree, options, explain=asked) for asked in (False, True)] for _ in range(runs)
        ]
        plain, explained = map(median, zip(*pairs, strict=True))
        floors = "".join(f", `{name}` {floor / 1e6:.0f}M" for name, floor in options.items())
        times = f"{plain:.2f}", f"{explained:.2f}", f"{explained / plain:.1f}×"
        print_row(f"`{case}`", f"`{tree}`{floors}", *times)


if __name__ == "__main__":
    main()
