"""The rows for what the company's own ships do: sail loops, go on charter, or lie up."""

from optim.model.voyages import sail_loops
from optim.model.year import Year
from scenarios.case.terms import Terms
from scenarios.features.feature import MILLION, Label
from scenarios.features.fleet import market_limits


def write(year: Year) -> None:
    """Ships sailing + chartered out + laid up = ships owned, for each cohort."""
    if not year.sails:
        return
    let_out = {}
    for cohort, ships in year.ships.items():
        ship_class = year.case.class_named[cohort.ship_class]
        idle = year.column(Label("lay_up", cohort))
        if ship_class.max_charter_out:
            let_out[cohort] = year.column(Label("charter_out", cohort))
            year.book("charter_out", year.money(Terms.charter_out_rate, ship_class) * let_out[cohort])
            year.book("chartered_out", let_out[cohort])
        sailing = sail_loops(year, ship_class, cohort)
        year.row(Label("employment", cohort), sailing + let_out.get(cohort, 0) + idle == ships)
        year.book("opex", -year.money(Terms.opex, cohort) * ships)
        year.book("layup_saving", ship_class.layup_saving / MILLION * idle)
        year.book("laid_up", idle)
    year.keep(market_limits(year, "max_charter_out", "let", list(let_out.items())))
