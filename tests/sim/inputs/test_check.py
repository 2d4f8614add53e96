from dataclasses import replace

import pytest

from scenarios.case.change import change
from scenarios.deployment.load import load_instance
from sim.checks.renewal import check, check_case
from tests import known
from tests.saved_forms import case_with, faults_of


@pytest.mark.parametrize("name", ["tiny", "liner", "roro", "basic-1", "basic-2", "full-1", "full-2"])
def test_a_sound_case_has_no_warning(name):
    assert check_case(known.folder(name)).warnings == ()


def test_capacity_on_paper():
    # A ship of `tiny` carries 12,000 a year, and the demand is 24,000.
    year = check_case("tiny").years.iloc[0]
    assert year.to_dict() == {"year": 2027, "ships": 1, "capacity": 1000, "demand": 24000, "ships_needed": 2}
    assert check_case(change("tiny", {"trades.Coast.frequency": 36})).trades["ships_needed"][0] == 3


@pytest.mark.parametrize(
    ("changes", "words"),
    [
        ({"classes.C2600.newbuild_price": 44}, "newbuild_price is 44 for C2600. Is that in millions"),
        ({"classes.C2600.opex": 2.2}, "opex is 2.2 for C2600. Is that in millions"),
        ({"classes.C2600.opex": 6000}, "opex is 6,000 for C2600. Is that a daily rate"),
        ({"classes.*.charter_in_rate": 25000}, "and 2 more. Is that a daily rate"),
        ({"budget": 900}, "budget is 900"),
        ({"trades.Asia - Europe.distance": 11.599}, "thousands separator"),
        ({"fuel_price": 0.55}, "dollars a tonne"),
        ({"classes.C4500.lifetime": 20}, "past their lifetime in 2026"),
        ({"purchase_instalments": 10}, "Buying and selling at once is a sure profit"),
        ({"classes.C2600.charter_out_rate": 9e6}, "swapping ships is a sure profit"),
        ({"trades.*.demand": lambda units: units * 14}, "in the same unit?"),
        ({"trades.*.demand": lambda units: units * 3, "charter_levels.1.ships": 0}, "No plan may exist"),
        ({"trades.Asia - Europe.freight_rate": 0.8}, "Is freight_rate in dollars a unit?"),
        ({"fleet.C2600.2008.instalment": 1e6}, "carries no debt"),
    ],
)
def test_what_looks_wrong(changes, words):
    assert words in "\n".join(check_case(change("liner", changes)).warnings)


def test_a_trade_that_no_ship_can_serve():
    found = check_case(change(known.folder("full-2"), {"classes.*.capacity_heavy": 0}))
    assert "No ship can serve Asia - Europe: no class that may sail it has room for heavy." in found.warnings
    shipless = {"fleet.*.count": 0, "classes.*.max_newbuilds": 0, "classes.*.max_charter_in": 0}
    assert any("No ship can serve Coast" in w for w in check_case(change("tiny", shipless)).warnings)


def test_a_deployment_instance():
    instance = load_instance(known.folder("deployment-01"))
    assert check(instance).trades["voyages"].sum() == 11
    assert check(instance).warnings == ()
    in_millions = tuple(voyage.model_copy(update={"revenue": 1.3}) for voyage in instance.voyages)
    assert "in millions" in check(replace(instance, voyages=in_millions)).warnings[0]


def test_the_tree_of_the_case_is_checked(tmp_path):
    case_with(tmp_path, tree="node,parent,probability\nr,,1\na,r,0.5\n")
    assert "sum to 0.5" in faults_of(check_case, tmp_path)[0].message
