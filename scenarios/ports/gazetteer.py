"""Looking up the places of one case or instance. It knows no tables: the caller says where a fault lies."""

from collections.abc import Mapping

from scenarios.core.errors import Fault, InputError
from scenarios.ports.directory import Port, port_directory
from scenarios.ports.membership import membership
from scenarios.ports.network import SeaRoute, sea_network
from scenarios.ports.searoute_data import Position
from scenarios.tables.spelling import fold, quoted

_A_SLIP, _NEAR = 0.85, 0.72


class Gazetteer:
    """`bound` gives the port that each of the user's own names stands for."""

    def __init__(self, bound: Mapping[str, str]) -> None:
        self._bound = {fold(name): port for name, port in bound.items()}
        self._found: dict[str, list[Port]] = {}

    def candidates(self, place: str) -> list[Port]:
        if place not in self._found:
            self._found[place] = port_directory().find(self._bound.get(fold(place), place))
        return self._found[place]

    def port(self, place: str) -> Port | None:
        """None unless exactly one fits."""
        found = self.candidates(place)
        return found[0] if len(found) == 1 else None

    def why_no_port(self, place: str) -> Fault:
        written = self._bound.get(fold(place), place)
        if found := self.candidates(place):
            message = f"{quoted(written)} fits {len(found)} ports: {_all_of(found)}."
            return Fault(message, "Write the code of the one that you mean.")
        if nearest := port_directory().nearest(written, _NEAR):
            return Fault(
                f"No port is known as {quoted(written)}.", f"Did you mean {_all_of(nearest, ' or ')}?"
            )
        return Fault(f"No port is known as {quoted(written)}.", "Write a UN/LOCODE, such as NLRTM.")

    def may_be_eu(self, place: str) -> bool:
        """Whether some port that it fits, is a slip for, or is the country of, is in the EU."""
        ports = self.candidates(place) or port_directory().nearest(place, _A_SLIP)
        ports = ports or port_directory().in_country(place)
        return any(membership(port).is_eu for port in ports)

    def position(self, place: str) -> Position:
        """Raises InputError if no distance from it can be trusted."""
        if (port := self.port(place)) is None:
            raise InputError(self.why_no_port(place))
        if reason := sea_network().why_unreachable(port):
            raise InputError(Fault(reason, "Name a port near it."))
        assert port.position is not None
        return port.position

    def route(self, origin: str, destination: str) -> SeaRoute:
        """In whole miles, the same both ways. Raises InputError as `position` does."""
        ends = sorted(map(self.position, (origin, destination)))
        miles, canals = sea_network().route(*ends)
        return SeaRoute(float(max(round(miles), self.port(origin) != self.port(destination))), canals)


def _all_of(ports: list[Port], joint: str = ", ") -> str:
    return joint.join(map(str, ports))
