import pytest

from optim.deployment.clock import Clock
from optim.deployment.deploying import deploy
from optim.deployment.network import build_network
from optim.deployment.paths import PathRules, generate_paths, parse_rules
from optim.deployment.stops import list_stops
from scenarios.core.errors import InputError
from tests.optim.deployment.instances import instance, voyage


@pytest.mark.parametrize(
    ("rules", "expected"),
    [
        (PathRules(), {(0,), (1,), (2,), (0, 1), (0, 2), (1, 2), (0, 1, 2)}),
        (PathRules(ballast_share=0.35), {(0,), (1,), (2,), (0, 1), (0, 2), (1, 2)}),
        (PathRules(ballast_miles=2000), {(0,), (1,), (2,)}),
        (PathRules(waiting_days=10), {(0,), (0, 1), (0, 1, 2)}),
    ],
)
def test_each_rule_drops_the_paths_that_pass_its_limit(rules, expected):
    network = build_network(list_stops(instance([voyage(0), voyage(20), voyage(40)])), pooled=False)
    paths = generate_paths(network, rules, Clock())
    assert {tuple(network.tail_stop[list(path.arcs[1:])]) for path in paths} == expected


def test_rules_are_a_letter_or_three_limits():
    assert parse_rules("c") == parse_rules("0.4, 10500, 10")


@pytest.mark.parametrize("text", ["E", "40,10500,10", "0.4,10500", "a,b,c", "nan,1,1"])
def test_bad_rules_are_refused(text):
    with pytest.raises(InputError):
        parse_rules(text)


def test_too_many_paths_are_refused_with_a_remedy(monkeypatch):
    monkeypatch.setattr("optim.deployment.paths.MOST_PATHS", 5)
    with pytest.raises(InputError, match="--path-rules"):
        deploy("atlantic", method="path")
