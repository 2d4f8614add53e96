"""The rows for the fuel that each cohort burns, in thousands of tonnes, and what it costs."""

from collections import defaultdict
from dataclasses import replace

import pyomo.core as pyo

from optim.model.year import Rounds, Year
from scenarios.case.emissions import has_emission_rules
from scenarios.case.terms import Terms
from scenarios.core.state import Cohort
from scenarios.features.feature import THOUSAND, Label
from scenarios.features.fuels import Burn, fuels_of

BURNT, MILES = "burnt", "miles"
"""The kinds of reading from which a solution's burns are put together."""


def write(year: Year) -> None:
    sailed = defaultdict(list)
    for rounds in year.rounds:
        sailed[rounds.ship_class.name, rounds.cohort].append(rounds)
    year.burns = [blend(year, needs_of(year, *whose, rounds)) for whose, rounds in sailed.items()]
    pay_for_fuel(year)
    for burn in year.burns if has_emission_rules(year.case) else ():
        year.readings[Label(MILES, burn.cohort, burn.ship_class)] = THOUSAND * burn.miles
        for what, tonnes in burn.tonnes.items():
            year.readings[Label(BURNT, burn.cohort, (burn.ship_class, what))] = THOUSAND * tonnes


def needs_of(year: Year, ship_class: str, cohort: Cohort | None, rounds: list[Rounds]) -> Burn:
    """All in the class's first fuel. Its miles are in thousands too."""
    first, needs = fuels_of(year.case, ship_class)[0], defaultdict(list)
    for each in rounds:
        for scope, tonnes in each.by_scope.items():
            needs[first, scope].append(tonnes / THOUSAND * each.count)
    miles = pyo.quicksum(each.loop.miles / THOUSAND * each.count for each in rounds)
    return Burn(ship_class, cohort, {what: pyo.quicksum(parts) for what, parts in needs.items()}, miles)


def blend(year: Year, needs: Burn) -> Burn:
    """Energy burnt = energy needed, in each scope, and each fuel's <= its max_share of all."""
    first, *others = fuels_of(year.case, needs.ship_class)
    fuels, scopes = [fuel for fuel in (first, *others) if fuel.max_share], [s for _, s in needs.tonnes]
    if fuels == [first] or not scopes:
        return needs
    burnt = {(f, s): year.column(needs.label("burn", f.name, s)) for f in fuels for s in scopes}
    energy = {(fuel, scope): fuel.energy / first.energy * tonnes for (fuel, scope), tonnes in burnt.items()}
    for (_, scope), tonnes in needs.tonnes.items():
        year.row(needs.label("energy", scope), sum(energy[fuel, scope] for fuel in fuels) == tonnes)
    for fuel in (fuel for fuel in fuels if fuel.max_share < 1):
        own = sum(energy[fuel, scope] for scope in scopes)
        year.row(needs.label("max_share", fuel.name), own <= fuel.max_share * sum(energy.values()))
    return replace(needs, tonnes=burnt)


def pay_for_fuel(year: Year) -> None:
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
