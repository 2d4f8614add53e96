"""The columns of contracts. Their cash is booked when they are signed, under the years that it waits."""

import pyomo.core as pyo

from optim.model.year import Year
from scenarios.case.terms import Terms
from scenarios.core.state import Decision
from scenarios.features.feature import ContractAction, label_of, offer_label


def offer_contracts(year: Year, action: ContractAction) -> None:
    """A whole number of ships for each of this year's offers."""
    for offer in action.offers(year.case, year.calendar_year):
        year.contract_deals[label_of(offer)] = ships = year.column(label_of(offer), pyo.NonNegativeIntegers)
        year.row(offer_label(offer), ships <= year.symbol(_most_ships, offer))
        year.book(action.count, ships)
        for when in sorted({due.year for due in year.usual_terms.dues(offer)}):
            figure = action.figures(year.case)[when - year.calendar_year]
            year.book(figure, year.money(_paid_out, offer, when) * ships)


def _most_ships(terms: Terms, offer: Decision) -> float:
    return terms.overrides.get(offer_label(offer), offer.count)


def _paid_out(terms: Terms, offer: Decision, when: int) -> float:
    return -sum(due.amount for due in terms.dues(offer) if due.year == when)
