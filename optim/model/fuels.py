"""The rows for the fuel that each cohort burns, in thousands of tonnes, and what it costs."""

from collections import defaultdict

import pyomo.core as pyo

from optim.model.block import Expression
from optim.model.year import Rounds, Year
from scenarios.case.emissions import has_emission_rules
from scenarios.case.terms import Terms
from scenarios.core.scope import Scope
from scenarios.core.state import Cohort
from scenarios.features.feature import THOUSAND, Label
from scenarios.features.fuels import Burn, Fuel, fuels_of

BURNT, MILES = "burnt", "miles"
"""The kinds of reading from which a solution's burns are put together."""


def write(year: Year) -> None:
    sailed = defaultdict(list)
    for rounds in year.rounds:
        sailed[rounds.ship_class.name, rounds.cohort].append(rounds)
    year.burns = [burn_fuel(year, *whose, rounds) for whose, rounds in sailed.items()]
    by_fuel = defaultdict(list)
    for (fuel, _), tonnes in (item for burn in year.burns for item in burn.tonnes.items()):
        by_fuel[fuel].append(tonnes)
    for fuel, parts in by_fuel.items():
        tonnes = pyo.quicksum(parts)
        year.book("fuel_burnt", tonnes)
        year.book("co2", fuel.co2 * tonnes)
        year.book("fuel", year.symbol(Terms.fuel_price, fuel, unit=-THOUSAND) * tonnes)
        if year.case.settings.carbon_price:
            year.book("carbon", year.symbol(Terms.carbon_cost, fuel, unit=-THOUSAND) * tonnes)
    for burn in year.burns if has_emission_rules(year.case) else ():
        year.readings[Label(MILES, burn.cohort, burn.ship_class)] = THOUSAND * burn.miles
        for what, tonnes in burn.tonnes.items():
            year.readings[Label(BURNT, burn.cohort, (burn.ship_class, what))] = THOUSAND * tonnes


def burn_fuel(year: Year, ship_class: str, cohort: Cohort | None, rounds: list[Rounds]) -> Burn:
    """Its miles are in thousands too."""
    needs = defaultdict(list)
    for each in rounds:
        for scope, tonnes in each.by_scope.items():
            needs[scope].append(tonnes / THOUSAND * each.count)
    needed = {scope: pyo.quicksum(parts) for scope, parts in needs.items()}
    miles = pyo.quicksum(each.loop.miles / THOUSAND * each.count for each in rounds)
    return Burn(ship_class, cohort, blend(year, ship_class, cohort, needed), miles)


def blend(
    year: Year, ship_class: str, cohort: Cohort | None, needed: dict[Scope, Expression]
) -> dict[tuple[Fuel, Scope], Expression]:
    """Energy burnt = energy needed, in each scope, and each fuel's <= its max_share of all."""
    first, *others = fuels_of(year.case, ship_class)
    fuels = [fuel for fuel in (first, *others) if fuel.max_share]
    if fuels == [first]:
        return {(first, scope): tonnes for scope, tonnes in needed.items()}
    burnt = {
        (fuel, scope): year.column(Label("burn", cohort, (ship_class, fuel.name, scope)))
        for fuel in fuels
        for scope in needed
    }
    energy = {(fuel, scope): fuel.energy / first.energy * tonnes for (fuel, scope), tonnes in burnt.items()}
    for scope, tonnes in needed.items():
        year.row(Label("energy", cohort, (ship_class, scope)), sum(energy[f, scope] for f in fuels) == tonnes)
    for fuel in (fuel for fuel in fuels if fuel.max_share < 1 and needed):
        own = sum(energy[fuel, scope] for scope in needed)
        year.row(
            Label("max_share", cohort, (ship_class, fuel.name)), own <= fuel.max_share * sum(energy.values())
        )
    return burnt
