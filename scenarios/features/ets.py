"""The EU's emissions trading: which places are in it, and what an allowance costs."""

from collections.abc import Iterable, Iterator
from difflib import get_close_matches
from typing import Annotated, Any

from pydantic import BeforeValidator

from scenarios.core.errors import Loss
from scenarios.core.records import Amount, CalendarYear, Record, Share, unit
from scenarios.core.regulations import by_year, in_force, regulations
from scenarios.core.scope import Scope
from scenarios.features.feature import Feature
from scenarios.features.fuels import Fuel, FuelTerms
from scenarios.features.reading import Reading
from scenarios.tables.names import Names
from scenarios.tables.settings import Document
from scenarios.tables.source import Source
from scenarios.tables.spelling import fold, quoted

_A_SLIP = 0.8


def _from_one_cell(places: Any) -> Any:
    return [*filter(None, map(str.strip, places.split("|")))] if isinstance(places, str) else places


Places = Annotated[tuple[str, ...], BeforeValidator(_from_one_cell)]


class EtsKeys(Record):
    """A deployment instance has these too."""

    eu_places: Places = unit("", "The places in the EU and EEA.", ())
    ets_price: Amount = unit("$/tonne CO2e", "Price of an EU allowance.", 0.0)


class PhaseInKeys(Record):
    ets_phase_in: dict[CalendarYear, Share] = unit(
        "share", "Of emissions, from a year on, beside the law's.", {}
    )


class EtsTerms(FuelTerms):
    def allowance_price(self) -> float:
        """For a tonne emitted in full scope this year."""
        keys = self.case.settings.emissions
        phase_in = in_force(by_year(regulations()["ets"]["phase_in"]) | keys.ets_phase_in, self.year)
        return float(keys.ets_price * self.multiplier("ets_price") * (phase_in or 0.0))

    def burning_costs(self, fuel: Fuel, scope: Scope) -> dict[str, float]:
        """For a tonne, by account."""
        ets = self.allowance_price() * allowances(fuel, scope) if scope else 0.0
        return {"fuel": self.fuel_price(fuel), "carbon": self.carbon_cost(fuel), "ets": ets}


def allowances(fuel: Fuel, scope: Scope) -> float:
    """For a tonne burnt."""
    return scope * fuel.ets


def known_eu_places(
    source: Source, document: Document, listed: Iterable[str], places: Names
) -> tuple[str, ...]:
    """In the spelling of the tables. A standing list may name other ports, but a slip would lose a cost."""
    found = {name: places.find(name) for name in listed}
    others = {fold(place): place for place in places if place not in found.values()}
    for name in (name for name, place in found.items() if place is None):
        key, message = ("emissions", "eu_places"), f"No trade or distance names {quoted(name)}."
        if meant := get_close_matches(fold(name), others, 1, _A_SLIP):
            source.faults.append(document.fault(key, message, f"Did you mean '{others[meant[0]]}'?"))
        else:
            source.note(Loss(document.fault(key, message, f"It has no effect. {places.suggest(name)}")))
    return tuple(dict.fromkeys(place or name for name, place in found.items()))


def _check(reading: Reading) -> None:
    tables = [reading.tables[name] for name in ("trades", "distances")]
    if reading.settings and reading.settings.emissions.eu_places and all(each.complete for each in tables):
        places = Names(
            end for each in tables for leg in each.records for end in (leg.origin, leg.destination)
        )
        listed = reading.settings.emissions.eu_places
        reading.set_emissions(eu_places=known_eu_places(reading.source, reading.document, listed, places))


def _doubts(terms: EtsTerms) -> Iterator[str]:
    keys = terms.case.settings.emissions
    if keys.ets_price and not keys.eu_places:
        yield "emissions.ets_price is set, but emissions.eu_places lists no place, so no allowance is needed."


FEATURE = Feature(
    name="ets",
    accounts=("ets",),
    itemised={"ets": "EU allowances"},
    multipliers=("ets_price",),
    check=_check,
    doubts=_doubts,
)
