"""What brokers quote for a class's ships, by age."""

from collections.abc import Iterator
from itertools import pairwise
from typing import Annotated, Any

from pydantic import Field

from scenarios.core.doubts import CHEAPEST_SHIP, small_figures
from scenarios.core.lines import on_line
from scenarios.core.records import Amount, CaseLike, Name, Record, unit
from scenarios.core.state import Cohort
from scenarios.features.feature import Feature
from scenarios.features.fleet import FleetTerms, discount, present_value
from scenarios.features.instalments import payment_shares
from scenarios.features.reading import Reading
from scenarios.features.ship_trading import ORDER, SELL


class QuotedValue(Record):
    """A row of `values.csv`."""

    row_names = (("ship_class", "age"), ("ship_class",))

    ship_class: Name = unit("", "A class in the classes table.", alias="class")
    age: Annotated[float, Field(ge=0, le=200)] = unit("years", "Age of the ship.")
    value: Amount = unit("$", "Second-hand value, with the survey just passed.")


class ValueTerms(FleetTerms):
    def curve(self, ship_class: Any, age: int) -> float:
        """In straight lines through the class's quotes, if it has any."""
        points = self.case.values and curve_points(self.case, ship_class)
        return on_line(points, age) if points else super().curve(ship_class, age)


def curve_points(case: CaseLike, ship_class: Any) -> list[tuple[float, float]]:
    quoted = {row.age: row.value for row in case.values if row.ship_class == ship_class.name}
    ends = {0: ship_class.newbuild_price, ship_class.lifetime: ship_class.scrap_value}
    return sorted((ends | quoted).items()) if quoted else []


def _check(reading: Reading) -> None:
    values, faults = reading.respell_classes("values"), reading.source.faults
    lifetimes = {ship_class.name: ship_class.lifetime for ship_class in reading.tables["classes"].records}
    seen = set()
    for index, row in enumerate(values.records):
        if (row.ship_class, row.age) in seen:
            message = f"{row.ship_class} has two values at age {row.age:g}."
            faults.append(values.fault(index, "age", message, "Keep one, or their mean."))
        elif row.age > lifetimes.get(row.ship_class, row.age):
            message = f"{row.ship_class} has a lifetime of {lifetimes[row.ship_class]}, so none is this old."
            faults.append(values.fault(index, "age", message, "Remove the row, or raise the lifetime."))
        seen.add((row.ship_class, row.age))


def resale_deals(terms: Any) -> Iterator[tuple[Any, float, float]]:
    """Each class that can be ordered and sold: an order's cost and its sale on delivery, both discounted."""
    case, settings = terms.case, terms.case.settings
    if 0 in (settings.fleet_limits.max_newbuilds, settings.fleet_limits.max_sales):
        return
    for ship_class in case.classes:
        new = Cohort(ship_class.name, terms.year + ship_class.lead_time)
        cost = ORDER.price(terms, new) * present_value(settings, payment_shares(settings, ORDER))
        income = SELL.price(terms, new) * discount(settings, ship_class.lead_time)
        if ship_class.max_newbuilds and ship_class.max_sales and ORDER.is_possible(case, terms.year, new):
            yield ship_class, cost, income


def _sure_profit(terms: Any) -> Iterator[str]:
    """Where a ship on delivery sells for more than its order costs, both in today's money."""
    for ship_class, cost, income in resale_deals(terms):
        if income > cost + 1 and curve_points(terms.case, ship_class):
            yield (
                f"Ordering a {ship_class.name} and selling it on delivery is a sure profit of "
                f"${income - cost:,.0f} at today's prices: the order costs ${cost:,.0f} in today's money, "
                f"and the sale brings ${income:,.0f}. Plans will order ships for that alone. "
                "Check newbuild_price against the value at age 0, and interest_rate against discount_rate."
            )


def _doubts(terms: Any) -> Iterator[str]:
    case = terms.case
    figures = [(f"{row.ship_class} at {row.age:g}", row.value) for row in case.values]
    small = list(small_figures("value", figures, CHEAPEST_SHIP / 5))
    yield from small
    for ship_class in () if small else case.classes:
        for (young, before), (old, after) in pairwise(curve_points(case, ship_class)):
            if after > before:
                yield (
                    f"The value of {ship_class.name} rises with age, from ${before:,.0f} at {young:g} to "
                    f"${after:,.0f} at {old:g}, so a plan earns by merely keeping a ship. "
                    "Unless those ages are listed, 0 is at newbuild_price and the lifetime at scrap_value."
                )
                break


FEATURE = Feature(name="values", has_rows=False, check=_check, warnings=_sure_profit, doubts=_doubts)
