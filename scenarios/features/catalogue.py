"""The one list of the features, and all that is put together from it."""

from typing import Any

from scenarios.core.records import Record
from scenarios.features import (
    budget,
    capital,
    cash_floors,
    chartering,
    cii,
    daily_rates,
    employment,
    ets,
    fleet,
    fleet_caps,
    fuels,
    instalments,
    loans,
    market,
    optional_trades,
    overhead,
    payments,
    period_charters,
    places,
    retrofits,
    ship_trading,
    standards,
    sunset,
    surveys,
    trades,
    values,
    voyages,
)
from scenarios.features.feature import Figure
from scenarios.markets.factor_settings import FanSettings
from scenarios.markets.regimes import Regime
from scenarios.markets.status import Market

FEATURES = (
    fleet.FEATURE,
    daily_rates.FEATURE,
    values.FEATURE,
    optional_trades.FEATURE,
    period_charters.FEATURE,
    employment.FEATURE,
    chartering.FEATURE,
    fuels.FEATURE,
    voyages.FEATURE,
    trades.FEATURE,
    places.FEATURE,
    ets.FEATURE,
    standards.FEATURE,
    cii.FEATURE,
    surveys.FEATURE,
    overhead.FEATURE,
    ship_trading.FEATURE,
    retrofits.FEATURE,
    fleet_caps.FEATURE,
    loans.FEATURE,
    payments.FEATURE,
    budget.FEATURE,
    sunset.FEATURE,
    capital.FEATURE,
    instalments.FEATURE,
    cash_floors.FEATURE,
    market.FEATURE,
)
"""In the order in which their rows are written: each may use what those before it have made."""
FIRST_AFTER_RULES = capital.FEATURE.name
"""Users' rules are written before this one, so that their charges count in the cash."""


# Pydantic puts the columns of the last base first.
class FleetLimits(employment.EmploymentLimits, chartering.CharterLimits, ship_trading.TradingLimits):
    """Yearly limits on all classes together. One that is left out does not apply."""


class EmissionKeys(
    cii.CiiKeys, standards.StandardKeys, ets.PhaseInKeys, places.PlaceEmissionKeys, ets.EtsKeys
):
    """`[emissions]`."""


class Settings(
    places.PlaceKeys,
    chartering.CharterKeys,
    capital.CapitalKeys,
    cash_floors.CashKeys,
    overhead.OverheadKeys,
    loans.LoanKeys,
    instalments.InstalmentKeys,
    sunset.SunsetKeys,
    budget.BudgetKeys,
    ship_trading.TradingKeys,
    voyages.VoyageKeys,
    fuels.FuelKeys,
    fleet.FleetKeys,
):
    """`case.toml`."""

    fleet_limits: FleetLimits = FleetLimits()
    emissions: EmissionKeys = EmissionKeys()
    market: Market = Market()
    regimes: tuple[Regime, ...] = ()
    fan: FanSettings | None = None


class ShipClass(
    fleet_caps.CapColumns,
    cii.CiiColumns,
    daily_rates.DailyColumns,
    surveys.SurveyColumns,
    chartering.CharterColumns,
    ship_trading.TradingColumns,
    employment.EmploymentColumns,
    fuels.FuelColumns,
    voyages.VoyageColumns,
    fleet.ClassColumns,
):
    """A row of `classes.csv`. `cargo_capacity` holds the `capacity_<cargo>` columns."""


class FleetRow(loans.LoanColumns, fleet.CohortColumns):
    """A row of `fleet.csv`: some ships of one cohort, or one named ship."""


class Trade(optional_trades.OptionalColumns, trades.TradeColumns):
    """A row of `trades.csv`."""


class FeatureTerms(
    surveys.SurveyTerms,
    values.ValueTerms,
    ship_trading.TradingTerms,
    sunset.SunsetTerms,
    employment.EmploymentTerms,
    chartering.CharterTerms,
    ets.EtsTerms,
    standards.StandardTerms,
    cii.CiiTerms,
    trades.TradeTerms,
    budget.BudgetTerms,
    market.TrendTerms,
):
    """Every feature's prices and limits."""


TABLES: dict[str, type[Record]] = {
    "classes": ShipClass,
    "fleet": FleetRow,
    "trades": Trade,
    "distances": trades.Distance,
    "trade_changes": trades.TradeChange,
    "values": values.QuotedValue,
    "charters": period_charters.PeriodCharter,
    "payments": payments.Payment,
    "fuels": fuels.FuelRow,
    "retrofits": retrofits.Retrofit,
    "trends": market.TrendYear,
}
"""The record of each table, by the name of its file and of its field in a case."""
REQUIRED_TABLES = ("classes", "fleet")
_FIRST_TABLES = (*REQUIRED_TABLES, "trades", "distances", "trade_changes")
LATER_TABLES = tuple(name for name in TABLES if name not in _FIRST_TABLES)
"""Those that came after the first release. An old case may hold something else under such a name."""
DESCRIPTIVE = ("fuels", *cii.CiiColumns.model_fields)
"""Columns of the classes that a case with no emission rules may have for its own sake, and in any form."""

ACTIONS = {action.name: action for feature in FEATURES for action in feature.actions}
CONTRACT_ACTIONS = {action.name: action for feature in FEATURES for action in feature.contract_actions}
DEALS = (*ACTIONS, *CONTRACT_ACTIONS)
"""The kinds of column that are decisions."""
LIMITS = tuple(limit for feature in FEATURES for limit in feature.limits)
ACCOUNTS = tuple(account for feature in FEATURES for account in feature.accounts)
ITEMISED = {account: words for feature in FEATURES for account, words in feature.itemised.items()}
FINANCING = tuple(account for feature in FEATURES for account in feature.financing)
SHORTFALLS = {kind: words for feature in FEATURES for kind, words in feature.shortfalls.items()}
END_VALUES = {name: value for feature in FEATURES for name, value in feature.end_values.items()}
STATES = {state.name: state for feature in FEATURES for state in feature.states}
COUNTS = {name: each.count for name, each in ACTIONS.items()} | {
    name: each.count for name, each in CONTRACT_ACTIONS.items()
}
DEAL_COUNTS = tuple(Figure(count, count.replace("_", " ").capitalize()) for count in COUNTS.values())
FIGURES = (*(figure for feature in FEATURES for figure in feature.figures), *DEAL_COUNTS)
SAILED_FIGURES = tuple(figure for figure in FIGURES if figure.sailed)


def is_incidental(action: str) -> bool:
    """Whether it follows from other deals, as a loan's repayment does from a sale."""
    return action in CONTRACT_ACTIONS and bool(CONTRACT_ACTIONS[action].ends)


def multiplier_names(case: Any) -> list[str]:
    """Every multiplier that a tree, a trend, a regime or a market effect may set."""
    plain = sorted({name for feature in FEATURES for name in feature.multipliers})
    by_class = (f"{name}:{each.name}" for f in FEATURES for name in f.by_class for each in case.classes)
    by_trade = (f"{name}:{each.name}" for f in FEATURES for name in f.by_trade for each in case.trades)
    own = (name for feature in FEATURES for name in feature.own_multipliers(case))
    return list(dict.fromkeys([*plain, *trades.demand_multipliers(case.trades), *by_class, *by_trade, *own]))
