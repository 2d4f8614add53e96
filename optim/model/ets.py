"""The cost of EU allowances."""

import pyomo.core as pyo

from optim.model.year import Year
from scenarios.case.terms import Terms
from scenarios.features.ets import allowances
from scenarios.features.feature import THOUSAND


def write(year: Year) -> None:
    if year.case.settings.emissions.ets_price:
        needed = pyo.quicksum(
            allowances(fuel, scope) * tonnes
            for burn in year.burns
            for (fuel, scope), tonnes in burn.tonnes.items()
            if scope
        )
        year.book("ets", year.symbol(Terms.allowance_price, unit=-THOUSAND) * needed)
