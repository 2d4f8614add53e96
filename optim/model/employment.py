"""The rows for what the company's own ships do: sail loops, go on charter, or lie up."""

from optim.model.voyages import sail_loops
from optim.model.year import Year
from scenarios.case.terms import Terms
from scenarios.features.feature import MILLION, Label
from scenarios.features.fleet import market_limits


def write(year: Year) -> None:
    """Ships sailing + chartered out + laid up + away on other duty = ships owned, for each cohort."""
    if not year.sails:
        return
    for cohort, ships in year.ships.items():
        ship_class = year.case.class_named[cohort.ship_class]
        idle, let = year.column(Label("lay_up", cohort)), 0
        if ship_class.max_charter_out:
            let = year.column(Label("let", cohort))
            year.let_out.append((cohort, let))
            year.book("charter_out", year.money(Terms.spot_hire, cohort) * let)
            year.book("chartered_out", let)
        sailing = sail_loops(year, ship_class, cohort)
        year.row(Label("employment", cohort), sailing + let + idle + year.away.get(cohort, 0) == ships)
        year.book("opex", -year.money(Terms.opex, cohort) * ships)
        year.book("layup_saving", ship_class.layup_saving / MILLION * idle)
        year.book("laid_up", idle)
    year.keep(market_limits(year, "max_charter_out", "let", year.let_out))
