"""The path flow model of Borander et al., with a separation rule that allows for unsailed voyages."""

from collections import defaultdict

import pyomo.core as pyo

from optim.deployment.clock import Clock
from optim.deployment.linear_model import Expression, LinearModel, Link, list_links
from optim.deployment.network import Network
from optim.deployment.paths import Path, PathRules, list_paths, routes_of
from optim.deployment.stops import Itinerary


def build_path_flow(
    network: Network, points: int, rules: PathRules, seed: Itinerary, clock: Clock
) -> LinearModel:
    paths = list_paths(network, rules, clock)
    links = list_links(network, sorted({arc for path in paths for arc in path.arcs}))
    base = LinearModel(network, links, points, clock, len(paths))
    base.model.chosen = pyo.Var(range(len(paths)), domain=pyo.Binary)
    _start_from(base, network, paths, seed)
    base.model.start = pyo.Var(list(base.links_from))
    base.model.spot_start = pyo.Var(list(base.model.spot))
    _follow_paths(base, network, paths)
    _leave_time_to_sail(base)
    _separate_voyages(base)
    return base


def _start_from(base: LinearModel, network: Network, paths: list[Path], seed: Itinerary) -> None:
    """A ship whose route the rules have dropped is left for HiGHS to fill in."""
    routes, seeded = routes_of(network, paths), {route[:-1] for route in seed.routes}
    unsettled = {route[0] for route in seeded - set(routes)}
    for chosen, route in zip(base.model.chosen.values(), routes, strict=True):
        if route[0] not in unsettled:
            chosen.value = int(route in seeded)


def _follow_paths(base: LinearModel, network: Network, paths: list[Path]) -> None:
    """A link is sailed if a chosen path has it. A stop starts between that path's earliest and its latest.

    A ship's start time at a stop that it does not make is zero, and so is a spot ship's.
    """
    model, stops = base.model, base.stops.all
    ends = (network.node_pool[network.tail], network.tail_stop, network.head_stop)
    link_of = [Link(*row) for row in zip(*(column.tolist() for column in ends), strict=True)]
    using, earliest = defaultdict(list), defaultdict(list)
    for chosen, path in zip(model.chosen.values(), paths, strict=True):
        base.clock.check()
        for arc, day in zip(path.arcs, path.starts, strict=True):
            link = link_of[arc]
            using[link].append(chosen)
            if delay := day - stops[link.tail].earliest:
                earliest[link.ship, link.tail].append(delay * chosen)
    for link, users in using.items():
        base.require(base.sails(link) == pyo.quicksum(users))
    for ship, stop in base.links_from:
        opens, closes = (day * base.makes(ship, stop) for day in stops[stop].window)
        base.require(model.start[ship, stop] >= opens + pyo.quicksum(earliest[ship, stop]))
        base.require(model.start[ship, stop] <= closes)
    for stop, hired in model.spot.items():
        opens, closes = stops[stop].window
        base.require(model.spot_start[stop] >= opens * hired)
        base.require(model.spot_start[stop] <= closes * hired)


def _leave_time_to_sail(base: LinearModel) -> None:
    """start + days of the stop and the ballast leg <= next start, if the link is sailed."""
    start, stops = base.model.start, base.stops.all
    for link in base.tight_links():
        head, sails = stops[link.head], base.sails(link)
        # Each stop has its own big M, which counts only as far as the ship makes that stop by another link.
        ready = start[link.ship, link.tail] + base.days(link)
        ready -= base.latest_end(link) * (base.makes(link.ship, link.tail) - sails)
        if head.kind == "end":
            base.require(ready <= head.latest * sails)
        else:
            elsewhere = base.makes(link.ship, link.head) - sails
            base.require(ready <= start[link.ship, link.head] - head.earliest * elsewhere)


def _separate_voyages(base: LinearModel) -> None:
    """later start − earlier start >= separation. One that is not sailed is put where it hinders nothing."""
    model, stops = base.model, base.stops.all

    def start(stop: int, if_unsailed: float) -> Expression:
        own = [model.start[key] for key in base.links_from if key[1] == stop]
        spot = [model.spot_start[stop]] if stop in model.spot else []
        return pyo.quicksum(own + spot) + if_unsailed * (1 - base.served(stop))

    for earlier, later, days in base.stops.separations:
        apart = start(later, stops[earlier].latest + days) - start(earlier, stops[later].earliest - days)
        if not isinstance(apart, float | int):
            base.require(apart >= days)
