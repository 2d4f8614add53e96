"""The rows for loans that are repaid when their ships go."""

import pyomo.core as pyo

from optim.model.contracts import offer_contracts
from optim.model.year import Year
from scenarios.features.feature import label_of
from scenarios.features.loans import REPAY, held, repayment_limits


def write(year: Year) -> None:
    """Next year's loans = this year's − repaid, for each row of the fleet list that still has payments."""
    for offer in REPAY.offers(year.case, year.calendar_year):
        year.inherit(held(offer))
    if year.decides:
        offer_contracts(year, REPAY)
        year.keep(repayment_limits(year))
        for offer in REPAY.offers(year.case, year.calendar_year + 1):
            left = year.had(held(offer)) - year.contract_deals[label_of(offer)]
            year.pass_on(held(offer), left, pyo.NonNegativeReals)
