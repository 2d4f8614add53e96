"""Which stop can follow which, for each pool of ships that can stand in for one another."""

from collections import defaultdict
from collections.abc import Iterable
from dataclasses import dataclass, replace
from functools import cached_property
from itertools import product
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray
from scipy.sparse import csr_array

from optim.deployment.speeds import Legs, Passages, passages_of
from optim.deployment.stops import TIME_SLACK, Stops
from optim.solver.highs import Floats
from scenarios.core.errors import Fault, InputError
from scenarios.deployment.schema import Instance, Ship

Integers = NDArray[np.int64]
Flags = NDArray[np.bool_]

_SHARED_LAYER, _NO_ENTRY, _NO_EXIT = 0, -1, -2
_MOST_PAIRS = 3_000_000
"""Of stops that might follow one another. Memory grows with their number."""


@dataclass(frozen=True)
class Network:
    """A node is a stop as one pool can make it, within the window that it can reach. Arcs are passages.

    A ship that must dock has nodes of its own until it does, and its pool's from then on.
    """

    stops: Stops
    pools: tuple[tuple[Ship, ...], ...]
    node_stop: Integers
    node_pool: Integers
    earliest: Floats
    latest: Floats
    tail: Integers
    head: Integers
    passages: Passages
    port_fuel_cost: Floats
    """Pools × stops. No speed changes it, so it is no part of a passage."""
    paths: csr_array | None = None
    """Paths × arcs, if ships may sail only these routes."""

    @property
    def tail_stop(self) -> Integers:
        return self.node_stop[self.tail]

    @property
    def head_stop(self) -> Integers:
        return self.node_stop[self.head]

    @cached_property
    def is_start(self) -> Flags:
        return np.isin(self.node_stop, self.stops.of_kind("start"))

    @cached_property
    def is_end(self) -> Flags:
        return np.isin(self.node_stop, self.stops.of_kind("end"))

    def on_links(self, links: Iterable[tuple[int, int]]) -> Flags:
        """The arcs, of any pool, from the first stop of a link to its second."""
        linked = np.zeros((len(self.stops.all),) * 2, dtype=bool)
        for link in links:
            linked[link] = True
        return linked[self.tail_stop, self.head_stop]

    def keeping(self, arcs: Flags) -> "Network":
        """Those of these arcs that lie on some route, and the windows that such routes can reach."""
        if self.paths is not None:
            arcs = self.on_whole_paths(arcs)
        tail, head, passages = self.tail[arcs], self.head[arcs], self.passages[arcs]
        earliest = first_reach(self.earliest, self.latest, self.is_start, tail, head, passages.shortest)
        latest = -first_reach(-self.latest, -self.earliest, self.is_end, head, tail, passages.shortest)
        alive = earliest <= latest + TIME_SLACK
        usable = alive[tail] & alive[head] & (earliest[tail] + passages.shortest <= latest[head] + TIME_SLACK)
        renumbered = np.cumsum(alive) - 1
        kept = arcs.copy()
        kept[arcs] = usable
        return replace(
            self,
            node_stop=self.node_stop[alive],
            node_pool=self.node_pool[alive],
            earliest=earliest[alive],
            latest=np.maximum(earliest, latest)[alive],
            tail=renumbered[tail[usable]],
            head=renumbered[head[usable]],
            passages=passages[usable],
            paths=None if self.paths is None else paths_within(self.paths, kept)[:, kept],
        )

    def on_whole_paths(self, arcs: Flags) -> Flags:
        """Those of these arcs that some listed path uses without using any other."""
        assert self.paths is not None
        return np.bincount(paths_within(self.paths, arcs).indices, minlength=len(arcs)) > 0


def paths_within(paths: csr_array, arcs: Flags) -> csr_array:
    return paths[paths @ ~arcs == 0]


class _Node(NamedTuple):
    stop: int
    entered_from: int
    left_to: int


def build_network(stops: Stops, *, pooled: bool = True) -> Network:
    """Without `pooled`, each ship is a pool by itself."""
    pools = _pools(stops.instance, pooled)
    _refuse_if_too_large(stops.instance, pools)
    ballast = _ballast_legs(stops)
    parts = [_pool_network(stops, pool, ballast) for pool in pools]
    sizes = [len(part.node_stop) for part in parts]
    first_nodes = np.cumsum([0, *sizes])

    def joined(name: str, dtype: type, renumber: bool = False) -> NDArray:
        arrays = [getattr(part, name) + renumber * first_nodes[index] for index, part in enumerate(parts)]
        return np.concatenate([np.empty(0, dtype), *arrays])

    return Network(
        stops,
        tuple(pools),
        joined("node_stop", int),
        np.repeat(np.arange(len(pools)), np.array(sizes, dtype=int)),
        joined("earliest", float),
        joined("latest", float),
        joined("tail", int, renumber=True),
        joined("head", int, renumber=True),
        Passages.join([part.passages for part in parts]),
        np.vstack([np.empty((0, len(stops.all))), *(part.port_fuel_cost for part in parts)]),
    )


