"""A quick first schedule, so that even the shortest time limit has something to return."""

import math

import numpy as np

from optim.deployment.network import Network
from optim.deployment.stops import TIME_SLACK, Itinerary


def greedy_itinerary(network: Network) -> Itinerary | None:
    """Ships dock first, at the cheapest yard. Then each voyage starts soonest, on the cheapest ship."""
    stops, passages = network.stops, network.passages
    tail_stop, head_stop = network.tail_stop, network.head_stop
    # When the ship that is now at each node started there.
    day = np.where(network.is_start, network.earliest, math.inf)
    ending = network.is_end[network.head]
    last_start = np.full(len(day), -math.inf)
    last_start[network.tail[ending]] = (network.latest[network.head] - passages.shortest)[ending]
    successors: dict[int, int] = {}
    spot: list[int] = []
    ready: dict[str, float] = {}
    by_date = sorted(stops.of_kind("voyage"), key=lambda index: stops.instance.voyages[index].earliest)
    dockings = [stops.dockings_of(ship) for ship in stops.instance.ships if ship.must_dock]
    for alternatives in (*dockings, *([index] for index in by_date)):
        index = alternatives[0]
        stop = stops.all[index]
        trade = stops.instance.trade_named[stop.voyage.trade] if stop.voyage else None
        opens = max(stop.earliest, ready.get(trade.name, -math.inf)) if trade else stop.earliest
        arcs = np.flatnonzero(np.isin(head_stop, alternatives) & np.isfinite(day[network.tail]))
        tail, head = network.tail[arcs], network.head[arcs]
        start = np.maximum(day[tail] + passages.shortest[arcs], opens)
        in_time = start <= np.minimum(network.latest, last_start)[head] + TIME_SLACK
        cost = np.where(in_time, passages[arcs].cost_within(start - day[tail]), math.inf)
        cost += network.port_fuel_cost[network.node_pool[head], index]
        if cost.min(initial=math.inf) < (math.inf if stop.required or not trade else stop.gain):
            best = cost.argmin()
            successors[int(tail_stop[arcs[best]])] = int(head_stop[arcs[best]])
            day[tail[best]], day[head[best]], opens = math.inf, start[best], start[best]
        elif stop.required and stop.spot_cost is not None:
            spot.append(index)
        else:
            continue
        if trade:
            ready[trade.name] = opens + trade.separation
    for arc in np.flatnonzero(ending & np.isfinite(day[network.tail])):
        successors[int(tail_stop[arc])] = int(head_stop[arc])
    return stops.follow(successors, spot)
