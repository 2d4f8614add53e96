"""Ordering, buying, selling and scrapping ships."""

import math
from collections import defaultdict
from collections.abc import Iterator
from functools import partial
from typing import Annotated, Any

from pydantic import Field

from scenarios.core.records import Amount, CalendarYear, CaseLike, Record, Share, unit
from scenarios.core.state import Cohort
from scenarios.features.feature import Action, Dealing, Feature, Label, Limit, Quantity
from scenarios.features.fleet import FleetTerms, is_last_year, market_limits, present_value
from scenarios.features.instalments import payment_shares
from scenarios.features.reading import Reading

Age = Annotated[int, Field(ge=0, le=200)]


class TradingKeys(Record):
    brokerage: Share = unit("share", "Added to a second-hand purchase and taken off a sale.", 0.0)


class TradingColumns(Record):
    lead_time: Annotated[int, Field(ge=1, le=50)] = unit("years", "From order to delivery.", 2)
    max_newbuilds: Amount = unit("ships a year", "Most orders.", 0.0)
    max_purchases: Amount = unit("ships a year", "Most second-hand purchases.", 0.0)
    max_sales: Amount = unit("ships a year", "Most second-hand sales.", 0.0)
    min_purchase_age: Age = unit("years", "The youngest ship that can be bought.", 0, later=True)
    max_purchase_age: Age | None = unit(
        "years", "The oldest. If given, every build year in the range is for sale.", None, later=True
    )
    first_year: CalendarYear | None = unit(
        "year", "First year of delivery for a new order.", None, later=True
    )
    last_year: CalendarYear | None = unit("year", "Last year of delivery for a new order.", None, later=True)

    def why_not_built(self, year: int) -> str:
        """Why no new order can arrive in this year, or nothing if one can."""
        if self.first_year and year < self.first_year:
            return f"before the class's first_year of {self.first_year}"
        if self.last_year and year > self.last_year:
            return f"after the class's last_year of {self.last_year}"
        return ""

    def can_be_ordered(self, year: int) -> bool:
        """In this year or a later one."""
        return bool(self.max_newbuilds) and year + self.lead_time <= (self.last_year or math.inf)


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
    multiplier = terms.multiplier_of("newbuild_price", cohort.ship_class)
    return terms.case.class_named[cohort.ship_class].newbuild_price * multiplier


def _second_hand_price(side: int, terms: TradingTerms, cohort: Cohort) -> float:
    return terms.value(cohort) * (1 + side * terms.case.settings.brokerage)


def _why_no_order(case: CaseLike, year: int, cohort: Cohort) -> str:
    ship_class = case.class_named[cohort.ship_class]
    arrival = year + ship_class.lead_time
    if why := ship_class.why_not_built(arrival):
        return f"an order placed now is built in {arrival}, {why}"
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
    ship_class = case.class_named[cohort.ship_class]
    youngest, oldest = ship_class.min_purchase_age, ship_class.max_purchase_age
    if oldest is None and not any((row.ship_class, row.built) == cohort for row in case.fleet):
        return "it is not on the market, as the fleet table does not list it"
    if 0 <= (age := year - cohort.built) < youngest:
        return f"it is not on the market before the age of {youngest}"
    if oldest is not None and age > oldest:
        return f"it is not on the market after the age of {oldest}"
    return _why_no_sale(case, year, cohort)


def for_sale(case: CaseLike, years: range) -> set[Cohort]:
    """The cohorts that the second-hand market has in some of these years, if their life has not ended."""
    cohorts = set()
    for each in (each for each in case.classes if each.max_purchases and years):
        if each.max_purchase_age is None:
            builds = [row.built for row in case.fleet if row.ship_class == each.name]
        else:
            builds = list(range(years[0] - min(each.max_purchase_age, each.lifetime - 1), years.stop))
        cohorts |= {
            Cohort(each.name, built) for built in builds if built + each.min_purchase_age < years.stop
        }
    return cohorts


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


LEAVING = (SELL.name, SCRAP.name)


def ships_after(year: Dealing, cohort: Cohort) -> Quantity:
    """This year's ships + ordered + bought − sold − scrapped, with those that change their class."""
    changes = (action.change * year.deals.get((action.name, cohort), 0) for action in FEATURE.actions)
    turned = (
        ships * (1 if cohort == new else -1)
        for (old, new), ships in year.conversions.items()
        if cohort in (old, new)
    )
    return year.owned.get(cohort, 0) + sum(changes) + sum(turned)


