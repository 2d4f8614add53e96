"""What the import rules in pyproject.toml cannot hold."""

import ast
from collections import Counter

from scenarios.features.catalogue import FEATURES
from tests.known import ROOT


def test_no_two_classes_have_one_name():
    files = [file for package in ("scenarios", "optim", "sim") for file in (ROOT / package).rglob("*.py")]
    nodes = (node for file in files for node in ast.walk(ast.parse(file.read_text("utf-8"))))
    names = Counter(node.name for node in nodes if isinstance(node, ast.ClassDef))
    assert [name for name, count in names.items() if count > 1] == []


def test_every_feature_is_listed_and_has_its_rows():
    declared = {file.stem for file in (ROOT / "scenarios" / "features").glob("[!_]*.py")}
    assert declared - {"feature", "reading", "catalogue"} == {feature.name for feature in FEATURES}
    assert all((ROOT / "optim" / "model" / f"{each.name}.py").is_file() == each.has_rows for each in FEATURES)
