"""The rules for ordering, buying, selling and scrapping ships."""

import math
from collections import defaultdict

import pyomo.core as pyo

from optim.model.year import THOUSAND, Expression, Label, Year
from scenarios.case.terms import FLEET_CHANGE, LIMIT_OF, Terms, is_possible
from scenarios.core.state import ACTIONS, Action, Cohort

Decisions = dict[tuple[Action, Cohort], Expression]
COUNTS: dict[Action, str] = {"order": "orders", "buy": "purchases", "sell": "sales", "scrap": "scrappings"}


def inherit_fleet(year: Year) -> list[Cohort]:
    """Take over last year's ships, and return the cohorts that are afloat."""
    for cohort in year.shape.cohorts():
        year.inherit(Label("ships", cohort))
    afloat = [cohort for cohort in year.shape.cohorts() if cohort.built <= year.shape.year]
    for name in year.case.class_named:
        year.figures[f"ships:{name}"] = sum(year.ships(c) for c in afloat if c.ship_class == name)
    year.figures["capacity"] = sum(
        year.case.class_named[cohort.ship_class].capacity / THOUSAND * year.ships(cohort) for cohort in afloat
    )
    return afloat


def decide_fleet(year: Year) -> None:
    decisions = _whole_ship_decisions(year)
    dispose_only_of_owned_ships(year, decisions)
    carry_fleet_forward(year, decisions)
    for action, name in LIMIT_OF.items():
        limit_deals(year, name, [(c, ships) for (a, c), ships in decisions.items() if a == action])
    price_decisions(year, decisions)
    limit_investment(year)


def dispose_only_of_owned_ships(year: Year, decisions: Decisions) -> None:
    """Sold + scrapped <= owned before this year's purchases, for each cohort.

    Where none can be bought, a fleet that stays at 0 or more says the same.
    """
    for action, cohort in decisions:
        if action == "buy":
            leaving = decisions.get(("sell", cohort), 0) + decisions["scrap", cohort]
            year.require(Label("disposals", cohort), leaving <= year.ships(cohort))


def carry_fleet_forward(year: Year, decisions: Decisions) -> None:
    """Next year's ships = this year's + ordered + bought − sold − scrapped; none after their last year."""
    staying = year.shape.next_cohorts()
    for cohort in sorted({*year.shape.cohorts(), *staying}):
        ships = year.ships(cohort) + sum(FLEET_CHANGE[a] * decisions.get((a, cohort), 0) for a in ACTIONS)
        if cohort in staying:
            year.pass_on(Label("ships", cohort), ships, pyo.NonNegativeReals)
        else:
            year.require(Label("last year", cohort), ships == 0)


def limit_deals(year: Year, name: str, deals: list[tuple[Cohort, Expression]]) -> None:
    """Ships dealt in <= the market's limit `name`, for each class and for the whole fleet."""
    by_class = defaultdict(list)
    for cohort, ships in deals:
        by_class[cohort.ship_class].append(ships)
    for class_name, counts in by_class.items():
        limit = year.market(Terms.limit, name, year.case.class_named[class_name])
        year.require(Label(name, detail=class_name), sum(counts) <= limit)
    if deals and math.isfinite(year.usual_terms.limit(name)):
        year.require(Label(name), sum(ships for _, ships in deals) <= year.market(Terms.limit, name))


def price_decisions(year: Year, decisions: Decisions) -> None:
    """What each kind of decision costs at full prices. Income is a negative cost."""
    for action in ACTIONS:
        taken = [(cohort, ships) for (a, cohort), ships in decisions.items() if a == action]
        year.figures[COUNTS[action]] = sum(ships for _, ships in taken)
        year.figures[f"cost:{action}"] = sum(
            FLEET_CHANGE[action] * year.money(Terms.price, action, cohort) * ships for cohort, ships in taken
        )


def net_investment(year: Year) -> Expression:
    return sum(year.figures.get(f"cost:{action}", 0) for action in ACTIONS)


def limit_investment(year: Year) -> None:
    """Orders + purchases − sales − scrap income <= the budget."""
    if math.isfinite(year.usual_terms.budget()):
        year.require(Label("budget"), net_investment(year) <= year.money(Terms.budget))


def value_fleet_at_sunset(year: Year) -> None:
    """The last year's ships count at their sunset value, those on order too."""
    year.figures["sunset"] = sum(
        year.money(Terms.sunset_value, cohort) * year.ships(cohort) for cohort in year.shape.cohorts()
    )


def _whole_ship_decisions(year: Year) -> Decisions:
    cohorts = sorted({*year.shape.cohorts(), *year.shape.next_cohorts()})
    return {
        (action, cohort): year.variable(Label(action, cohort), pyo.NonNegativeIntegers)
        for action in ACTIONS
        for cohort in cohorts
        if is_possible(year.case, year.shape.year, action, cohort)
        and (action not in LIMIT_OF or getattr(year.case.class_named[cohort.ship_class], LIMIT_OF[action]))
    }
