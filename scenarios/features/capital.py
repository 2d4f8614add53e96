"""Capital employed, on which the return is measured."""

from scenarios.core.records import Record, Share, unit
from scenarios.features.feature import MILLION, Feature, Figure, Opening, Quantity, StateKind


class CapitalKeys(Record):
    depreciation: Share = unit("share a year", "Write-down of capital employed.", 0.05)


def capital_employed(settings: CapitalKeys, last_year: Quantity, net_investment: Quantity) -> Quantity:
    """Last year's capital written down, plus this year's net investment."""
    return (1 - settings.depreciation) * last_year + net_investment


def opening_capital(today: Opening) -> float:
    """In millions."""
    return today.terms.fleet_value(today.state.fleet) / MILLION


FEATURE = Feature(
    name="capital",
    figures=(Figure("capital", unit=MILLION),),
    states=(StateKind("written down", lambda today, _: opening_capital(today)),),
)
