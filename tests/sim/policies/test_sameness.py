"""A study never runs one policy for another, and never mixes the results of two."""

import importlib
import os
import subprocess
import sys
from unittest.mock import Mock

import pytest

from optim.user_code.modules import found_object
from scenarios import InputError
from sim.api.simulating import simulate
from sim.policies.evidence import evidence_of
from tests import known

PRELUDE = """
import dataclasses, enum, functools, json, pathlib, re
import numpy as np, pandas as pd, pydantic
from scenarios import Decision

def order(state, ships):
    return [Decision("order", "Coaster", state.year + 1, int(ships))] if state.year == 2026 else []

def wanted(state, terms, ships=1):
    return order(state, ships)

def logged(function):
    @functools.wraps(function)
    def wrapper(*arguments):
        return function(*arguments)
    return wrapper
"""
HELPER = "SHIPS = NUMBER\ndef ships():\n    return SHIPS\n"
POLICIES = {
    "helper module": "import helper\ndef policy(state, terms): return order(state, helper.ships())",
    "helper function": "from helper import ships\ndef policy(state, terms): return order(state, ships())",
    "partial": "policy = functools.partial(wanted, ships=NUMBER)",
    "partial's function": "def own(s, t): return order(s, NUMBER)\npolicy = functools.partial(own)",
    "slots": """
@dataclasses.dataclass(slots=True, frozen=True)
class Rule:
    ships: int
    names: frozenset = frozenset("abcdef")
    def decide(self, state, terms): return order(state, self.ships)
policy = Rule(NUMBER)""",
    "long array": "TABLE = np.zeros(5000)\nTABLE[2500] = NUMBER\npolicy = lambda s, t: order(s, TABLE[2500])",
    "frame": (
        "FRAME = pd.DataFrame({'n': [0] * 99 + [NUMBER] + [0] * 99})\npolicy = lambda s, t: order(s, "
        "FRAME.n[99])"
    ),
    "decorated": "@logged\ndef policy(state, terms): return order(state, NUMBER)",
    "cached": "@functools.cache\ndef ships(): return NUMBER\ndef policy(s, t): return order(s, ships())",
    "method": (
        "class Rule:\n    n = NUMBER\n    def go(self, s, t): return order(s, self.n)\npolicy = Rule().go"
    ),
    "base class": """
class Size(enum.Enum):
    USUAL = NUMBER
class Base(pydantic.BaseModel):
    size: Size = Size.USUAL
    pattern: re.Pattern = re.compile("a+")
class policy:
    settings = Base()
    @property
    def ships(self): return self.settings.size.value
    def decide(self, state, terms): return order(state, self.ships)""",
    "lines": "def policy(s, t):\n    for line in open('ships.json'): return order(s, line)",
    "built path": (
        "def policy(s, t): return order(s, np.fromfile(pathlib.Path('data') / 'n.txt', sep=' ')[0])"
    ),
    "private name": "__N = NUMBER\ndef policy(s, t): return order(s, __N)",
    "late import": "def policy(s, t):\n    import helper\n    yield from order(s, helper.SHIPS)",
    "seeded and logged": """
from random import random, seed
from numpy.random import rand
def policy(s, t):
    seed(1)
    open("seen.txt", "a").write(str(random() + rand()))
    return order(s, json.load(open("ships.json")))""",
    "data file": "def policy(s, t): return order(s, json.loads(pathlib.Path('ships.json').read_text()))",
}


