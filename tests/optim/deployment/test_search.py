"""Tiny instances seldom get past the coarse pass, so these tests call the finer search themselves."""

import math
import random
from dataclasses import replace

import numpy as np
import pytest

from optim.deployment.choices import list_choices
from optim.deployment.clock import Clock
from optim.deployment.deploying import _network_without_plain_conflicts, deploy
from optim.deployment.experience import Experience
from optim.deployment.incumbent import Incumbent
from optim.deployment.labels import Steps, TimedGraph
from optim.deployment.master import NO_CHOICE
from optim.deployment.route_pricing import BestRoutes
from optim.deployment.search import Search
from optim.deployment.stops import list_stops
from optim.errors import InfeasibleError
from scenarios.deployment.load import load_instance
from tests import known
from tests.optim.deployment.brute_force import best_profit
from tests.optim.deployment.instances import random_instance, random_instance_with_yards_and_loads


def fixed_and_wider(original, days):
    classes = (c.model_copy(update={"min_speed": c.speed, "max_speed": c.speed}) for c in original.classes)
    voyages = (v.model_copy(update={"latest": v.latest + days}) for v in original.voyages)
    return replace(original, classes=tuple(classes), voyages=tuple(voyages))


def searched(instance, segments):
    """The optimum by the tree alone, or None. As in `deploy`, no plain conflict reaches it."""
    try:
        network = _network_without_plain_conflicts(list_stops(instance))
    except InfeasibleError:
        return None
    incumbent = Incumbent.empty(list_choices(network), 0.0, Clock())
    search = Search(network, segments, incumbent)
    at_root = search.bound
    while search.may_go_on:
        search.step()
    assert incumbent.schedule is None or at_root >= incumbent.profit - 1
    return incumbent.profit if incumbent.schedule else None


def seeds(quick, in_all):
    """The quick ones are those that branch on a tally or break a separation."""
    return [pytest.param(seed, marks=[pytest.mark.slow] * (seed not in quick)) for seed in range(in_all)]


def prefer_tallies(monkeypatch):
    monkeypatch.setattr(Experience, "score", lambda _, split: split.kind not in ("link", "pool", "outsider"))


@pytest.mark.parametrize("seed", seeds({19, 41, 52, 56, 62, 74}, 90))
def test_knots_and_whole_routes_find_the_optimum_of_brute_force(seed, monkeypatch):
    """One segment is a relaxation on knots, and two are one of whole routes."""
    tiny = fixed_and_wider(random_instance_with_yards_and_loads(seed), days=seed % 3 * 10)
    prefer_tallies(monkeypatch)
    assert [searched(tiny, segments) for segments in (1, 2)] == [pytest.approx(best_profit(tiny), abs=1)] * 2


@pytest.mark.parametrize("seed", seeds({4, 24}, 60))
def test_tallies_and_lost_programs_never_cut_off_the_optimum(seed, monkeypatch):
    case = fixed_and_wider(random_instance(seed, ships=3, voyages=8, days=50), days=20)
    with monkeypatch.context() as plain:
        plain.setattr("optim.deployment.search.list_tally_splits", lambda *_: [])
        best = searched(case, segments=1)
    prefer_tallies(monkeypatch)
    monkeypatch.setattr("optim.deployment.search._MOST_SAVED", 1)
    assert [searched(case, segments) for segments in (1, 2)] == [pytest.approx(best, abs=5)] * 2


def test_fixed_speeds_and_wide_windows_are_proven_in_few_nodes():
    wide = fixed_and_wider(load_instance(known.folder("deployment-06")), days=20)
    schedule = deploy(wide, time_limit=None, node_limit=40)
    assert schedule.status == "optimal"


@pytest.mark.parametrize("seed", range(30))
def test_dominance_keeps_the_best_route_through_every_arc(seed):
    """Against every route at every tick. Node 0 is the source, and the last is the sink."""
    draw, nodes, horizon = random.Random(seed), 6, 24
    pairs = [(a, b) for a in range(nodes - 1) for b in range(1, nodes) if a != b and draw.random() < 0.7]
    arcs = [(*pair, draw.randint(3, 8), draw.randint(-3, 9)) for pair in pairs]
    windows = [
        (0, 3),
        *(sorted(draw.sample(range(horizon), 2)) for _ in range(nodes - 2)),
        (horizon, horizon),
    ]
    steps = []
    for node, (opens, closes) in enumerate(windows):
        firsts = sorted({opens, *(draw.randint(opens, closes) for _ in range(2))})
        ends = zip(firsts, [*firsts[1:], closes + 1], strict=True)
        steps += [(node, first, end - 1, draw.randint(0, 4) * (node < nodes - 1)) for first, end in ends]
    price = {(node, tick): charge for node, first, last, charge in steps for tick in range(first, last + 1)}

    def routes_from(node, soonest):
        for tick in range(max(soonest, windows[node][0]), windows[node][1] + 1):
            if node == nodes - 1:
                yield (), 0
            for arc, (tail, head, ticks, worth) in enumerate(arcs):
                for rest, more in routes_from(head, tick + ticks) if tail == node else ():
                    yield ((arc, tick), *rest), worth - price[node, tick] + more

    every = dict(routes_from(0, 0))
    through = np.full(len(arcs), -math.inf)
    for route, worth in every.items():
        np.maximum.at(through, [arc for arc, _ in route], worth)

    graph = TimedGraph(*np.array(arcs).T, *np.array(windows).T, Steps(*np.array(steps).T), horizon)
    best = BestRoutes(graph, np.array([0]), np.array([nodes - 1]), most_arcs=horizon)
    assert best.missing == max(0, through.max())
    assert (best.missing + best.loss).tolist() == through.tolist()
    found = [
        every[tuple((arc, tick) for arc, tick in zip(*route, strict=True) if arc != NO_CHOICE)]
        for route in zip(*best.worth_more_than(0.5), strict=True)
    ]
    assert max(found, default=0) == best.missing and all(worth > 0 for worth in found)
