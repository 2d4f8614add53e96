"""A cap on the ships of a class that are owned and afloat."""

from collections import Counter
from collections.abc import Iterator, Mapping
from functools import partial
from typing import Annotated, Any

from pydantic import Field

from scenarios.core.records import CaseLike, Record, unit
from scenarios.core.state import Cohort
from scenarios.features.feature import Dealing, Feature, Label, Limit, Opening, Stated, StateKind
from scenarios.features.fleet import is_last_year
from scenarios.features.ship_trading import afloat_next_year

MAX_FLEET, DELIVERIES = "max_fleet", "deliveries"


class CapColumns(Record):
    max_fleet: Annotated[int, Field(ge=0, le=100_000)] | None = unit(
        "ships", "Most owned and afloat in any year from year 1. Empty means no cap.", None, later=True
    )


def caps(case: CaseLike) -> dict[str, Label]:
    """By class. Each is a state that never changes, so that a plan's cuts hold for another cap too."""
    return {c.name: Label(MAX_FLEET, detail=c.name) for c in case.classes if c.max_fleet is not None}


def _opening_cap(today: Opening, label: Label) -> float:
    return today.terms.overrides.get(label, today.terms.case.class_named[label.detail].max_fleet)


def fleet_caps(year: Dealing) -> Iterator[Limit]:
    """Next year's ships afloat <= max_fleet, for each class."""
    when = year.usual_terms.year + 1

    def breach(name: str, ships: float, most: float) -> str:
        return f"would have {ships:g} {name} afloat in {when}, but max_fleet allows {most:g}"

    for name, label in caps(year.usual_terms.case).items():
        stated = Stated(MAX_FLEET, name, is_lasting=True)
        yield Limit(
            label, afloat_next_year(year, name), year.had(label), partial(breach, name), stated=stated
        )


def overfull_deliveries(case: CaseLike, fleet: Mapping[Cohort, int], years: range) -> list[str]:
    """A sentence for each delivery in these years that is above its cap by itself."""
    return [
        f"No plan keeps the max_fleet of {most} for {name} in {built}: {ships} on order will arrive then, "
        "and a ship can be neither sold nor scrapped before it has. Raise max_fleet."
        for (name, built), ships in sorted(fleet.items())
        if built in years and (most := case.class_named[name].max_fleet) is not None and ships > most
    ]


def _warnings(terms: Any) -> Iterator[str]:
    case, year, fleet = terms.case, terms.year, Counter[Cohort]()
    for row in case.fleet:
        fleet[Cohort(row.ship_class, row.built)] += row.count
    last = max((cohort.built for cohort in fleet), default=year)
    yield from overfull_deliveries(case, fleet, range(year + 1, last + 1))
    for name in caps(case):
        most = case.class_named[name].max_fleet
        staying = [c for c in fleet if c.ship_class == name and not is_last_year(case, year, c)]
        afloat, arriving = (sum(fleet[c] for c in staying if c.built <= y) for y in (year, year + 1))
        if arriving - afloat <= most < arriving:
            yield (
                f"With no deal, {arriving} {name} would be afloat in {year + 1}, and max_fleet is {most}, so "
                f"every plan parts with at least {arriving - most} at once. For no cap, leave it empty."
            )


FEATURE = Feature(
    name="fleet_caps",
    limits=(fleet_caps,),
    states=(StateKind(MAX_FLEET, _opening_cap),),
    warnings=_warnings,
)
