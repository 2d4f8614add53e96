"""Figures that are valid but look wrong, most often through their unit."""

from collections.abc import Iterator, Mapping

from scenarios.case.schema import Case
from scenarios.case.terms import todays_terms
from scenarios.core.doubts import CHEAPEST_SHIP, small_figures, yearly_rate_doubts
from scenarios.features.catalogue import FEATURES, ShipClass, Trade
from scenarios.features.voyages import Engine

_SPEEDS = (4, 45)
_MOST_FUEL_PER_DAY = 500
_LONGEST_ORDER = 10
_SHORTEST_LEG = 25


def implausible_figures(case: Case) -> list[str]:
    terms = todays_terms(case)
    return [
        *_prices(case),
        *(doubt for feature in FEATURES for doubt in feature.doubts(terms)),
        *yearly_rate_doubts("layup_saving", _column(case, "layup_saving")),
        *(engine_doubts(case.class_named) if case.trades else ()),
        *_distances(case),
        *_settings(case),
        *_fleet(case),
        *(doubt for ship_class in case.classes for doubt in _class(case, ship_class)),
        *(doubt for trade in case.trades for doubt in _trade(case, trade)),
    ]


def engine_doubts(classes: Mapping[str, Engine]) -> Iterator[str]:
    for name, engine in classes.items():
        if not _SPEEDS[0] <= engine.speed <= _SPEEDS[1]:
            yield f"speed is {engine.speed:g} for {name}. It must be in knots."
        if engine.fuel_per_day > _MOST_FUEL_PER_DAY:
            yield f"fuel_per_day is {engine.fuel_per_day:,.6g} for {name}. It must be in tonnes a day."


def _column(case: Case, column: str) -> list[tuple[str, float | None]]:
    return [(ship_class.name, getattr(ship_class, column)) for ship_class in case.classes]


def _prices(case: Case) -> Iterator[str]:
    yield from small_figures("newbuild_price", _column(case, "newbuild_price"), CHEAPEST_SHIP)
    yield from small_figures("scrap_value", _column(case, "scrap_value"), CHEAPEST_SHIP / 20)
    for column in ("port_cost", "missed_voyage_cost"):
        yield from small_figures(column, [(t.name, getattr(t, column)) for t in case.trades], 100)
    settings = case.settings
    budgets = [
        ("the company", settings.budget),
        *((str(year), cap) for year, cap in settings.budgets.items()),
    ]
    yield from small_figures("budget", budgets, CHEAPEST_SHIP / 5)
    for key in ("opening_cash", "min_balance"):
        yield from small_figures(key, [("the company", getattr(settings, key))], 10_000)


def _distances(case: Case) -> Iterator[str]:
    legs = [(f"{leg.origin} to {leg.destination}", leg.distance) for leg in case.distances]
    legs += [(trade.name, trade.distance) for trade in case.trades]
    guess = "Is the point a thousands separator? It must be in nautical miles."
    return small_figures("distance", [leg for leg in legs if leg[1] % 1], _SHORTEST_LEG, guess)


def _settings(case: Case) -> Iterator[str]:
    settings = case.settings
    if settings.sunset_factor > 1:
        yield (
            f"sunset_factor is {settings.sunset_factor:g}, so the final fleet counts for more than it is "
            "worth, and plans will hoard ships. It is a share: write 0.9 for 90%."
        )
    for key in ("discount_rate", "interest_rate", "brokerage", "depreciation"):
        if getattr(settings, key) >= 0.5:
            yield f"{key} is {getattr(settings, key):.0%}. It is a share: write 0.01 for 1%."
    for level in settings.charter_levels:
        if level.price < 1:
            yield f"A charter level costs {level.price:g} times the ordinary rate, so it is used first."


def _fleet(case: Case) -> Iterator[str]:
    last_delivery = case.settings.start_year + _LONGEST_ORDER
    for row in case.fleet:
        name = row.ship or f"{row.ship_class} {row.built}"
        if row.count and row.built > last_delivery:
            yield f"{name} counts as on order and paid for, with delivery in {row.built}."


def _class(case: Case, ship_class: ShipClass) -> Iterator[str]:
    name = ship_class.name
    if ship_class.scrap_value > ship_class.newbuild_price:
        yield f"{name} brings more as scrap than it costs new: ordering and scrapping is a sure profit."
    if ship_class.layup_saving > ship_class.opex:
        yield f"{name} saves more in lay-up than its opex, so an idle ship earns money."
    if ship_class.charter_in_rate is None and ship_class.max_charter_in:
        yield f"{name} has a max_charter_in but no charter_in_rate, so it cannot be chartered in."
    elif ship_class.charter_in_rate is not None and not can_be_chartered(case, ship_class):
        yield f"{name} has a charter_in_rate, but max_charter_in is 0, so it cannot be chartered in."
    if ship_class.max_charter_out and ship_class.charter_out_rate > (
        ship_class.charter_in_rate or float("inf")
    ):
        yield f"{name} is chartered out for more than it is chartered in: swapping ships is a sure profit."
    for column in ("opex_ageing", "fuel_ageing"):
        if getattr(ship_class, column) >= 0.25:
            yield f"{column} is {getattr(ship_class, column):.0%} a year for {name}. Write 0.02 for 2%."


def can_be_chartered(case: Case, ship_class: ShipClass) -> bool:
    on_offer = ship_class.max_charter_in or any(level.ships for level in case.settings.charter_levels)
    return ship_class.charter_in_rate is not None and bool(on_offer)


def _can_be_had(case: Case, ship_class: ShipClass) -> bool:
    rows = [row for row in case.fleet if row.ship_class == ship_class.name]
    owned_or_for_sale = any(row.count or ship_class.max_purchases for row in rows)
    on_market = ship_class.can_be_ordered(case.settings.start_year) or (
        ship_class.max_purchases and ship_class.max_purchase_age is not None
    )
    made = any(row.to_class == ship_class.name and row.max_ships for row in case.retrofits)
    can_be_owned = (owned_or_for_sale or bool(on_market) or made) and ship_class.max_fleet != 0
    return can_be_owned or can_be_chartered(case, ship_class)


def _trade(case: Case, trade: Trade) -> Iterator[str]:
    classes = [c for c in case.classes if trade.admits(c.name) and _can_be_had(case, c)]
    for cargo, demand in trade.demands.items():
        if (demand or trade.frequency) and not any(c.capacity_for(cargo) or not demand for c in classes):
            why = f"has room for {cargo}" if classes else "is owned, or can be ordered, bought or chartered"
            yield f"No ship can serve {trade.name}: no class that may sail it {why}."
            break
    if trade.growth >= 0.5:
        yield f"{trade.name} grows by {trade.growth:.0%} a year. It is a share: write 0.02 for 2%."
    if trade.spot_demand and not trade.spot_rate:
        yield f"{trade.name} has spot_demand but no spot_rate, so spot cargo earns nothing."
    if trade.last_year and trade.last_year <= case.settings.start_year:
        yield f"{trade.name} ends in {trade.last_year}, before the first year that is planned."
    pays_elsewhere = any(other.freight_rate for other in case.trades)
    if sum(trade.demands.values()) and not trade.freight_rate and pays_elsewhere:
        yield f"{trade.name} has demand but no freight_rate, so its cargo earns nothing."
