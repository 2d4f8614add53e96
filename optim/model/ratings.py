"""The ships that cannot keep the CII rating asked for, however they sail."""

from collections import defaultdict
from collections.abc import Iterable, Iterator

from optim.model.loops import loops, speeds
from scenarios.case.schema import Case
from scenarios.case.ships import cohort_words
from scenarios.case.terms import Terms
from scenarios.core.state import Cohort
from scenarios.features.fleet import is_last_year
from scenarios.features.fuels import filled_in_turn, fuels_of
from scenarios.features.voyages import fuel_needs
from scenarios.tables.spelling import listed


def least_co2(case: Case, ship_class: str, needed: float) -> float:
    """On the cleanest blend, for these tonnes of the class's first fuel."""
    fuels = fuels_of(case, ship_class)
    blend = filled_in_turn(sorted(fuels, key=lambda fuel: fuel.co2 / fuel.energy))
    return needed * sum(share * fuel.co2 * fuels[0].energy / fuel.energy for fuel, share in blend.items())


def _least_fuel_a_mile(case: Case, cohort: Cohort, year: int) -> float:
    """On the best loop and at the best speed, or 0 if it may sail none."""
    ship_class = case.class_named[cohort.ship_class]
    return min(
        (
            sum(fuel_needs(loop.mileage, ship_class, knots, year - cohort.built).values()) / loop.miles
            for loop in loops(case)
            if all(trade.admits(ship_class.name) for trade in loop.trades)
            for knots in speeds(ship_class, case.settings.speed_points)
        ),
        default=0.0,
    )


def barred_ships(case: Case, cohorts: Iterable[Cohort], years: range) -> Iterator[str]:
    """A sentence, if some of these cohorts are barred from sailing in some of these years."""
    barred = defaultdict(list)
    for cohort in sorted(cohorts) if case.settings.emissions.cii_rating else ():
        afloat = (y for y in years if cohort.built <= y and not is_last_year(case, y - 1, cohort))
        if year := next((year for year in afloat if _is_barred(case, cohort, year)), None):
            barred[year].append(cohort_words(case, cohort))
    if barred:
        when = "; ".join(f"in {year}, {listed(ships, 6)}" for year, ships in sorted(barred.items()))
        yield (
            f"Some ships cannot keep a CII rating of {case.settings.emissions.cii_rating} on any loop, speed "
            f"or fuel, and may then not sail as they are: first {when}. They can still be retrofitted, sold, "
            "chartered out or laid up."
        )


def _is_barred(case: Case, cohort: Cohort, year: int) -> bool:
    allowed = Terms(case, year, {}).co2_allowed_a_mile(cohort.ship_class)
    return (
        allowed is not None
        and least_co2(case, cohort.ship_class, _least_fuel_a_mile(case, cohort, year)) > allowed
    )
