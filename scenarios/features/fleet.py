"""The company's ships: their classes, their cohorts, what they are worth and when their life ends."""

import math
from collections import defaultdict
from collections.abc import Callable, Iterable, Iterator, Mapping
from operator import methodcaller
from typing import Annotated, Any

from pydantic import Field

from scenarios.core.errors import Fault
from scenarios.core.records import Amount, CalendarYear, CaseLike, Name, Positive, Record, Share, unit
from scenarios.core.state import Cohort
from scenarios.features.feature import (
    THOUSAND,
    BaseTerms,
    Dealing,
    Feature,
    Figure,
    Label,
    Limit,
    Quantity,
    Stated,
    StateKind,
    stated_limit,
)
from scenarios.features.reading import Reading
from scenarios.tables.names import check_unique
from scenarios.tables.ship_names import each_ship_once
from scenarios.tables.spelling import listed


class FleetKeys(Record):
    start_year: CalendarYear = unit("year", "Calendar year of year 0.")
    discount_rate: Share = unit("share a year", "Cash in year t is divided by (1 + rate)^t.", 0.0)


class ClassColumns(Record):
    name: Name = unit("", "Name of the class.", alias="class")
    capacity: Positive = unit(
        "cargo units", "Cargo on one voyage, all types together.", 0.0, needed_with="trades"
    )
    cargo_capacity: dict[str, Amount] = unit("cargo units", "Room for one cargo type.", {})
    newbuild_price: Amount = unit("$", "Price of a new ship.")
    lifetime: Annotated[int, Field(ge=1, le=200)] = unit("years", "Age of a ship's last year.")
    scrap_value: Amount = unit("$", "Income from scrapping.", 0.0)

    def capacity_for(self, cargo: str) -> float:
        return self.cargo_capacity.get(cargo, self.capacity)


class CohortColumns(Record):
    row_names = (("ship_class", "built"), ("ship",), ("imo",), ("ship_class",))

    ship_class: Name = unit("", "A class in the classes table.", alias="class")
    built: CalendarYear = unit("year", "Build year. A future year means on order and paid for.")
    count: Annotated[int, Field(ge=0, le=100_000)] = unit(
        "ships", "0 lists a cohort for sale without owning it.", 1
    )
    ship: str | None = unit("", "Name of the ship, where a row is one ship.", None)
    imo: str | None = unit("", "IMO number, which tells ships of one name apart.", None, code=True)


class FleetTerms(BaseTerms):
    def scrap_income(self, ship_class: Any) -> float:
        return ship_class.scrap_value * self.multiplier("scrap_price")

    def curve(self, ship_class: Any, age: int) -> float:
        """The value by age before the market moves it: written down in a straight line."""
        return ship_class.newbuild_price * (1 - age / ship_class.lifetime)

    def value_afloat(self, ship_class: Any, age: int) -> float:
        return self.curve(ship_class, age) * self.multiplier_of("secondhand_price", ship_class.name)

    def value(self, cohort: Cohort) -> float:
        """A ship's second-hand value: never below scrap, and just that at the end of its life."""
        ship_class, age = self.case.class_named[cohort.ship_class], max(self.year - cohort.built, 0)
        afloat = self.value_afloat(ship_class, age) if age < ship_class.lifetime else 0.0
        return max(afloat, self.scrap_income(ship_class))

    def fleet_value(self, fleet: Mapping[Cohort, int]) -> float:
        return sum(count * self.value(cohort) for cohort, count in fleet.items())

    def limit(self, name: str, ship_class: Any = None) -> float:
        """One of the `max_…` limits, for a class or else for the whole fleet."""
        base = getattr(ship_class or self.case.settings.fleet_limits, name)
        return math.inf if base is None else float(base * self.multiplier(name))


def discount(settings: FleetKeys, years: float) -> float:
    return float((1 + settings.discount_rate) ** -years)


def present_value(settings: FleetKeys, payments: Iterable[float], first_wait: int = 0) -> float:
    """Today's value of yearly payments, of which the first is `first_wait` years away."""
    return sum(payment * discount(settings, wait) for wait, payment in enumerate(payments, first_wait))


def is_last_year(case: CaseLike, year: int, cohort: Cohort) -> bool:
    return year - cohort.built >= case.class_named[cohort.ship_class].lifetime


def market_limits(
    year: Dealing, name: str, verb: str, ships: list[tuple[Cohort, Quantity]]
) -> Iterator[Limit]:
    """Ships dealt in <= the market's limit `name`, for each class and for the whole fleet."""
    by_class = defaultdict(list)
    for cohort, count in ships:
        by_class[cohort.ship_class].append(count)

    def breach(what: str, whose: str) -> Callable[[float, float], str]:
        return lambda count, most: f"{verb}s {count:g} {what}, but {whose}{name} allows {most:g}"

    for class_name, counts in by_class.items():
        most = methodcaller("limit", name, year.usual_terms.case.class_named[class_name])
        label, stated = Label(name, detail=class_name), Stated(name, class_name)
        yield stated_limit(year, label, stated, sum(counts), most, breach(class_name, ""))
    if ships and math.isfinite(year.usual_terms.limit(name)):
        total, stated = sum(count for _, count in ships), Stated(f"fleet_limits.{name}")
        words = breach("ships", "the fleet's ")
        yield stated_limit(year, Label(name), stated, total, methodcaller("limit", name), words)


def _check(reading: Reading) -> None:
    source, classes = reading.source, reading.tables["classes"]
    check_unique(source, classes, "name")
    if classes.complete and not classes.records:
        source.faults.append(Fault("The table has no rows.", "Add at least one.", classes.file))
    fleet = reading.respell_classes("fleet")
    if fleet.complete and not fleet.records:
        source.note(f"{fleet.file}: There are no rows, so the company starts without ships.")
    reading.tables["fleet"] = each_ship_once(source, fleet)


def _past_lifetime(terms: FleetTerms) -> Iterator[str]:
    case, year = terms.case, terms.year
    too_old = [
        f"{row.ship or f'{row.count} × {row.ship_class}'} (built {row.built}, lifetime {lifetime})"
        for row in case.fleet
        if row.count and year - row.built > (lifetime := case.class_named[row.ship_class].lifetime)
    ]
    if too_old:
        yield (
            f"Some ships are past their lifetime in {year}, and every plan scraps them at once: "
            f"{listed(too_old, 5)}. To keep them, raise their class's lifetime."
        )


def _class_afloat(label: Label, year: int) -> str | None:
    return label.cohort.ship_class if label.cohort and label.cohort.built <= year else None


FEATURE = Feature(
    name="fleet",
    figures=(Figure("capacity", "Capacity owned", THOUSAND, shown_in=1),),
    states=(
        StateKind(
            "ships",
            lambda today, label: today.state.fleet.get(label.cohort, 0),  # type: ignore[arg-type]
            counts_as=_class_afloat,
        ),
    ),
    multipliers=("secondhand_price", "scrap_price"),
    by_class=("secondhand_price",),
    check=_check,
    warnings=_past_lifetime,
)
