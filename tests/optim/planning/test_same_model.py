"""The model, and the fingerprints that studies are stored under, are those of release dd8e7ed."""

import json

import pytest

from optim.planning.solve import pose
from optim.program.formulation import Formulation, Goal
from optim.program.stack import Stack, whole_tree
from scenarios import load_case
from tests.known import CASES, folder
from tests.matrices import digest

RELEASED = json.loads((CASES / "matrices.json").read_text())
QUESTIONS = {
    "profit": ({}, Goal()),
    "floors": ({"cash_floor": -50e6, "cvar_floor": -20e6, "reserve_floor": -90e6}, Goal()),
    "roce": ({"objective": "roce"}, Goal(0.3)),
}


@pytest.mark.parametrize("key", RELEASED)
def test_the_matrices_are_the_released_ones_up_to_order(key):
    name, tree, question = key.split()
    options, goal = QUESTIONS[question]
    problem, _ = pose(folder(name), tree, options)
    program = Stack(Formulation(problem), whole_tree(problem)).program(goal)
    assert digest(program) == RELEASED[key]


@pytest.mark.parametrize(
    ("name", "start"),
    [
        ("tiny", "f2f1efe8069213f7"),
        ("liner", "4fcb10718474b016"),
        ("roro", "d7d91e7bd01ef77a"),
        ("full-1", "c614cb9fbbc2a7b0"),
        ("full-2", "6b8ab12c1fb99bf1"),
    ],
)
def test_a_case_has_its_released_fingerprint(name, start):
    assert load_case(folder(name)).fingerprint.startswith(start)