def _pools(instance: Instance, pooled: bool) -> list[tuple[Ship, ...]]:
    if not pooled:
        return [(ship,) for ship in instance.ships]
    alike = defaultdict(list)
    for ship in instance.ships:
        admitted = tuple(instance.admits(voyage, ship) for voyage in instance.voyages)
        alike[ship.ship_class, ship.fuel_factor, ship.last_day, admitted].append(ship)
    return [tuple(ships) for ships in alike.values()]


def _refuse_if_too_large(instance: Instance, pools: list[tuple[Ship, ...]]) -> None:
    further_yards = sum(len(instance.yards(ship)[1:]) for ship in instance.ships)
    pairs = (len(instance.voyages) + 2 * len(instance.ships) + further_yards) ** 2
    for pool in pools:
        voyages = sum(instance.admits(voyage, pool[0]) for voyage in instance.voyages)
        pairs += (voyages + len(pool)) * voyages * (1 + sum(ship.must_dock for ship in pool))
    if pairs > _MOST_PAIRS:
        message = (
            f"{len(instance.ships):,} ships and {len(instance.voyages):,} voyages are too many for one solve."
        )
        raise InputError(Fault(message, "Plan a shorter period, or one region at a time."))


def _ballast_legs(stops: Stops) -> Legs:
    """From each stop to each other. Miles are NaN where they are unknown, or go back in a trade's order."""
    ends = {stop.destination: index for index, stop in enumerate(stops.all)}
    starts = {stop.origin: index for index, stop in enumerate(stops.all)}
    miles, scope = np.empty((2, len(stops.all), len(stops.all)))
    for tail, head in product(ends.values(), starts.values()):
        miles[tail, head], scope[tail, head] = (
            stops.ballast_miles(tail, head),
            stops.ballast_scope(tail, head),
        )
    tails = np.array([ends[stop.destination] for stop in stops.all], dtype=int)
    by_place = np.ix_(tails, np.array([starts[stop.origin] for stop in stops.all], dtype=int))
    miles, scope = miles[by_place], scope[by_place]
    for sequence in stops.sequences:
        for position, voyage in enumerate(sequence):
            miles[voyage, sequence[: position + 1]] = np.nan
    return Legs(miles, scope)


def _nodes(stops: Stops, pool: tuple[Ship, ...]) -> list[_Node]:
    instance = stops.instance
    voyages = [index for index, voyage in enumerate(instance.voyages) if instance.admits(voyage, pool[0])]
    nodes = [_Node(voyage, _SHARED_LAYER, _SHARED_LAYER) for voyage in voyages]
    for number, ship in enumerate(pool, 1):
        layer = number if ship.must_dock else _SHARED_LAYER
        nodes.append(_Node(stops.of_ship(ship, "start"), _NO_ENTRY, layer))
        if ship.must_dock:
            nodes += [_Node(voyage, layer, layer) for voyage in voyages]
            nodes += [_Node(docking, layer, _SHARED_LAYER) for docking in stops.dockings_of(ship)]
    return [*nodes, _Node(stops.of_ship(pool[0], "end"), _SHARED_LAYER, _NO_EXIT)]


def _pool_network(stops: Stops, pool: tuple[Ship, ...], ballast: Legs) -> Network:
    stop, entered_from, left_to = np.array(_nodes(stops, pool)).T
    opens, closes, fixed_days, miles, scope, load_share = np.array(
        [
            (s.earliest, s.latest, s.fixed_days, s.miles, s.scope, s.load_share)
            for s in (stops.all[index] for index in stop)
        ],
        float,
    ).T
    is_start, is_end = entered_from == _NO_ENTRY, left_to == _NO_EXIT
    joinable = (left_to[:, None] == entered_from) & ~(is_start[:, None] & is_end)
    tail, head = np.nonzero(joinable & ~np.isnan(ballast.miles[np.ix_(stop, stop)]))
    links = stop[tail], stop[head]
    legs = Legs(miles[tail], scope[tail], load_share[tail]), Legs(ballast.miles[links], ballast.scope[links])
    passages = passages_of(stops.instance, pool[0], fixed_days[tail], *legs)
    in_port = np.array([[stops.port_fuel_cost(pool[0], index) for index in range(len(stops.all))]], float)
    whole = Network(stops, (pool,), stop, np.zeros_like(stop), opens, closes, tail, head, passages, in_port)
    return whole.keeping(np.ones(len(tail), dtype=bool))


def first_reach(
    opens: Floats, closes: Floats, sources: Flags, tail: Integers, head: Integers, days: Floats
) -> Floats:
    """The first time within each node's window at which it can be reached, or infinity."""
    times = np.where(sources & (opens <= closes + TIME_SLACK), opens, np.inf)
    while True:
        arrivals = times.copy()
        np.minimum.at(arrivals, head, times[tail] + days)
        starts = np.maximum(arrivals, opens)
        starts[starts > closes + TIME_SLACK] = np.inf
        if np.array_equal(starts, times):
            return times
        times = starts
