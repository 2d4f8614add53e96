"""The words for what a look-up assumed."""

from collections.abc import Mapping

from scenarios.ports.directory import Port
from scenarios.ports.membership import membership
from scenarios.ports.network import SeaRoute
from scenarios.tables.spelling import fold

ROUGH_BELOW = 1000
"""Miles. The lanes are coarse near coasts, which tells on a short leg: see benchmarks/places.py."""
_MOST_LISTED = 40


def place_words(place: str, port: Port, with_remark: bool = True) -> str:
    name = "" if fold(place) == fold(port.name) else f"{place} = "
    remark = membership(port).remark if with_remark else ""
    return f"{name}{port}{f', {remark}' if remark else ''}"


def leg_words(origin: str, destination: str, route: SeaRoute) -> str:
    canals = f" via {' and '.join(route.canals)}" if route.canals else ""
    rough = " (rough)" if 0 < route.miles < ROUGH_BELOW else ""
    return f"{origin} to {destination} {route.miles:,.0f}{canals}{rough}"


def notice(groups: Mapping[str, list[str]], has_routes: bool) -> str:
    """One line for each group that has something in it. Empty if none has."""
    lines = [f"  {heading}: {_some_of(items)}." for heading, items in groups.items() if items]
    if has_routes:
        lines.append("  Routes are the shortest, whether or not a ship fits, and no canal dues are added.")
    return "\n".join(["Places were looked up, and this was assumed:", *lines]) if lines else ""


def _some_of(items: list[str]) -> str:
    more = [f"and {len(items) - _MOST_LISTED:,} more"] if len(items) > _MOST_LISTED else []
    return "; ".join([*items[:_MOST_LISTED], *more])
