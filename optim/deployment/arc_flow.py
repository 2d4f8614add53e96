"""The arc flow model of Borander et al., with a big M that cuts off no plan."""

from collections import defaultdict
from itertools import pairwise

import pyomo.core as pyo

from optim.deployment.clock import Clock
from optim.deployment.linear_model import LinearModel, Link, list_links
from optim.deployment.network import Network
from optim.deployment.stops import Itinerary, Stops


def build_arc_flow(network: Network, points: int, seed: Itinerary, clock: Clock) -> LinearModel:
    base = LinearModel(network, list_links(network), points, clock)
    stops = network.stops.all
    base.model.start = pyo.Var(range(len(stops)), bounds=lambda _, index: stops[index].window)
    seeded = {link for route in seed.routes for link in _links_along(network.stops, route)}
    first = {link: int(link in seeded) for link in base.links}
    base.model.sailed = pyo.Var(base.links, domain=pyo.Binary, initialize=first)
    _conserve_flow(base)
    _leave_time_to_sail(base)
    _separate_voyages(base)
    return base


def _links_along(stops: Stops, route: tuple[int, ...]) -> list[Link]:
    """The route may end where its ship's pool does. Here each ship has an end of its own."""
    ship = stops.ship_on(route)
    own_route = (*route[:-1], stops.of_ship(ship, "end"))
    return [Link(stops.instance.ships.index(ship), *link) for link in pairwise(own_route)]


def _conserve_flow(base: LinearModel) -> None:
    """A ship leaves each voyage and docking that it sails to, and the link's weights follow its flow."""
    sailed = base.model.sailed
    links_to: dict[tuple[int, int], list[Link]] = defaultdict(list)
    for link in base.links:
        links_to[link.ship, link.head].append(link)
        base.require(base.sails(link) == sailed[link])
    for (ship, stop), arriving in links_to.items():
        if base.stops.all[stop].kind != "end":
            leaving = base.links_from[ship, stop]
            base.require(
                pyo.quicksum(sailed[a] for a in arriving) == pyo.quicksum(sailed[a] for a in leaving)
            )


def _leave_time_to_sail(base: LinearModel) -> None:
    """start + days of the stop and the ballast leg <= next start, if the link is sailed."""
    start, stops = base.model.start, base.stops.all
    for link in base.tight_links():
        big_m = max(0.0, base.latest_end(link) - stops[link.head].earliest)
        base.require(
            start[link.tail] + base.days(link) - start[link.head] <= big_m * (1 - base.model.sailed[link])
        )


def _separate_voyages(base: LinearModel) -> None:
    """later start − earlier start >= separation, if both voyages are sailed."""
    start, stops = base.model.start, base.stops.all
    for earlier, later, days in base.stops.separations:
        big_m = stops[earlier].latest + days - stops[later].earliest
        unsailed = sum(1 - base.served(index) for index in (earlier, later) if not stops[index].required)
        base.require(start[later] - start[earlier] >= days - big_m * unsailed)
