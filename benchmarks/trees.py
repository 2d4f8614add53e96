"""The study of 24 trees without its yardsticks, by an earlier commit and then by this checkout."""

import argparse
import tempfile
from pathlib import Path

import pandas as pd

from benchmarks.checkouts import RELEASE, ROOT, run, unpacked
from benchmarks.tables import print_head, print_row
from scenarios.core.intervals import mean_interval


def compare(then: pd.DataFrame, now: pd.DataFrame) -> None:
    print_head(["policy"], ["times as fast", "value, now less then, $M", "mean gap then", "mean gap now"])
    for policy in now.policy.unique():
        _print_policy(f"`{policy}`", then[then.policy == policy], now[now.policy == policy])
    _print_policy("all", then, now)


def _print_policy(name: str, then: pd.DataFrame, now: pd.DataFrame) -> None:
    """Both lived through the same markets, so the 95% interval is a paired one."""
    old, new = (each.groupby("replication").value.mean() for each in (then, now))
    change = mean_interval((new - old) / 1e6)
    value = f"{change.mean:.1f} ({change.low:.1f} to {change.high:.1f})"
    gaps = (f"{each.mean_gap.mean():.3%}" for each in (then, now))
    print_row(name, f"{then.seconds.sum() / now.seconds.sum():.1f}", value, *gaps)


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("commit", nargs="?", default=RELEASE)
    parser.add_argument("--replications", default="67")
    parser.add_argument("--keep", type=Path, help="A new folder in which to keep both studies.")
    arguments = parser.parse_args()
    with unpacked(arguments.commit) as earlier, tempfile.TemporaryDirectory() as scratch:
        folder, study = (arguments.keep or Path(scratch)).resolve(), Path(scratch, "trees.toml")
        study.write_text((ROOT / "runs" / "paper.toml").read_text().replace('"trained", "bound",', ""))
        job = ["-m", "sim.replicate", str(study), "--jobs", "2", "--replications", arguments.replications]
        then = run(earlier, *job, "--out", str(folder / "then")).seconds
        now = run(ROOT, *job, "--out", str(folder / "now")).seconds
        print_head([], [f"{arguments.commit}, s", "now, s", "times as fast"])
        print_row(f"{then:.0f}", f"{now:.0f}", f"{then / now:.2f}")
        compare(
            *(pd.read_csv(folder / each / "results.csv", dtype={"policy": str}) for each in ("then", "now"))
        )


if __name__ == "__main__":
    main()
