"""Looking up the places of a table of trades, with each fault in its row and a notice of what was assumed."""

from collections.abc import Iterable, Mapping, Sequence
from typing import Any, NamedTuple

from scenarios.core.ballast import BallastDistances, Route
from scenarios.core.errors import Fault, InputError, Loss
from scenarios.ports.gazetteer import Gazetteer
from scenarios.ports.membership import membership
from scenarios.ports.notice import leg_words, notice, place_words
from scenarios.tables.names import Names
from scenarios.tables.records import RecordTable
from scenarios.tables.settings import Document
from scenarios.tables.source import Source
from scenarios.tables.spelling import fold, quoted

Ends = tuple[str, str]
_IN, _OUT, _STATED = "In the EU or EEA", "Outside it", "In or out as the case says"
_LADEN, _REUSED, _BALLAST = "Nautical miles laden", "From your other distances", "Nautical miles in ballast"


class _KnownLeg(NamedTuple):
    origin: str
    destination: str
    distance: float


class PlaceSurvey:
    """Call `distances`, `eu_places` and `notices` in this order. Faults go to the source.

    `bound` is the settings' `[places]`. A trade's distance is looked up if it is among its `assumed_cells`.
    """

    def __init__(
        self, source: Source, document: Document, bound: Mapping[str, str], trades: RecordTable[Any]
    ) -> None:
        self._source, self._document, self._trades = source, document, trades
        self._gazetteer = Gazetteer(bound)
        self._cells: dict[str, tuple[int, str]] = {}
        for index, trade in enumerate(trades.records):
            for end in ("origin", "destination"):
                self._cells.setdefault(getattr(trade, end), (index, end))
        self._groups: dict[str, list[str]] = {
            key: [] for key in (_IN, _OUT, _STATED, _LADEN, _REUSED, _BALLAST)
        }
        self._losses: list[str] = []
        self._refused: set[str] = set()
        self._routed: set[str] = set()
        for name in (name for name in bound if not self._gazetteer.port(name)):
            fault = self._gazetteer.why_no_port(name)
            source.faults.append(document.fault(("places", name), fault.message, fault.remedy))
            self._refused.add(fold(name))

    def distances(
        self, listed: Sequence[Route], ballast: Iterable[Ends]
    ) -> tuple[dict[int, float], dict[Ends, float]]:
        """The miles of the trades that have none, by index, and of the legs that nothing else gives."""
        given = [trade for trade in self._trades.records if not trade.assumed_cells]
        by_name = BallastDistances(given, listed)
        by_port = BallastDistances(map(self._between_ports, given), map(self._between_ports, listed))

        def own(origin: str, destination: str) -> float | None:
            miles = by_name.between(origin, destination)
            return by_port.between(self._code(origin), self._code(destination)) if miles is None else miles

        laden, legs = {}, {}
        known = {frozenset((leg.origin, leg.destination)) for leg in (*self._trades.records, *listed)}
        for index, trade in (
            (i, trade) for i, trade in enumerate(self._trades.records) if trade.assumed_cells
        ):
            ends = trade.origin, trade.destination
            if miles := self._miles(ends, own(*ends), _LADEN, "Or give the trade its distance."):
                laden[index] = miles
            elif miles == 0:
                message = f"{quoted(ends[0])} and {quoted(ends[1])} are no distance apart."
                self._source.faults.append(
                    self._trades.fault(index, "distance", message, "Give the miles sailed.")
                )
        for ends in ballast:
            if ends[0] != ends[1] and frozenset(ends) not in known:
                known.add(frozenset(ends))
                remedy = (
                    f"Or list {quoted(ends[0])} to {quoted(ends[1])} in the distances, as a loop may sail it."
                )
                if (miles := self._miles(ends, own(*ends), _BALLAST, remedy)) is not None:
                    legs[ends] = miles
        return laden, legs

    def eu_places(self, listed: Iterable[str], excluded: Iterable[str]) -> tuple[str, ...]:
        """The places to add to those that are `listed`."""
        inside, places = set(map(fold, listed)), Names(self._cells)
        key = ("emissions", "non_eu_places")
        for name in excluded:
            if fold(name) in inside:
                fault = self._document.fault(
                    key, f"{quoted(name)} is in eu_places too.", "Keep it in one list."
                )
                self._source.faults.append(fault)
            elif places.find(name) is None:
                remedy = f"It has no effect. {places.suggest(name)}"
                self._losses.append(
                    Loss(self._document.fault(key, f"No trade calls at {quoted(name)}.", remedy))
                )
        stated = inside | set(map(fold, excluded))
        added = []
        for place in self._cells:
            port = self._gazetteer.port(place)
            if fold(place) in stated:
                if port and place in self._routed:
                    self._groups[_STATED].append(place_words(place, port, with_remark=False))
            elif port is None:
                self._without_port(place)
            else:
                is_eu = membership(port).is_eu
                self._groups[_IN if is_eu else _OUT].append(place_words(place, port))
                added += [place] if is_eu else []
        return tuple(added)

    def notices(self) -> tuple[str, ...]:
        return tuple(filter(None, (notice(self._groups, bool(self._routed)), *self._losses)))

    def _code(self, place: str) -> str:
        """So that a distance from 'Rotterdam' holds for 'NLRTM' too."""
        port = self._gazetteer.port(place)
        return port.code if port else place

    def _between_ports(self, leg: Route) -> _KnownLeg:
        return _KnownLeg(self._code(leg.origin), self._code(leg.destination), leg.distance)

    def _miles(self, ends: Ends, own: float | None, group: str, other_remedy: str) -> float | None:
        """None after a fault."""
        if own is not None:
            self._groups[_REUSED if own else group].append(f"{ends[0]} to {ends[1]} {own:,.0f}")
            return own
        if [place for place in ends if not self._is_reachable(place, other_remedy)]:
            return None
        route = self._gazetteer.route(*ends)
        self._routed.update(ends)
        self._groups[group].append(leg_words(*ends, route))
        return route.miles

    def _is_reachable(self, place: str, other_remedy: str) -> bool:
        if fold(place) not in self._refused:
            try:
                self._gazetteer.position(place)
            except InputError as error:
                self._refuse(place, error.faults[0], other_remedy)
        return fold(place) not in self._refused

    def _without_port(self, place: str) -> None:
        """No distance needs it, so it is a fault only if a cost under the EU's rules might be lost."""
        if fold(place) in self._refused:
            return
        fault = self._gazetteer.why_no_port(place)
        if self._gazetteer.may_be_eu(place):
            self._refuse(place, fault, "Or list it in emissions.eu_places or emissions.non_eu_places.")
        elif ports := self._gazetteer.candidates(place):
            self._groups[_OUT].append(f"{place}, whichever of {', '.join(p.code for p in ports)} it is")
        else:
            message = f"{fault.message} It needs no distance, and counts as outside the EU."
            remedy = f"{fault.remedy} Or list it in emissions.eu_places or emissions.non_eu_places."
            self._losses.append(Loss(self._trades.fault(*self._cells[place], message, remedy)))

    def _refuse(self, place: str, fault: Fault, other_remedy: str) -> None:
        self._refused.add(fold(place))
        remedy = f"{fault.remedy} [places] can bind your own name to a code. {other_remedy}"
        self._source.faults.append(self._trades.fault(*self._cells[place], fault.message, remedy))
