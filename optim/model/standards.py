"""The rows for limits on the fuel's intensity, in thousands of tonnes."""

import pyomo.core as pyo

from optim.model.block import Expression
from optim.model.year import Year
from scenarios.case.terms import Terms
from scenarios.features.feature import THOUSAND, Label
from scenarios.features.fuels import Burn
from scenarios.features.standards import Standard, count_towards


def write(year: Year) -> None:
    """Surplus − deficit = the fleet's balance, for each standard."""
    counted: dict[str, tuple[Expression, Expression]] = {}
    for standard in year.usual_terms.standards() if year.burns else ():
        if standard.scope not in counted:
            energy, emitted = zip(*(count(year, standard, burn) for burn in year.burns), strict=True)
            counted[standard.scope] = pyo.quicksum(energy), pyo.quicksum(emitted)
        surplus, deficit = (year.column(Label(kind, detail=standard.name)) for kind in ("surplus", "deficit"))
        balance = year.usual_terms.surplus(standard, *counted[standard.scope])
        year.row(Label("standard", detail=standard.name), surplus - deficit == balance)
        year.book("standards", year.symbol(Terms.surplus_price, standard, unit=THOUSAND) * surplus)
        year.book("standards", year.symbol(Terms.deficit_price, standard, unit=-THOUSAND) * deficit)


def count(year: Year, standard: Standard, burn: Burn) -> tuple[Expression, Expression]:
    """A cohort's counted energy and emissions.

    Those are the first filling's and an excess, which is >= each other filling's over the first.
    """
    energy, (first, *others) = count_towards(standard, burn)
    if not others:
        return energy, first
    excess = year.column(burn.label("excess"))
    for number, filling in enumerate(others):
        year.row(burn.label("filling", number), filling - first <= excess)
    return energy, first + excess
