"""Turning a ship into one of another class, with its build year."""

from collections import defaultdict
from collections.abc import Collection, Iterator
from functools import lru_cache, partial
from typing import Annotated, Any

from pydantic import Field

from scenarios.core.doubts import CHEAPEST_SHIP, small_figures
from scenarios.core.records import Amount, Name, Record, unit
from scenarios.core.state import Cohort
from scenarios.features.feature import Action, Dealing, Feature, Label, Limit, Stated, stated_limit
from scenarios.features.fleet import FleetTerms, is_last_year
from scenarios.features.reading import Reading
from scenarios.features.ship_trading import Age
from scenarios.tables.names import names_in, respell


class Retrofit(Record):
    """A row of `retrofits.csv`."""

    row_names = (("ship_class", "to_class"), ("ship_class",), ("to_class",))

    ship_class: Name = unit("", "The class that the ship has.", alias="from_class")
    to_class: Name = unit("", "The class that it has from next year on, with the same lifetime.")
    cost: Amount = unit("$ a ship", "Paid at once.")
    max_age: Age | None = unit("years", "The oldest ship, in the year of the decision.", None)
    max_ships: Annotated[int, Field(ge=0, le=100_000)] = unit("ships a year", "Most retrofits.", 0)


def _offers(case: Any, ship_class: str) -> dict[str, Retrofit]:
    """By the class that each leads to."""
    return {row.to_class: row for row in case.retrofits if row.ship_class == ship_class and row.max_ships}


def _price(terms: FleetTerms, cohort: Cohort, to_class: str | None = None) -> float:
    """Without a class to turn it into, the cheapest. One that is not on offer has none."""
    offers = _offers(terms.case, cohort.ship_class).items()
    return min((row.cost for name, row in offers if to_class in (None, name)), default=0.0)


def _why_not(case: Any, year: int, cohort: Cohort, to_class: str | None = None) -> str:
    """Without a class to turn it into, any will do."""
    offers = [row for name, row in _offers(case, cohort.ship_class).items() if to_class in (None, name)]
    if not offers:
        return f"the case offers no retrofit of {cohort.ship_class}{f' to {to_class}' if to_class else ''}"
    if cohort.built > year:
        return "it is still on order"
    if is_last_year(case, year, cohort):
        return "it is at the end of its life"
    if all(row.max_age is not None and year - cohort.built > row.max_age for row in offers):
        return f"it is past the max_age of {max(row.max_age or 0 for row in offers)}"
    return ""


def with_retrofitted(case: Any, cohorts: Collection[Cohort], years: range) -> set[Cohort]:
    """These cohorts, and all that retrofits decided in some of these years could make of them."""
    known, waiting = set(cohorts), list(cohorts) if case.retrofits else []
    while waiting:
        cohort = waiting.pop()
        soonest = max(cohort.built, years.start)
        for name in _offers(case, cohort.ship_class) if soonest in years else ():
            if (made := Cohort(name, cohort.built)) not in known and not _why_not(
                case, soonest, cohort, name
            ):
                known.add(made)
                waiting.append(made)
    return known


@lru_cache(maxsize=16)
def _linked(retrofits: tuple[Retrofit, ...]) -> dict[str, list[str]]:
    linked: dict[str, list[str]] = {}
    for row in (row for row in retrofits if row.max_ships):
        together = sorted({c for end in (row.ship_class, row.to_class) for c in linked.get(end, [end])})
        linked |= dict.fromkeys(together, together)
    return linked


def kin(case: Any, cohort: Cohort) -> list[Cohort]:
    """The cohorts of its build year in all the classes that retrofits link to its own, in one order."""
    if not case.retrofits:
        return [cohort]
    return [
        Cohort(name, cohort.built)
        for name in _linked(case.retrofits).get(cohort.ship_class, [cohort.ship_class])
    ]


