"""A market in the figures that a planner watches."""

from collections import Counter

from scenarios.case.terms import Terms
from scenarios.core.state import Cohort
from scenarios.features.ship_trading import ORDER

_MOST_OF_A_KIND = 2
_QUOTED_AGE = 5


def market_rates(terms: Terms) -> dict[str, float]:
    """Those of the largest classes and trades, by a name that has their unit."""
    case, rates, ships = terms.case, {}, Counter[str]()
    for row in case.fleet:
        ships[row.ship_class] += row.count
    for each in sorted(case.classes, key=lambda each: -ships[each.name])[:_MOST_OF_A_KIND]:
        hire = terms.charter_out_rate(each) or terms.charter_in_rate(each)
        rates[f"{each.name} hire, $ a day"] = hire / each.available_days
        rates[f"{each.name} aged {_QUOTED_AGE}, $"] = terms.value(Cohort(each.name, terms.year - _QUOTED_AGE))
        rates[f"{each.name} new, $"] = ORDER.price(terms, Cohort(each.name, terms.year))
    served = [trade for trade in case.trades if not trade.optional]
    rates["Contracted cargo, units"] = sum(terms.demand(t, cargo) for t in served for cargo in t.demands)
    for trade in sorted(case.trades, key=lambda t: -t.freight_rate * sum(t.demands.values()))[
        :_MOST_OF_A_KIND
    ]:
        rates[f"{trade.name} freight, $ a unit"] = terms.freight_rate(trade)
        rates[f"{trade.name} spot, $ a unit"] = terms.spot_rate(trade) * bool(trade.spot_demand)
    if case.trades:
        rates["Fuel, $ a tonne"], rates["EU allowance, $"] = terms.fuel_price(), terms.allowance_price()
    return {name: float(rate) for name, rate in rates.items() if rate}
