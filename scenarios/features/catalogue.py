"""The one list of the features, and all that is put together from it."""

from collections.abc import Iterable

from scenarios.core.records import Record
from scenarios.features import (
    budget,
    capital,
    cash_floors,
    chartering,
    employment,
    fleet,
    instalments,
    optional_trades,
    ship_trading,
    sunset,
    trades,
    voyages,
)
from scenarios.features.feature import Figure
from scenarios.markets.factor_settings import FanSettings
from scenarios.markets.status import Market

FEATURES = (
    fleet.FEATURE,
    optional_trades.FEATURE,
    employment.FEATURE,
    chartering.FEATURE,
    voyages.FEATURE,
    trades.FEATURE,
    ship_trading.FEATURE,
    budget.FEATURE,
    sunset.FEATURE,
    capital.FEATURE,
    instalments.FEATURE,
    cash_floors.FEATURE,
)
"""In the order in which their rows are written: each may use what those before it have made."""
FIRST_AFTER_RULES = capital.FEATURE.name
"""Users' rules are written before this one, so that their charges count in the cash."""


# Pydantic puts the columns of the last base first.
class FleetLimits(employment.EmploymentLimits, chartering.CharterLimits, ship_trading.TradingLimits):
    """Yearly limits on all classes together. One that is left out does not apply."""


class Settings(
    chartering.CharterKeys,
    capital.CapitalKeys,
    cash_floors.CashKeys,
    instalments.InstalmentKeys,
    sunset.SunsetKeys,
    budget.BudgetKeys,
    ship_trading.TradingKeys,
    voyages.VoyageKeys,
    fleet.FleetKeys,
):
    """`case.toml`."""

    fleet_limits: FleetLimits = FleetLimits()
    market: Market = Market()
    fan: FanSettings | None = None


class ShipClass(
    chartering.CharterColumns,
    ship_trading.TradingColumns,
    employment.EmploymentColumns,
    voyages.VoyageColumns,
    fleet.ClassColumns,
):
    """A row of `classes.csv`. `cargo_capacity` holds the `capacity_<cargo>` columns."""


class FleetRow(instalments.DebtColumns, fleet.CohortColumns):
    """A row of `fleet.csv`: some ships of one cohort, or one named ship."""


class Trade(optional_trades.OptionalColumns, trades.TradeColumns):
    """A row of `trades.csv`."""


class FeatureTerms(
    ship_trading.TradingTerms,
    sunset.SunsetTerms,
    employment.EmploymentTerms,
    chartering.CharterTerms,
    voyages.VoyageTerms,
    trades.TradeTerms,
    budget.BudgetTerms,
):
    """Every feature's prices and limits."""


TABLES: dict[str, type[Record]] = {
    "classes": ShipClass,
    "fleet": FleetRow,
    "trades": Trade,
    "distances": trades.Distance,
    "trade_changes": trades.TradeChange,
}
"""The record of each table, by the name of its file and of its field in a case."""
OPTIONAL_TABLES = ("distances", "trade_changes")

ACTIONS = {action.name: action for feature in FEATURES for action in feature.actions}
LIMITS = tuple(limit for feature in FEATURES for limit in feature.limits)
ACCOUNTS = tuple(account for feature in FEATURES for account in feature.accounts)
END_VALUES = {name: value for feature in FEATURES for name, value in feature.end_values.items()}
STATES = {state.name: state for feature in FEATURES for state in feature.states}
DEAL_COUNTS = tuple(Figure(action.count, action.count.capitalize()) for action in ACTIONS.values())
FIGURES = (*(figure for feature in FEATURES for figure in feature.figures), *DEAL_COUNTS)
SAILED_FIGURES = tuple(figure for figure in FIGURES if figure.sailed)


def multiplier_names(case_trades: Iterable[Trade]) -> list[str]:
    """Every multiplier that a tree or a market effect may set."""
    own = sorted({name for feature in FEATURES for name in feature.multipliers})
    return [*own, *trades.demand_multipliers(case_trades)]
