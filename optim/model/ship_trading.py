"""The rows for ordering, buying, selling and scrapping ships."""

import pyomo.core as pyo

from optim.model.year import Year
from scenarios.case.terms import Terms
from scenarios.core.state import Cohort
from scenarios.features.catalogue import ACTIONS
from scenarios.features.feature import Action, Label
from scenarios.features.ship_trading import deal_limits, disposals, ships_after


def write(year: Year) -> None:
    if year.decides:
        offer_deals(year)
        year.keep(disposals(year))
        carry_fleet_forward(year)
        for limits in (deal_limits, *year.limits_on_deals):
            year.keep(limits(year))


def offer_deals(year: Year) -> None:
    """A whole number of ships for each action and cohort that the market has. Income is a negative cost."""
    cohorts = sorted({*year.owned, *year.shape.next_cohorts()})
    for action in ACTIONS.values():
        for cohort in cohorts if action.change > 0 else year.owned:
            is_open = not action.limit or getattr(year.case.class_named[cohort.ship_class], action.limit)
            for to_class in action.targets(year.case, cohort.ship_class) if is_open else ():
                if action.into(to_class).is_possible(year.case, year.calendar_year, cohort):
                    offer_deal(year, action, cohort, to_class)


def offer_deal(year: Year, action: Action, cohort: Cohort, to_class: str | None) -> None:
    ships = year.column(Label(action.name, cohort, to_class), pyo.NonNegativeIntegers)
    if to_class:
        year.conversions[cohort, Cohort(to_class, cohort.built)] = ships
    else:
        year.deals[action.name, cohort] = ships
    year.book(action.count, ships)
    year.book(action.cost, action.sign * year.money(Terms.price, action.name, cohort, to_class) * ships)


def carry_fleet_forward(year: Year) -> None:
    """Next year's ships = this year's + ordered + bought − sold − scrapped; none after their last year."""
    staying = year.shape.next_cohorts()
    for cohort in sorted({*year.owned, *staying}):
        ships = ships_after(year, cohort)
        if cohort in staying:
            year.pass_on(Label("ships", cohort), ships, pyo.NonNegativeReals)
        else:
            year.row(Label("last year", cohort), ships == 0)
