"""This checkout against an earlier commit, in turns, through the public API that both have."""

import argparse
import compileall
import io
import statistics
import subprocess
import sys
import tarfile
import tempfile
import time
from pathlib import Path

ROOT = Path(__file__).parents[1]
INSTANCE = ROOT / "tests" / "cases" / "deployment-11"
WORK = {
    "`liner`, `20,20`, extensive": "optim.plan('liner', '20,20', method='extensive')",
    "`liner`, `30,30,30`": "optim.plan('liner', '30,30,30', method='decomposition')",
    "`liner`, `20,10,5,5,5`, 0.5%": "optim.plan('liner', '20,10,5,5,5', method='decomposition', gap=0.005)",
    "`roro`, 1%": "optim.plan('roro', 'tree.csv', gap=0.01)",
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
    "the main job's four trees": (
        "sys.argv += '--tree flat:2 --tree mean:3 --tree 20 --tree 20,20'.split(); "
        "runpy.run_module('sim.replicate', run_name='__main__')"
    ),
}


def _seconds(source: Path, call: str) -> float:
    """A whole process, with its imports, in an empty folder."""
    script = f"import runpy, sys; sys.path.insert(0, {str(source)!r}); import optim, sim; {call}"
    with tempfile.TemporaryDirectory() as folder:
        started = time.perf_counter()
        subprocess.run([sys.executable, "-c", script], cwd=folder, capture_output=True, check=True)
        return time.perf_counter() - started


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("commit", nargs="?", default="dd8e7ed")
    parser.add_argument("--pairs", type=int, default=5)
    parser.add_argument("--only", default="", help="Only the rows whose name has this text.")
    arguments = parser.parse_args()
    archive = subprocess.run(["git", "archive", arguments.commit], cwd=ROOT, capture_output=True, check=True)
    with tempfile.TemporaryDirectory() as folder, tarfile.open(fileobj=io.BytesIO(archive.stdout)) as files:
        files.extractall(earlier := Path(folder), filter="data")
        for source in (earlier, ROOT):
            for package in ("sim", "optim", "scenarios"):
                compileall.compile_dir(source / package, quiet=1)
        print(f"| work | {arguments.commit}, s | now, s | ratio | least to most |\n| --- |" + " ---: |" * 4)
        for name, call in WORK.items():
            if arguments.only in name:
                pairs = [(_seconds(earlier, call), _seconds(ROOT, call)) for _ in range(arguments.pairs)]
                ratios = [now / then for then, now in pairs]
                then, now, ratio = map(statistics.median, (*zip(*pairs, strict=True), ratios))
                spread = f"{min(ratios):.2f} to {max(ratios):.2f}"
                print(f"| {name} | {then:.1f} | {now:.1f} | {ratio:.2f} | {spread} |", flush=True)


if __name__ == "__main__":
    main()
