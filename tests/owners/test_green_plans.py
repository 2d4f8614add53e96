"""Plans with fuels, emission rules and retrofits, against a second method."""

import functools

import pytest

import optim
from tests.known import CASES, expected
from tests.owners.green_files import CII_LINES, GreenOwner
from tests.owners.green_method import best_green_plan, best_roce
from tests.owners.random_green import random_green_owner
from tests.owners.random_owners import write_rows

# Chosen for being quick, and for what their best plans do. Any change to the generator needs a new choice.
SEEDS = (20, 40, 49, 53, 71, 87, 90, 106, 113, 139, 145, 152, 160, 161, 177, 217)


def dollars(amount):
    return pytest.approx(amount, rel=1e-7, abs=5)


def plan(folder, **options):
    return optim.plan(folder, folder / "tree.csv", **options)


def second_plan(folder, **floors):
    owner = GreenOwner(folder)
    return best_green_plan(owner, owner.tree("tree.csv"), **floors)


@pytest.fixture(scope="module")
def solved(tmp_path_factory):
    """A function from a seed to its folder and the second method's plan."""
    parent = tmp_path_factory.mktemp("green")

    @functools.cache
    def solve(seed):
        folder = random_green_owner(seed, parent)
        return folder, second_plan(folder)

    return solve


@pytest.mark.parametrize("name", ["green-1", "green-2", "green-3"])
def test_the_second_method_finds_the_known_green_plans(name):
    owner, (known,) = GreenOwner(CASES / name), [r for r in expected(name)["plans"] if r["tree"] == "flat:1"]
    nodes = owner.tree(known["tree"])
    assert best_green_plan(owner, nodes).npv == dollars(known["npv"])
    assert owner.net_assets(nodes[0]) == dollars(known["net_assets"])


def test_the_seeds_reach_the_corners(solved):
    plans = [solved(seed)[1] for seed in SEEDS]
    for trait in ("blend", "surplus", "deficit", "charter_in", "off_design_speed", "loop_of_2", "loop_of_3"):
        assert sum(trait in each.traits for each in plans) >= 2, trait
    for links in (["AB", "BC"], ["AB", "AC"], ["AC", "BC"], ["AB", "BA"]):
        assert any(set(map(tuple, links)) <= each.retrofits for each in plans), links


def test_the_cii_limit_binds_on_seeds_of_every_ship_type(solved):
    held_back = set()
    for folder, limited in map(solved, SEEDS):
        owner = GreenOwner(folder)
        had_limit = owner.emissions.pop("cii_rating", None)
        if had_limit and best_green_plan(owner, owner.tree("tree.csv")).npv > limited.npv + 1000:
            held_back.add(owner.classes["A"]["ship_type"])
    assert held_back == set(CII_LINES)


@pytest.mark.parametrize("seed", SEEDS)
def test_green_plans_agree_with_the_second_method(seed, solved):
    folder, best = solved(seed)
    found = plan(folder, gap=0)
    assert found.status == "optimal"
    assert found.npv == dollars(best.npv)


@pytest.mark.parametrize(
    ("seed", "kind"),
    [
        (49, "cash_floor"),
        (106, "cash_floor"),
        (113, "cash_floor"),
        (87, "reserve_floor"),
        (160, "reserve_floor"),
    ],
)
def test_they_agree_under_a_floor_that_binds(seed, kind, solved):
    folder, free = solved(seed)
    floor = {kind: free.floors[kind] + 300_000}
    best = second_plan(folder, **floor)
    assert best.npv < free.npv - 1000
    assert plan(folder, gap=0, **floor).npv == dollars(best.npv)


@pytest.mark.parametrize("seed", [87, 152])
def test_they_agree_on_the_capital_that_retrofits_employ(seed, solved):
    owner = GreenOwner(solved(seed)[0])
    best = best_roce(owner, owner.tree("tree.csv"))
    assert plan(owner.folder, gap=0, objective="roce").objective == pytest.approx(best, rel=1e-6)


@pytest.mark.parametrize("seed", [71, 106, 139, 177])
def test_decomposition_brackets_the_green_optimum(seed, solved):
    folder, best = solved(seed)
    found, noise = plan(folder, method="decomposition"), 1e-6 * abs(best.npv)
    assert found.objective - noise <= best.npv <= found.bound + noise


@pytest.fixture
def far_apart(tmp_path):
    """Two short trades, and a ship that would meet its CII only on the long ballast legs between them."""
    ship = {"class": "A", "capacity": 45_000, "speed": 13, "fuel_per_day": 36, "newbuild_price": 25e6}
    terms = {"distance": 500, "demand": 90_000, "freight_rate": 40, "space_charter_cost": 60}
    tables = {
        "classes": [ship | {"opex": 2e6, "lifetime": 20, "ship_type": "bulk carrier", "dwt": 58_000}],
        "fleet": [{"class": "A", "built": 2025}],
        "trades": [
            {"trade": "Salt", "origin": "North", "destination": "East"} | terms,
            {"trade": "Sand", "origin": "South", "destination": "West"} | terms,
        ],
        "distances": [
            {"origin": "East", "destination": "South", "distance": 3000},
            {"origin": "West", "destination": "North", "distance": 3000},
        ],
        "tree": [
            {"node": "now", "parent": None, "probability": 1},
            {"node": "next", "parent": "now", "probability": 1},
        ],
    }
    for name, rows in tables.items():
        write_rows(tmp_path / f"{name}.csv", rows)
    settings = "start_year = 2029\nfuel_price = 500\nmax_loop = 2\nballast_fuel_ratio = 0.6\n"
    (tmp_path / "case.toml").write_text(settings + '[emissions]\ncii_rating = "C"\n')
    return tmp_path


def test_no_needless_miles_are_sailed_to_improve_the_cii(far_apart):
    best, cheat = second_plan(far_apart), GreenOwner(far_apart)
    cheat.loops.append(cheat.trades)
    assert best_green_plan(cheat, cheat.tree("tree.csv")).npv > best.npv + 1e6
    assert plan(far_apart, gap=0).npv == dollars(best.npv)
