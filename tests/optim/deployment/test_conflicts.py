import re

import pytest

from optim.deployment.deploying import deploy
from optim.errors import InfeasibleError
from tests.optim.deployment.instances import CLASS, docking, instance, ship, trade, voyage


def reason(case, **options):
    with pytest.raises(InfeasibleError) as caught:
        deploy(case, **options)
    return str(caught.value)


def numbers(text):
    return [int(number) for number in re.findall(r"voyage (\d+) of", text)]


def test_separation_names_the_run_of_voyages_that_does_not_fit():
    voyages = [voyage(day, day + 5, spot_cost=1) for day in (0, 30, 36, 42, 90)]
    assert "Voyages 2 to 4 of 'Out'" in reason(instance(voyages, trades=[trade(separation=10)]))


def test_every_voyage_out_of_reach_is_named():
    text = reason(instance([voyage(0), voyage(7), voyage(8)], [ship(position="B")]))
    assert numbers(text) == [1, 2] and "no spot_cost" in text


def test_a_voyage_that_no_ship_is_allowed_on():
    classes = [CLASS, CLASS.model_copy(update={"name": "Ice"})]
    assert "no own ship is allowed" in reason(instance([voyage(0, classes=("Ice",))], classes=classes))


@pytest.mark.parametrize(
    ("place", "cause"), [("B", "cannot get there in time"), ("C", "distance from A is unknown")]
)
def test_a_docking_out_of_reach(place, cause):
    text = reason(instance([voyage(30)], [ship(**docking(place, 0, 7, 3))]))
    assert "docking of 'Auk'" in text and cause in text and not numbers(text)


@pytest.mark.parametrize("method", ["auto", "arc", "path"])
def test_three_voyages_at_once_for_two_ships_are_picked_out_of_many(method):
    voyages = [voyage(day, day + 2) for day in (0, 30, 60, 62, 65, 100, 130)]
    assert numbers(reason(instance(voyages, [ship(), ship("Tern")]), method=method)) == [3, 4, 5]


def test_a_docking_that_takes_one_of_two_ships():
    fleet = [ship(**docking("A", 30, 32, 10)), ship("Tern")]
    text = reason(instance([voyage(0), voyage(31), voyage(33), voyage(70)], fleet))
    assert numbers(text) == [2, 3] and "docking of 'Auk'" in text


def test_a_spot_voyage_can_be_part_of_a_conflict_by_its_separation():
    trades = [trade(separation=10), trade("Home", origin="B", destination="A")]
    voyages = [voyage(0, spot_cost=1), voyage(0, 19), voyage(12, trade="Home")]
    text = reason(instance(voyages, trades=trades))
    assert numbers(text) == [1, 2, 1]


def test_running_out_of_time_is_not_called_a_proof():
    voyages = [voyage(day, day + 2) for day in (60, 62, 65)]
    assert "one may exist" in reason(instance(voyages, [ship(), ship("Tern")]), time_limit=1e-9)
