"""Why an instance cannot be sailed, in terms of its voyages and dockings."""

from collections.abc import Iterator
from dataclasses import replace

from optim.deployment.auto import find_any_schedule
from optim.deployment.clock import Clock
from optim.deployment.network import Network
from optim.deployment.stops import TIME_SLACK, Stops
from scenarios.deployment.schema import DOCKING_COLUMNS

_NO_DOCKING = dict.fromkeys(DOCKING_COLUMNS)


def crowded_trades(stops: Stops) -> Iterator[str]:
    """For each trade whose windows leave no room for its separation, the first voyages that show it."""
    instance = stops.instance
    for sequence in stops.sequences:
        trade = instance.trade_named[instance.voyages[sequence[0]].trade]
        first = sequence[0]
        for index in () if trade.optional else sequence:
            voyage, pushed = instance.voyages[index], stops.all[index].earliest
            if pushed == voyage.earliest:
                first = index
            if pushed > voyage.latest + TIME_SLACK:
                since, last = instance.numbers[first], instance.numbers[index]
                yield (
                    f"Voyages {since} {'and' if last == since + 1 else 'to'} {last} of '{trade.name}' cannot "
                    f"start in order and {trade.separation:g} days apart: voyage {since} starts on day "
                    f"{instance.voyages[first].earliest:g} at the earliest, and voyage {last} must start by "
                    f"day {voyage.latest:g}. Widen a window, or shorten the separation."
                )
                break


def unreachable_stops(network: Network) -> list[str]:
    """What no ship could do even with nothing else to do. A ship that cannot dock can do nothing at all."""
    stops = network.stops
    lost = set(range(len(stops.all))) - set(network.node_stop.tolist())
    due = (stops.dockings_of(ship) for ship in stops.instance.ships if ship.must_dock)
    if dockings := [yards[0] for yards in due if lost.issuperset(yards)]:
        return [
            f"Cannot be kept: {_describe(stops, index)}. {_why_not_docked(stops, index)}"
            for index in dockings
        ]
    return [
        f"Cannot be sailed: {_describe(stops, index)}. {_why_not_sailed(stops, index)}"
        for index in stops.of_kind("voyage")
        if index in lost and stops.all[index].required and stops.all[index].spot_cost is None
    ]


def smallest_conflict(stops: Stops, clock: Clock) -> str:
    """Drop duties, in ever smaller batches, for as long as the rest still cannot be done."""
    duties = stops.required
    needed = sorted(duties, key=lambda index: (stops.all[index].spot_cost is None, stops.all[index].earliest))
    size = len(needed)
    advice = "Without any one of them the rest can."
    try:
        while size > 1:
            size = (size + 1) // 2
            for batch in [needed[start : start + size] for start in range(0, len(needed), size)]:
                rest = [index for index in needed if index not in batch]
                if not _can_do(stops, set(duties) - set(rest), clock):
                    needed = rest
    except TimeoutError:
        advice = "A longer time limit may shorten this list."
    listed = "".join(f"\n  {_describe(stops, index)}" for index in sorted(needed))
    return f"These cannot all be done. {advice} Widen a window, allow a spot ship or add a ship.{listed}"


def _can_do(stops: Stops, dropped: set[int], clock: Clock) -> bool:
    clock.check()
    excused = [stops.all[index].ship for index in dropped]
    ships = [
        ship.model_copy(update=_NO_DOCKING) if ship in excused else ship for ship in stops.instance.ships
    ]
    easier = replace(stops.instance, ships=tuple(ships))
    return find_any_schedule(easier, clock, frozenset(dropped)).schedule is not None


def _describe(stops: Stops, index: int) -> str:
    stop, instance = stops.all[index], stops.instance
    if stop.ship:
        yards = " or ".join(instance.yards(stop.ship))
        docking = stops.all[stops.of_ship(stop.ship, "docking")]
        return f"the docking of '{stop.ship.name}' at {yards} ({_window(docking.earliest, docking.latest)})"
    voyage = instance.voyages[index]
    return f"voyage {instance.numbers[index]} of '{voyage.trade}' ({_window(voyage.earliest, voyage.latest)})"


def _window(earliest: float, latest: float) -> str:
    return (
        f"start on day {earliest:g}" if earliest == latest else f"start from day {earliest:g} to {latest:g}"
    )


def _why_not_docked(stops: Stops, index: int) -> str:
    ship = stops.all[index].ship
    assert ship is not None
    yards, ballast = stops.instance.yards(ship), stops.instance.ballast
    if ship.position and all(ballast.between(ship.position, yard) is None for yard in yards):
        return f"The distance from {ship.position} is unknown: add it to the distances."
    leaves = "" if ship.last_day is None else f", and be done by day {ship.last_day:g}"
    place = f" at {ship.position}" if ship.position else ""
    return f"The ship is free{place} on day {ship.available:g}, and cannot get there in time{leaves}."


def _why_not_sailed(stops: Stops, index: int) -> str:
    instance = stops.instance
    voyage, stop = instance.voyages[index], stops.all[index]
    if not any(instance.admits(voyage, ship) for ship in instance.ships):
        return "It has no spot_cost, and no own ship is allowed on it."
    by_when = f"by day {stop.latest:g}" + (", as separation demands," if stop.latest < voyage.latest else "")
    return (
        f"It has no spot_cost, and no ship that is allowed on it can reach {stop.origin} {by_when} over "
        "known distances and still keep its docking and last day."
    )
