"""Ordering, buying, selling and scrapping ships."""

import math
from collections import defaultdict
from collections.abc import Iterator
from functools import partial
from typing import Annotated, Any

from pydantic import Field

from scenarios.core.records import Amount, CaseLike, Record, Share, unit
from scenarios.core.state import Cohort
from scenarios.features.feature import Action, Dealing, Feature, Label, Limit
from scenarios.features.fleet import FleetTerms, is_last_year, market_limits, present_value
from scenarios.features.instalments import payment_shares


class TradingKeys(Record):
    brokerage: Share = unit("share", "Added to a second-hand purchase and taken off a sale.", 0.0)


class TradingColumns(Record):
    lead_time: Annotated[int, Field(ge=1, le=50)] = unit("years", "From order to delivery.", 2)
    max_newbuilds: Amount = unit("ships a year", "Most orders.", 0.0)
    max_purchases: Amount = unit("ships a year", "Most second-hand purchases.", 0.0)
    max_sales: Amount = unit("ships a year", "Most second-hand sales.", 0.0)


class TradingLimits(Record):
    max_newbuilds: Amount | None = unit("ships a year", "Orders.", None)
    max_purchases: Amount | None = unit("ships a year", "Second-hand purchases.", None)
    max_sales: Amount | None = unit("ships a year", "Second-hand sales.", None)


class TradingTerms(FleetTerms):
    def limit(self, name: str, ship_class: Any = None) -> float:
        """One of the `max_…` limits, for a class or else for the whole fleet. A deal's is whole ships."""
        ships = super().limit(name, ship_class)
        return math.floor(ships + 1e-9) if name in TradingLimits.model_fields and ships < math.inf else ships


def _yard_price(terms: TradingTerms, cohort: Cohort) -> float:
    return terms.case.class_named[cohort.ship_class].newbuild_price * terms.multiplier("newbuild_price")


def _second_hand_price(side: int, terms: TradingTerms, cohort: Cohort) -> float:
    return terms.value(cohort) * (1 + side * terms.case.settings.brokerage)


def _why_no_order(case: CaseLike, year: int, cohort: Cohort) -> str:
    arrival = year + case.class_named[cohort.ship_class].lead_time
    return "" if cohort.built == arrival else f"an order placed now is built in {arrival}"


def _why_no_scrapping(case: CaseLike, year: int, cohort: Cohort) -> str:
    return "it is still on order, and not on the market this year" if cohort.built > year else ""


def _why_no_sale(case: CaseLike, year: int, cohort: Cohort) -> str:
    is_too_old = is_last_year(case, year, cohort)
    return (
        "it is not on the market at the end of its life"
        if is_too_old
        else _why_no_scrapping(case, year, cohort)
    )


def _why_no_purchase(case: CaseLike, year: int, cohort: Cohort) -> str:
    is_listed = any((row.ship_class, row.built) == cohort for row in case.fleet)
    return (
        _why_no_sale(case, year, cohort)
        if is_listed
        else "it is not on the market, as the fleet table does not list it"
    )


ORDER = Action(
    name="order",
    past="ordered",
    count="orders",
    account="order_payment",
    change=1,
    price=_yard_price,
    why_not=_why_no_order,
    limit="max_newbuilds",
    instalments="instalments",
    new=True,
)
BUY = Action(
    name="buy",
    past="bought",
    count="purchases",
    account="purchase_payment",
    change=1,
    price=partial(_second_hand_price, 1),
    why_not=_why_no_purchase,
    limit="max_purchases",
    instalments="purchase_instalments",
)
SELL = Action(
    name="sell",
    past="sold",
    count="sales",
    account="sale_income",
    change=-1,
    price=partial(_second_hand_price, -1),
    why_not=_why_no_sale,
    limit="max_sales",
)
SCRAP = Action(
    name="scrap",
    past="scrapped",
    count="scrappings",
    account="scrap_income",
    change=-1,
    price=lambda terms, cohort: terms.scrap_income(terms.case.class_named[cohort.ship_class]),
    why_not=_why_no_scrapping,
    is_forced=is_last_year,
)


def disposals(year: Dealing) -> Iterator[Limit]:
    """Sold + scrapped <= owned before this year's purchases, for each cohort.

    Where none can be bought, a fleet that stays at 0 or more says the same.
    """
    leaving = defaultdict(list)
    for (action, cohort), ships in year.deals.items():
        if action in (SELL.name, SCRAP.name):
            leaving[cohort].append(ships)

    def breach(cohort: Cohort, ships: float, owned: float) -> str:
        return f"disposes of {ships:g} {cohort.ship_class} of {cohort.built}, but owns {owned:g}"

    for cohort, counts in sorted(leaving.items()):
        label, implied = Label("disposals", cohort), (BUY.name, cohort) not in year.deals
        yield Limit(label, sum(counts), year.owned.get(cohort, 0), partial(breach, cohort), implied)


def deal_limits(year: Dealing) -> Iterator[Limit]:
    for action in FEATURE.actions:
        if action.limit:
            ships = [(cohort, count) for (name, cohort), count in year.deals.items() if name == action.name]
            yield from market_limits(year, action.limit, action.name, ships)


def _sure_profit(case: CaseLike) -> Iterator[str]:
    """Where some class can be both bought and sold, and a purchase costs less than a sale brings."""
    settings = case.settings
    paid = (1 + settings.brokerage) * present_value(settings, payment_shares(settings, BUY))
    gain = 1 - settings.brokerage - paid
    on_market = {row.ship_class for row in case.fleet}
    is_traded = any(c.max_purchases and c.max_sales and c.name in on_market for c in case.classes)
    limits = settings.fleet_limits
    if gain > 1e-9 and is_traded and 0 not in (limits.max_purchases, limits.max_sales):
        yield (
            f"Buying and selling at once is a sure profit of {gain:.1%} of a ship's value: a purchase is "
            f"paid over {settings.purchase_instalments} years at {settings.interest_rate:.1%} interest, "
            f"while cash is discounted at {settings.discount_rate:.1%}. "
            "Plans will trade ships for the credit alone. "
            "Raise interest_rate or brokerage, or lower purchase_instalments."
        )


FEATURE: Feature = Feature(
    name="ship_trading",
    actions=(ORDER, BUY, SELL, SCRAP),
    limits=(disposals, deal_limits),
    multipliers=("newbuild_price", *TradingLimits.model_fields),
    warnings=_sure_profit,
)
