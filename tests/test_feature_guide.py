"""Follow docs/features.md in a copy of the source, and use the feature that it adds."""

import json
import re
import shutil
import subprocess
import sys

from pytest import approx

from scenarios import load_case
from tests.known import ROOT
from tests.test_docs import BLOCK, FILE

USE = """
import json, optim, scenarios, sim

plain = scenarios.load_case("tiny")
taxed = scenarios.change(plain, {"tonnage_tax": 100})
found = {"plans": [optim.plan(taxed, "tree.csv", method=m).npv for m in ("extensive", "decomposition")]}
for operations in ("aggregate", "voyage"):
    study = sim.simulate(taxed, "replace-at-age", years=1, replications=1, jobs=1, operations=operations)
    ledger = study.ledger("replace-at-age", 0)
    found[operations] = ledger.amount[ledger.event == "tonnage_tax"].sum() / study.yearly.capacity.iloc[-1]
print(json.dumps(found | {"plain": optim.plan(plain, "tree.csv").npv, "fingerprint": plain.fingerprint}))
"""


def test_the_guides_feature_works_in_plans_and_simulations(tmp_path):
    for package in ("scenarios", "optim", "sim"):
        shutil.copytree(ROOT / package, tmp_path / package)
    catalogue = tmp_path / "scenarios" / "features" / "catalogue.py"
    for language, text in BLOCK.findall((ROOT / "docs" / "features.md").read_text("utf-8")):
        if named := FILE.match(text):
            (tmp_path / named[1]).write_text(text, "utf-8")
        elif language == "diff":
            for before, added in re.findall(r"^ (.*\n)\+(.*\n)", text, re.MULTILINE):
                catalogue.write_text(catalogue.read_text("utf-8").replace(before, before + added, 1), "utf-8")
    done = subprocess.run([sys.executable, "-c", USE], cwd=tmp_path, stdout=subprocess.PIPE, check=True)
    assert json.loads(done.stdout) == {
        "plans": approx([8.3e6 - 3 * 1000 * 100] * 2),
        "aggregate": approx(-100),
        "voyage": approx(-100),
        "plain": approx(8.3e6),
        "fingerprint": load_case("tiny").fingerprint,
    }
