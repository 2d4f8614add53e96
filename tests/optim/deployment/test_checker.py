import ast
from dataclasses import replace
from pathlib import Path

import pytest

from optim.deployment import checker
from optim.deployment.checker import check_schedule
from optim.deployment.deploying import deploy
from tests.optim.deployment.instances import docking, instance, ship, trade, voyage


@pytest.fixture(scope="module")
def schedule():
    voyages = [voyage(0, 10), voyage(5, 15, spot_cost=1e3), voyage(20, 30)]
    fleet = [ship(**docking("B", 35, 50, 4))]
    return replace(deploy(instance(voyages, fleet, [trade(separation=5)], carbon_price=50)), bound=None)


def changed(rows, index, **fields):
    row = rows[index]
    new = row.model_copy(update=fields) if hasattr(row, "model_copy") else replace(row, **fields)
    return (*rows[:index], new, *rows[index + 1 :])


def test_a_sound_schedule_passes(schedule):
    assert [sailing.ship for sailing in schedule.voyages] == ["Auk", "spot", "Auk"]
    assert check_schedule(schedule) == []


@pytest.mark.parametrize(
    ("index", "fields", "fault"),
    [
        (1, {"start": 15.001}, "outside its window"),
        (0, {"start": 1.0}, "less than 5 days after"),
        (2, {"start": 23.9}, "before 'Auk' can be there"),
        (2, {"start": float("nan")}, "outside its window"),
        (2, {"start": None}, "has no start"),
        (0, {"speed": 9.99}, "speed outside"),
        (2, {"ballast_speed": None}, "speed outside"),
        (0, {"ship": None}, "not sailed"),
        (0, {"ship": "spot"}, "cannot have a spot ship"),
        (0, {"ship": "Ghost"}, "may not be sailed"),
        (0, {"number": 7}, "should have the number 1"),
        (0, {"fuel": 1.0}, "does not burn"),
        (0, {"carbon_cost": 0.0}, "does not burn"),
        (0, {"ets_cost": 1.0}, "does not burn"),
        (0, {"end": 5.0}, "wrong end"),
        (1, {"spot_cost": 0.0}, "does not earn"),
    ],
)
def test_each_fault_in_a_voyage_is_found(schedule, index, fields, fault):
    assert fault in " ".join(
        check_schedule(replace(schedule, voyages=changed(schedule.voyages, index, **fields)))
    )


@pytest.mark.parametrize(
    ("table", "fields", "fault"),
    [
        ("ships", {"available": 1}, "before 'Auk' can be there"),
        ("ships", {"position": "C"}, "unknown distance"),
        ("ships", {"last_day": 38}, "past its last day"),
        ("ships", {"maintenance_earliest": 45}, "docking of 'Auk' starts outside"),
        ("ships", {"maintenance_place": None}, "not those that are due"),
        ("trades", {"classes": ("Ice",)}, "may not be sailed"),
        ("trades", {"optional": True}, "cannot have a spot ship"),
        ("voyages", {"ships": ("Tern",)}, "may not be sailed"),
    ],
)
def test_each_rule_of_the_instance_is_applied(schedule, table, fields, fault):
    other = replace(schedule.instance, **{table: changed(getattr(schedule.instance, table), 0, **fields)})
    assert fault in " ".join(check_schedule(replace(schedule, instance=other)))


def test_a_missing_voyage_and_a_bound_below_the_profit_are_found(schedule):
    assert check_schedule(replace(schedule, voyages=schedule.voyages[1:]))
    assert check_schedule(replace(schedule, bound=schedule.profit - 1)) == ["The profit is above its bound."]


def test_the_checker_imports_only_the_records():
    tree = ast.parse(Path(checker.__file__).read_text(encoding="utf-8"))
    modules = {node.module for node in ast.walk(tree) if isinstance(node, ast.ImportFrom)}
    ours = {module for module in modules if module.startswith(("optim", "scenarios"))}
    assert ours == {"optim.deployment.schedule", "scenarios.deployment.schema"}
