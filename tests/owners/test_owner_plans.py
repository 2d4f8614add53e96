"""Plans for synthetic owners, against a second method and against each other."""

import pytest

import optim
from tests.known import CASES, expected
from tests.owners.owner_files import Owner, read_rows
from tests.owners.random_owners import random_owner
from tests.owners.second_method import best_npv
from tests.seeds import slow

TREES = ("2,2", "mean:4", "flat:2", "tree.csv")


def dollars(amount):
    return pytest.approx(amount, rel=1e-7, abs=5)


def plan(folder, spec, **options):
    return optim.plan(folder, folder / spec if spec.endswith(".csv") else spec, **options)


def floor_above(free, kind, step):
    """A floor that the best plan without one misses by `step`."""
    return {f"{kind}_floor": free.nodes["balance" if kind == "reserve" else "cash_flow"].min() + step}


def assert_agrees(folder, spec, **floors):
    owner, found = Owner(folder), plan(folder, spec, gap=0, **floors)
    nodes = owner.tree(spec)
    npv = best_npv(owner, nodes, **{"reserve_floor": owner.settings.get("min_balance")} | floors)
    assert found.status == ("infeasible" if npv is None else "optimal")
    if npv is not None:
        assert found.npv == dollars(npv)
        assert found.net_assets == dollars(owner.net_assets(nodes[0]))
        assert found.value_added == dollars(npv - owner.net_assets(nodes[0]))
    return found


@pytest.mark.parametrize("known", expected("owner-1")["plans"], ids=lambda known: str(known["npv"]))
def test_the_second_method_finds_the_known_plans(known):
    owner = Owner(CASES / "owner-1")
    nodes = owner.tree(known["tree"])
    assert best_npv(owner, nodes, known.get("cash_floor"), known.get("reserve_floor")) == dollars(
        known["npv"]
    )
    assert owner.net_assets(nodes[0]) == dollars(known["net_assets"])


def test_the_second_method_finds_the_known_hindsight():
    owner, (known,) = Owner(CASES / "owner-1"), expected("owner-1")["hindsight"]
    nodes = owner.path([(row["status"], None) for row in read_rows(owner.folder / known["market_path"])])
    assert best_npv(owner, nodes, open_end=True) == dollars(known["value"])


@pytest.mark.parametrize("seed", range(24))
def test_plans_agree_with_the_second_method(seed, tmp_path):
    assert_agrees(random_owner(seed, tmp_path), TREES[seed % 4])


@pytest.mark.parametrize("seed", [*range(100, 104), *slow(range(104, 108))])
@pytest.mark.parametrize("kind", ["cash", "reserve"])
def test_they_agree_under_a_floor(seed, kind, tmp_path):
    folder, spec = random_owner(seed, tmp_path, min_balance=False), TREES[seed % 4]
    assert_agrees(folder, spec, **floor_above(plan(folder, spec), kind, [1e6, 8e6, 40e6][seed % 3]))


@pytest.mark.parametrize("seed", range(200, 210))
def test_decomposition_brackets_the_optimum(seed, tmp_path):
    folder, spec = random_owner(seed, tmp_path, trade=seed % 2 == 1), ["2,2", "3", "2,1,1"][seed % 3]
    kind = ["free", "cash", "reserve", "cvar", "roce"][seed % 5]
    options = {"objective": "roce"} if kind == "roce" else {}
    if kind in ("cash", "reserve", "cvar"):
        options = floor_above(plan(folder, spec, reserve_floor=-1e9), kind, 5e6) | {"confidence": 0.6}
    exact = plan(folder, spec, gap=0, method="extensive", **options)
    found = plan(folder, spec, method="decomposition", **options)
    if exact.status == "infeasible":
        assert found.objective is None
        return
    noise = 1e-6 * abs(exact.objective)
    assert found.objective - noise <= exact.objective <= found.bound + noise