def afloat_next_year(year: Dealing, ship_class: str) -> Quantity:
    """The ships of a class that this year's deals leave for the next, without those still on order then."""
    cohorts = {*year.owned, *(cohort for _, cohort in (*year.deals, *year.conversions))}
    afloat = (
        c for c in sorted(cohorts) if c.ship_class == ship_class and c.built <= year.usual_terms.year + 1
    )
    return sum(ships_after(year, cohort) for cohort in afloat)


def disposals(year: Dealing) -> Iterator[Limit]:
    """Sold + scrapped + turned into another class <= owned before this year's purchases, for each cohort.

    Where none can be gained, a fleet that stays at 0 or more says the same.
    """
    leaving = defaultdict(list)
    for (action, cohort), ships in year.deals.items():
        if action in LEAVING:
            leaving[cohort].append(ships)
    for (cohort, _), ships in year.conversions.items():
        leaving[cohort].append(ships)
    turning, made = ({pair[end] for pair in year.conversions} for end in (0, 1))

    def breach(cohort: Cohort, ships: float, owned: float) -> str:
        verb = "retrofits or disposes of" if cohort in turning else "disposes of"
        return f"{verb} {ships:g} {cohort.ship_class} of {cohort.built}, but owns {owned:g}"

    for cohort, counts in sorted(leaving.items()):
        label, implied = (
            Label("disposals", cohort),
            (BUY.name, cohort) not in year.deals and cohort not in made,
        )
        yield Limit(label, sum(counts), year.owned.get(cohort, 0), partial(breach, cohort), implied)


def deal_limits(year: Dealing) -> Iterator[Limit]:
    for action in FEATURE.actions:
        if action.limit:
            ships = [(cohort, count) for (name, cohort), count in year.deals.items() if name == action.name]
            yield from market_limits(year, action.limit, action.name, ships)


def _check(reading: Reading) -> None:
    classes = reading.tables["classes"]
    for index, each in enumerate(classes.records):
        if each.max_purchase_age is not None and each.min_purchase_age > each.max_purchase_age:
            message = f"It is {each.min_purchase_age}, above the max_purchase_age of {each.max_purchase_age}."
            reading.source.faults.append(classes.fault(index, "min_purchase_age", message, "Swap them."))
        if each.first_year and each.last_year and each.first_year > each.last_year:
            message = f"It is {each.first_year}, after the last_year of {each.last_year}."
            remedy = "Swap them. For a class that cannot be ordered, set max_newbuilds to 0."
            reading.source.faults.append(classes.fault(index, "first_year", message, remedy))


def _doubts(terms: TradingTerms) -> Iterator[str]:
    for each in terms.case.classes:
        if each.max_purchase_age is not None and not each.max_purchases:
            yield f"{each.name} has a max_purchase_age, but max_purchases is 0, so none can be bought."
        if each.first_year and not each.max_newbuilds:
            yield f"{each.name} has a first_year, but max_newbuilds is 0, so none can be ordered."


def _warnings(terms: TradingTerms) -> Iterator[str]:
    yield from _sure_profit(terms)
    on_order = {
        (row.ship_class, row.built) for row in terms.case.fleet if row.count and row.built > terms.year
    }
    for name, built in sorted(on_order):
        if why := terms.case.class_named[name].why_not_built(built):
            yield (
                f"The fleet has {name} on order for {built}, {why}. "
                "That bounds new orders only, so these arrive all the same."
            )


def _sure_profit(terms: TradingTerms) -> Iterator[str]:
    """Where some class can be both bought and sold, and a purchase costs less than a sale brings."""
    case, settings = terms.case, terms.case.settings
    paid = (1 + settings.brokerage) * present_value(settings, payment_shares(settings, BUY))
    gain = 1 - settings.brokerage - paid
    on_market = {row.ship_class for row in case.fleet}
    on_market |= {each.name for each in case.classes if each.max_purchase_age is not None}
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
    by_class=("newbuild_price",),
    check=_check,
    warnings=_warnings,
    doubts=_doubts,
)
