"""Ctrl-C and time limits. Every wait has a limit, but none is a test of speed."""

import json
import os
import signal
import subprocess
import sys

import pytest
from typer.testing import CliRunner

from sim.cli import build_app
from tests import known

PRESS_CTRL_C = """
import importlib, os, signal, sys
from sim.cli import build_app

module, owner, name, condition = sys.argv[1:5]
owner = getattr(importlib.import_module(module), owner)
method, pressed = getattr(owner, name), []

def watched(self, *arguments):
    try:
        return method(self, *arguments)
    finally:
        if not pressed and eval(condition):
            pressed.append(os.kill(os.getpid(), signal.SIGINT))

setattr(owner, name, watched)
build_app()(sys.argv[5:])
"""
AT_A_PLAN = ("optim.methods.decomposition.attempt", "Attempt", "offer", "self.best.tally")
AT_A_BOUND = ("optim.methods.decomposition.attempt", "Attempt", "offer", "True")
AT_A_SCHEDULE = ("optim.deployment.incumbent", "Incumbent", "prove", "self.schedule")
BEFORE_THE_SEARCH = ("scenarios.tables.source", "Source", "raise_faults", "True")

posix = pytest.mark.skipif(os.name != "posix", reason="Uses POSIX signals.")


def interrupted(moment, command):
    arguments = [sys.executable, "-c", PRESS_CTRL_C, *moment, *command.split()]
    ended = subprocess.run(
        arguments,
        cwd=known.ROOT,
        capture_output=True,
        text=True,
        timeout=120,
        preexec_fn=lambda: signal.signal(signal.SIGINT, signal.SIG_DFL),
    )
    assert (ended.returncode, "Traceback" in ended.stderr) == (130, False), ended.stderr
    return json.loads(ended.stdout) if "--json" in command else " ".join(ended.stdout.split())


@posix
@pytest.mark.parametrize("moment", [AT_A_PLAN, AT_A_BOUND], ids=["plan", "bound"])
def test_plan_gives_its_best_plan_and_a_true_gap(moment):
    answer = interrupted(moment, "plan liner --tree 6,6 --gap 0 --json")
    assert (answer["status"], answer["interrupted"], answer["timed_out"]) == ("feasible", True, False)
    assert answer["gap"] == pytest.approx(answer["bound"] / answer["npv"] - 1)
    assert answer["gap"] > 0


@posix
def test_plan_says_that_it_was_interrupted():
    shown = interrupted(AT_A_PLAN, "plan liner --tree 6,6 --gap 0")
    assert "The search was interrupted before the gap" in shown
    assert "The best plan earns at most" in shown


@posix
def test_deploy_gives_its_best_schedule():
    answer = interrupted(AT_A_SCHEDULE, f"deploy {known.folder('deployment-12')} --gap 0 --json")
    assert (answer["status"], answer["interrupted"]) == ("feasible", True)
    assert answer["bound"] > answer["profit"] > 0


@posix
def test_frontier_gives_the_points_that_it_has():
    answer = interrupted(
        AT_A_PLAN, "frontier liner --tree 6,6 --gap 0 --floor 0 --confidence 0.9 --jobs 1 --json"
    )
    (curve,) = answer["curves"]
    assert (answer["interrupted"], curve["points"][0]["gap"] > 0) == (True, True)


@posix
def test_frontier_tells_its_workers():
    moment = ("optim.analysis.solving", "SolveQueue", "report", "True")
    answer = interrupted(moment, "frontier liner --tree 10,10 --gap 0 --confidence 0.9 --jobs 2 --json")
    assert answer["interrupted"]


@posix
def test_an_interrupt_before_the_search_still_gives_one_json_object():
    assert interrupted(BEFORE_THE_SEARCH, "plan liner --json")["status"] == "unknown"


@pytest.mark.parametrize(
    "command",
    [
        "plan roro-small --tree fan:20 --method extensive --time-limit 1e-6",
        "evaluate roro-small --tree fan:20 --method extensive --time-limit 1e-6",
        "frontier roro-small --tree fan:20 --method extensive --time-limit 1e-6",
        "sweep roro-small --tree fan:20 --method extensive --time-limit 1e-6 --vary fuel_price=1,2",
    ],
)
def test_a_time_out_without_a_plan_is_unknown_and_exits_with_3(command):
    result = CliRunner().invoke(build_app(), [*command.split(), "--json"])
    assert (result.exit_code, json.loads(result.stdout)["status"]) == (3, "unknown")
    assert "No feasible plan" not in result.stderr


def test_so_is_one_in_a_study(tmp_path):
    policy = "3,3 method=extensive time_limit=0.000001"
    arguments = [
        "replicate",
        "--tree",
        policy,
        "--years",
        "1",
        "--replications",
        "1",
        "--jobs",
        "1",
        "--json",
    ]
    result = CliRunner().invoke(build_app(), [*arguments, "--out", str(tmp_path)])
    assert (result.exit_code, json.loads(result.stdout)["status"]) == (3, "unknown")


def test_so_is_one_in_a_deployment(monkeypatch):
    monkeypatch.setattr("optim.deployment.auto.greedy_itinerary", lambda network: None)
    result = CliRunner().invoke(build_app(), ["deploy", "atlantic", "--time-limit", "1e-9", "--json"])
    assert (result.exit_code, json.loads(result.stdout)["status"]) == (3, "unknown")
