"""A quick first schedule, so that even the shortest time limit has something to return."""

import math

import numpy as np

from optim.deployment.network import Network
from optim.deployment.stops import TIME_SLACK, Itinerary


def greedy_itinerary(network: Network) -> Itinerary | None:
    """Ships dock first. Then each voyage starts as soon as it can, on the cheapest ship to bring."""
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
    for index in (*stops.of_kind("docking"), *by_date):
        stop = stops.all[index]
        trade = stops.instance.trade_named[stop.voyage.trade] if stop.voyage else None
        opens = max(stop.earliest, ready.get(trade.name, -math.inf)) if trade else stop.earliest
        arcs = np.flatnonzero((head_stop == index) & np.isfinite(day[network.tail]))
        tail, head = network.tail[arcs], network.head[arcs]
        start = np.maximum(day[tail] + passages.shortest[arcs], opens)
        in_time = start <= np.minimum(network.latest, last_start)[head] + TIME_SLACK
        cost = np.where(in_time, passages[arcs].cost_within(start - day[tail]), math.inf)
        cost += network.port_fuel_cost[network.node_pool[head], index]
        if cost.min(initial=math.inf) < (math.inf if stop.required else stop.gain):
            best = cost.argmin()
            successors[int(tail_stop[arcs[best]])] = index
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