@pytest.fixture(autouse=True)
def home(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    monkeypatch.setattr("sim.report.study.page.study_page", Mock())


def write(folder, kind, number):
    folder.mkdir(exist_ok=True)
    (folder / "rules.py").write_text(PRELUDE + POLICIES[kind].replace("NUMBER", str(number)))
    (folder / "helper.py").write_text(HELPER.replace("NUMBER", str(number)))
    (folder / "ships.json").write_text(str(number))
    (folder / "data").mkdir(exist_ok=True)
    (folder / "data" / "n.txt").write_text(str(number))


def orders(policies, **settings):
    result = simulate(
        "tiny", policies, **{"years": 2, "replications": 1, "jobs": 1, "progress": False} | settings
    )
    assert result.failures.empty
    return result.yearly.groupby("policy", sort=False).orders.sum().tolist()


@pytest.mark.parametrize("jobs", [1, 2])
def test_files_of_one_name_are_two_policies_each_with_its_own_helper(tmp_path, jobs):
    write(tmp_path / "a", "helper module", 1)
    write(tmp_path / "b", "late import", 2)
    write(tmp_path, "cached", 3)
    assert orders(["a/rules.py:policy", "b/rules.py:policy", "rules:policy"], jobs=jobs) == [1, 2, 3]


def test_a_file_may_have_the_name_of_a_library(tmp_path):
    (tmp_path / "mine").mkdir()
    (tmp_path / "mine" / "random.py").write_text(PRELUDE)
    assert orders("mine/random.py:wanted ships=2") == [2]
    assert hasattr(sys.modules["random"], "shuffle")


@pytest.mark.parametrize("kind", POLICIES)
def test_a_study_resumes_until_its_policy_changes(tmp_path, kind):
    write(tmp_path, kind, 1)
    assert orders("rules:policy", out="study") == [1]
    assert orders("rules:policy", out="study", replications=2) == [2]
    write(tmp_path, kind, 2)
    with pytest.raises(InputError, match=r"another code.*--same-policies"):
        orders("rules:policy", out="study")
    assert orders("rules:policy", out="study", overwrite=True) == [2]


def test_an_identity_is_the_same_in_another_process(tmp_path):
    for number, kind in enumerate(POLICIES):
        write(tmp_path / str(number), kind, 1)
    code = f"""
from pathlib import Path
from sim.policies.evidence import evidence_of
from optim.user_code.modules import found_object
for number in range({len(POLICIES)}):
    with found_object(f"{{number}}/rules.py:policy", [Path()], "policy") as policy:
        print(evidence_of(policy, {{}}).identity)
"""
    environment = os.environ | {"PYTHONHASHSEED": "7", "PYTHONPATH": str(known.ROOT)}
    theirs = subprocess.run(
        [sys.executable, "-c", code], env=environment, capture_output=True, text=True
    ).stdout
    ours = []
    for number in range(len(POLICIES)):
        with found_object(f"{number}/rules.py:policy", [tmp_path], "policy") as policy:
            ours.append(evidence_of(policy, {}).identity)
    assert (theirs.split(), "unknown" in ours) == (ours, False)


def test_a_file_is_read_afresh_though_the_session_has_imported_it(tmp_path, monkeypatch):
    write(tmp_path, "helper function", 1)
    monkeypatch.syspath_prepend(tmp_path)
    monkeypatch.setattr(sys, "dont_write_bytecode", True)
    loaded = importlib.import_module("rules")
    try:
        write(tmp_path, "helper function", 2)
        assert orders(["rules:policy", loaded.policy]) == [2, 1]
    finally:
        del sys.modules["rules"], sys.modules["helper"]


def test_a_comment_or_another_function_changes_nothing(tmp_path):
    write(tmp_path, "decorated", 1)
    orders("rules:policy", out="study")
    (tmp_path / "rules.py").write_text("# Ours.\ndef other(): pass\n" + (tmp_path / "rules.py").read_text())
    assert orders("rules:policy", out="study", replications=2) == [2]


def test_a_notebook_that_edits_a_helper_or_a_constant_is_noticed():
    cells = {"__name__": "__main__"}
    exec(PRELUDE + "N = 1\ndef ships(): return N\ndef policy(s, t): return order(s, ships())", cells)
    orders(cells["policy"], out="study")
    for edit in ("N = 2", "N = 1\ndef ships(): return N + 1"):
        exec(edit, cells)
        with pytest.raises(InputError, match="another code"):
            orders(cells["policy"], out="study")
    exec("def ships(): return N", cells)
    assert orders(cells["policy"], out="study", replications=2) == [2]


def test_what_cannot_be_compared_is_refused_until_the_user_vouches_for_it():
    with (known.folder("tiny") / "fleet.csv").open() as file:

        def policy(state, terms, table=file):
            return []

        orders(policy, out="study")
        with pytest.raises(InputError, match=r"cannot be shown to be the same.*--same-policies"):
            orders(policy, out="study")
        assert orders(policy, out="study", same_policies=True) == [0]
