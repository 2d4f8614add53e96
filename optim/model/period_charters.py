"""The rows for period charters. Their hire is booked when they are signed."""

from optim.model.block import Expression
from optim.model.contracts import offer_contracts
from optim.model.year import Year
from scenarios.case.terms import Terms
from scenarios.core.state import Cohort
from scenarios.features.catalogue import ShipClass
from scenarios.features.feature import Label
from scenarios.features.period_charters import IN, OUT, cover_limits, fixed_after, in_force, longest_contracts


def write(year: Year) -> None:
    """Ships on contract in a later year = those that were already + those fixed now for that long."""
    now, longest = year.calendar_year, longest_contracts(year.case)
    for (action, name), years in longest.items():
        for when in range(now, now + years + 1):
            year.inherit(in_force(action, name, when))
    if year.decides:
        offer_contracts(year, IN)
        offer_contracts(year, OUT)
        year.limits_on_deals.append(cover_limits)
        for (action, name), years in longest.items():
            for when in range(now + 1, now + years + 2):
                year.pass_on(in_force(action, name, when), fixed_after(year, action, name, when))
    for ship_class in year.case.classes if year.sails else ():
        relet = employ_ships_in(year, ship_class) if (IN.name, ship_class.name) in longest else 0
        if (OUT.name, ship_class.name) in longest:
            cover_contracts_out(year, ship_class, relet)


def employ_ships_in(year: Year, ship_class: ShipClass) -> Expression:
    """Ships at hand to sail or idle + let on, spot or for a period = ships in. Returns the last kind."""
    name = ship_class.name
    ships = year.had(in_force(IN.name, name, year.calendar_year))
    year.at_hand[name] = year.column(Label("at_hand", detail=name))
    spot = relet = 0
    if ship_class.max_charter_out:
        spot = year.column(Label("relet_spot", detail=name))
        year.let_out.append((Cohort(name, year.calendar_year), spot))
        year.book("relet", year.money(Terms.charter_out_rate, ship_class) * spot)
        year.book("chartered_out", spot)
    if (OUT.name, name) in longest_contracts(year.case):
        relet = year.column(Label("relet_period", detail=name))
    year.row(Label("period in", detail=name), year.at_hand[name] + spot + relet == ships)
    year.book("period_in", ships)
    return relet


def cover_contracts_out(year: Year, ship_class: ShipClass, relet: Expression) -> None:
    """Contracts out = own ships on them + ships let on. An own ship earns less for its age."""
    promised = year.had(in_force(OUT.name, ship_class.name, year.calendar_year))
    own = [cohort for cohort in year.ships if cohort.ship_class == ship_class.name]
    for cohort in own:
        year.away[cohort] = year.column(Label("away", cohort))
        year.book("period_age_discount", -year.money(Terms.age_discount, cohort) * year.away[cohort])
    uncovered = promised - relet - sum(year.away[cohort] for cohort in own)
    year.row(Label("cover", detail=(ship_class.name, year.calendar_year)), uncovered == 0)
    year.book("period_out", promised)
