"""Whole, dated voyages from the plan's fractions, and which of them are still to sail."""

import math
from collections import Counter, defaultdict
from collections.abc import Iterator, Mapping
from dataclasses import dataclass, replace

from sim.voyages.lots import Lot
from sim.voyages.settings import VoyageSettings
from sim.world.clock import DAYS_A_YEAR
from sim.world.operator import Season

_VOYAGE_NOISE = 1e-6
_LAST_MOMENT = 1e-3
"""Days before the year's end by which its last voyage has started."""


@dataclass(frozen=True)
class DatedVoyage:
    """It starts within its window, and at least `separation` days after the trade's last start.

    A `forecast` stands in for next year's voyage, which is not known yet. Ships head for it; none sails it.
    """

    lot: Lot
    year: int
    number: int
    date: float
    earliest: float
    latest: float
    spacing: float
    separation: float
    forecast: bool = False

    @property
    def name(self) -> str:
        return f"{self.lot.trade.name} {self.year}/{self.number}"

    def a_year_on(self) -> "DatedVoyage":
        days = {field: getattr(self, field) + DAYS_A_YEAR for field in ("date", "earliest", "latest")}
        return replace(self, year=self.year + 1, forecast=True, **days)


class Programme:
    """Lives for a whole replication, because rounding and separation carry from year to year."""

    def __init__(self, settings: VoyageSettings) -> None:
        self.voyages: dict[str, list[DatedVoyage]] = {}
        """This year's, by trade and in order."""
        self._settings = settings
        self._owed: defaultdict[str, defaultdict[str, float]] = defaultdict(lambda: defaultdict(float))
        self._started: set[str] = set()
        self._last_start: dict[str, tuple[float, float]] = {}

    @property
    def all(self) -> list[DatedVoyage]:
        return [voyage for voyages in self.voyages.values() for voyage in voyages]

    def open_year(self, season: Season, lots: Mapping[str, list[Lot]]) -> None:
        self._started.clear()
        whole = {trade: _round(planned, self._owed[trade]) for trade, planned in lots.items()}
        self.voyages = {trade: list(self._date(season, _mix(n))) for trade, n in whole.items() if n}

    def ahead(self, now: float, next_solve: float, horizon: float) -> list[DatedVoyage]:
        """The voyages not yet started that are dated before `horizon`, or may start before the next solve."""
        ahead = []
        for trade, voyages in self.voyages.items():
            last_start, last_separation = self._last_start.get(trade, (-math.inf, 0.0))
            opens = max(now, last_start + min(last_separation, voyages[0].separation))
            coming = [*voyages, *(voyage.a_year_on() for voyage in voyages)]
            ahead += [
                # A start at the very end of its window may pass it by a rounding error.
                replace(voyage, earliest=min(max(voyage.earliest, opens), voyage.latest))
                for voyage in coming
                if voyage.name not in self._started
                and (voyage.date < horizon or voyage.earliest < next_solve)
            ]
        return ahead

    def start(self, voyage: DatedVoyage, day: float) -> None:
        self._started.add(voyage.name)
        self._last_start[voyage.lot.trade.name] = day, voyage.separation

    def close_year(self) -> None:
        if lost := [voyage.name for voyage in self.all if voyage.name not in self._started]:
            raise RuntimeError(f"Voyage {lost[0]} was never sailed.")

    def _date(self, season: Season, lots: list[Lot]) -> Iterator[DatedVoyage]:
        """Evenly through the year. Windows end early enough to leave room for the voyages that follow."""
        spacing = (season.end - season.start) / len(lots)
        separation, leeway = self._settings.separation * spacing, self._settings.start_window / 2
        last_start = season.end - max(separation / 2, _LAST_MOMENT)
        for number, lot in enumerate(lots, 1):
            date = season.start + (number - 0.5) * spacing
            earliest = max(date - leeway, season.start)
            latest = min(date + leeway, last_start - (len(lots) - number) * separation)
            yield DatedVoyage(lot, season.terms.year, number, date, earliest, latest, spacing, separation)


def _round(planned: list[Lot], owed: defaultdict[str, float]) -> Counter[Lot]:
    """Round a trade's voyages so far to the nearest whole. `owed` keeps each class's remainder."""
    for lot in planned:
        owed[lot.ship_class.name] += lot.voyages
    whole: Counter[Lot] = Counter()
    for _ in range(math.floor(sum(owed.values()) + 0.5 + _VOYAGE_NOISE)):
        lot = max(planned, key=lambda lot: (owed[lot.ship_class.name], lot.voyages - whole[lot]))
        owed[lot.ship_class.name] -= 1
        whole[lot] += 1
    return whole


def _mix(counts: Mapping[Lot, int]) -> list[Lot]:
    """An order that spreads each class evenly through the year, and each of its lots among the class's."""
    by_class: defaultdict[str, list[list[Lot]]] = defaultdict(list)
    for lot, count in counts.items():
        by_class[lot.ship_class.name].append([lot] * count)
    return _interleave([_interleave(runs) for runs in by_class.values()])


def _interleave(runs: list[list[Lot]]) -> list[Lot]:
    placed = [((index + 0.5) / len(run), lot) for run in runs for index, lot in enumerate(run)]
    return [lot for _, lot in sorted(placed, key=lambda pair: pair[0])]
