"""What a deployment instance holds and what looks wrong in it, before any solve."""

from collections.abc import Iterator
from dataclasses import dataclass
from pathlib import Path

import pandas as pd

from scenarios.case.plausibility import engine_doubts
from scenarios.core.doubts import fuel_price_doubts, small_figures
from scenarios.core.errors import Loss
from scenarios.deployment.load import load_instance
from scenarios.deployment.schema import Instance, TradeRoute
from scenarios.features.voyages import sea_days

_LEAST_VOYAGE_SUM = 5_000


@dataclass(frozen=True, repr=False)
class InstanceCheck:
    """`trades` has the columns trade, optional, voyages, earliest, latest, revenue and laden_days.

    `laden_days` are those of all its voyages, in port and at the fastest class's design speed.
    """

    instance: Instance
    trades: pd.DataFrame
    warnings: tuple[str, ...]
    notices: tuple[str, ...]

    def __repr__(self) -> str:
        lines = [f"<InstanceCheck of {self.instance!r}, warnings: {len(self.warnings)}>", *self.warnings]
        return "\n  ".join(lines)


def check_instance(instance: Instance | str | Path) -> InstanceCheck:
    """Raises InputError for what cannot be read."""
    instance = load_instance(instance)
    trades = pd.DataFrame([_trade(instance, trade) for trade in instance.trades])
    losses = [notice for notice in instance.notices if isinstance(notice, Loss)]
    notices = tuple(notice for notice in instance.notices if notice not in losses)
    return InstanceCheck(instance, trades, (*losses, *_doubts(instance)), notices)


def _trade(instance: Instance, trade: TradeRoute) -> dict[str, object]:
    voyages = [voyage for voyage in instance.voyages if voyage.trade == trade.name]
    speed = max(ship_class.speed for ship_class in instance.classes)
    return {
        "trade": trade.name,
        "optional": trade.optional,
        "voyages": len(voyages),
        "earliest": min((voyage.earliest for voyage in voyages), default=float("nan")),
        "latest": max((voyage.latest for voyage in voyages), default=float("nan")),
        "revenue": sum(voyage.revenue for voyage in voyages),
        "laden_days": len(voyages) * (trade.port_days + sea_days(trade.distance, speed)),
    }


def _doubts(instance: Instance) -> Iterator[str]:
    yield from fuel_price_doubts("fuel_price", instance.prices.fuel_price)
    yield from engine_doubts(instance.class_named)
    for column in ("revenue", "spot_cost"):
        figures = [(voyage.trade, getattr(voyage, column)) for voyage in instance.voyages]
        yield from small_figures(column, figures, _LEAST_VOYAGE_SUM)
    yards = {yard for ship in instance.ships for yard in instance.yards(ship)}
    for trade in instance.trades:
        voyages = [voyage for voyage in instance.voyages if voyage.trade == trade.name]
        ships = [ship for ship in instance.ships if any(instance.admits(voyage, ship) for voyage in voyages)]
        places = {ship.position for ship in ships} | {other.destination for other in instance.trades} | yards
        if not voyages:
            yield f"{trade.name} has no voyages."
        elif not ships:
            yield f"No own ship may sail {trade.name}."
        elif all(place and instance.ballast.between(place, trade.origin) is None for place in places):
            yield f"No own ship can reach {trade.origin}, as no distance to it is known."
