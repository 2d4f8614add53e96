from dataclasses import replace

import numpy as np
import pytest

from optim.deployment.chords import on_speed_points
from optim.deployment.grid import build_grid
from optim.deployment.network import build_network
from optim.deployment.pricing import list_candidates
from optim.deployment.speed_points import speed_points
from optim.deployment.speeds import Passages
from optim.deployment.stops import list_stops
from scenarios.deployment.load import load_instance
from tests.optim.deployment.instances import instance, ship, with_ets


@pytest.mark.parametrize("weights", [(1, 0), (1, 0.2), (1, 0.8), (1, 1), (0.4, 0.8), (0, 1), (0, 0)])
def test_no_split_of_the_days_is_cheaper_than_the_closed_form(weights):
    draw = np.random.default_rng(1)
    miles = draw.choice([0, 500, 4000], (2, 60))
    passages = Passages(np.full(60, 3.0), *miles, *(np.full(60, c) for c in (10.0, 17.0, 0.2, *weights)))
    days = draw.uniform(passages.shortest, passages.longest + 1)
    assert (passages.days(*passages.speeds_within(days)) <= days + 1e-9).all()
    laden, ballast = (knots.reshape(-1, 1) for knots in np.meshgrid(*[np.linspace(10, 17, 60)] * 2))
    tried = np.where(passages.days(laden, ballast) <= days, passages.cost(laden, ballast), np.inf).min(axis=0)
    assert (passages.cost_within(days) <= tried + 1e-6).all()


@pytest.mark.parametrize(
    ("segments", "fuel_price", "ets_price", "points"),
    [(1, 550, 0, None), (3, 550, 0, None), (3, 550, 300, None), (2, 0, 300, None), (3, 550, 300, 3)],
)
def test_no_pair_of_starts_is_cheaper_than_the_priced_trip(segments, fuel_price, ets_price, points):
    """The bound is valid only if pricing misses nothing."""
    carbon = {} if fuel_price else {"carbon_price": 0}
    priced = with_ets(load_instance("atlantic"), ["Santos"], ets_price, fuel_price=fuel_price, **carbon)
    network = build_network(list_stops(priced))
    network = replace(network, passages=on_speed_points(network.passages, points))
    grid, draw = build_grid(network, segments), np.random.default_rng(2)
    leaving = draw.normal(0, 3e4, len(grid.day))
    entering = np.cumsum(
        draw.exponential(2e4, len(grid.day))
    )  # Waiting is free, so arriving later never pays.
    trips, charges = list_candidates(network, grid).best_trips(leaving, entering)
    assert trips.arc.tolist() == list(range(len(network.tail)))

    def samples(node, prices):
        knots = slice(grid.first_knot[node], grid.first_knot[node + 1])
        days = np.linspace(network.earliest[node], network.latest[node], 40)
        return days, np.interp(days, grid.day[knots], prices[knots])

    for arc, charge in enumerate(charges):
        (first, first_price), (second, second_price) = (
            samples(network.tail[arc], leaving),
            samples(network.head[arc], entering),
        )
        passage, days = network.passages[[arc]], second - first[:, None]
        sampled = passage.cost_within(days) + first_price[:, None] + second_price
        assert charge <= sampled[days >= passage.shortest - 1e-9].min() + 1e-3


@pytest.mark.parametrize("count", [2, 3, 7])
def test_the_excess_of_the_chords_is_their_widest_distance_from_the_curve(count):
    points, dense = (speed_points(instance([]), ship(), n) for n in (count, 5000))
    chords = np.interp(dense.days, points.days[::-1], points.cost[::-1])
    assert points.excess == pytest.approx((chords - dense.cost).max(), rel=1e-4)