def yard_limits(year: Dealing) -> Iterator[Limit]:
    """Ships retrofitted <= max_ships, for each row of the table."""
    ships = defaultdict(list)
    for (old, new), count in year.conversions.items():
        ships[old.ship_class, new.ship_class].append(count)

    def breach(row: Retrofit, count: float, most: float) -> str:
        return f"retrofits {count:g} {row.ship_class} to {row.to_class}, but max_ships allows {most:g}"

    for row in year.usual_terms.case.retrofits:
        if row.max_ships and (counts := ships.get(pair := (row.ship_class, row.to_class))):
            label, stated = (
                Label("max_retrofits", detail=pair),
                Stated(f"max_ships of retrofits to {row.to_class}", row.ship_class),
            )
            yield stated_limit(
                year, label, stated, sum(counts), partial(_most_ships, row), partial(breach, row)
            )


def _most_ships(row: Retrofit, terms: Any) -> float:
    return row.max_ships


def _check(reading: Reading) -> None:
    source, classes = reading.source, reading.tables["classes"]
    retrofits = reading.respell_classes("retrofits")
    if classes.values("name") and (names := names_in(classes)):
        retrofits = reading.tables["retrofits"] = respell(source, retrofits, "to_class", names, "class")
    lifetimes, seen = {each.name: each.lifetime for each in classes.records}, set()
    for index, row in enumerate(retrofits.records):
        before, after = lifetimes.get(row.ship_class), lifetimes.get(row.to_class)
        fault = None
        if row.ship_class == row.to_class:
            fault = "It is the class that the ship has already.", "Add a class for the ship as it will be."
        elif (row.ship_class, row.to_class) in seen:
            fault = f"{row.ship_class} to {row.to_class} is listed twice.", "Keep one."
        elif before and after and before != after:
            message = f"{row.to_class} has a lifetime of {after}, and {row.ship_class} of {before}."
            fault = message, "Give both the same: a retrofit does not change a ship's life."
        source.faults += [retrofits.fault(index, "to_class", *fault)] if fault else []
        seen.add((row.ship_class, row.to_class))


def _sure_profit(terms: Any) -> Iterator[str]:
    case = terms.case
    for row in (row for row in case.retrofits if row.max_ships):
        builds = range(terms.year, terms.year - case.class_named[row.ship_class].lifetime, -1)
        gain, built = max(
            (terms.value(Cohort(row.to_class, built)) - terms.value(cohort), built)
            for built in builds
            if not _why_not(case, terms.year, cohort := Cohort(row.ship_class, built), row.to_class)
        )
        if gain > row.cost + 1:
            yield (
                f"Retrofitting a {row.ship_class} to {row.to_class} adds ${gain:,.0f} to its value at age "
                f"{terms.year - built}, and costs ${row.cost:,.0f}. Plans will retrofit ships for that "
                "alone. Check the two classes' newbuild_price and values."
            )


def _doubts(terms: Any) -> Iterator[str]:
    named = [(f"{row.ship_class} to {row.to_class}", row) for row in terms.case.retrofits]
    yield from small_figures("cost", [(name, row.cost) for name, row in named], CHEAPEST_SHIP / 50)
    for name, row in named:
        old, new = (terms.case.class_named[end] for end in (row.ship_class, row.to_class))
        if not row.max_ships:
            yield f"The retrofit of {name} has no max_ships, so it is never made."
        elif barred := [t.name for t in terms.case.trades if t.admits(old.name) and not t.admits(new.name)]:
            yield f"{barred[0]} admits {old.name}, but not {new.name}. Add that to the trade's classes."


RETROFIT = Action(
    name="retrofit",
    past="retrofitted",
    count="retrofits",
    account="retrofit_payment",
    change=0,
    price=_price,
    why_not=_why_not,
    targets=lambda case, ship_class: tuple(_offers(case, ship_class)),
)
FEATURE = Feature(
    name="retrofits",
    actions=(RETROFIT,),
    limits=(yard_limits,),
    check=_check,
    warnings=_sure_profit,
    doubts=_doubts,
)
