"""The fuels that ships can burn, at sea and in port, and the price of their carbon."""

import re
from collections.abc import Iterable, Iterator, Mapping
from dataclasses import dataclass, replace
from functools import lru_cache
from typing import Annotated, Any, NamedTuple

from pydantic import Field

from scenarios.core.doubts import fuel_price_doubts
from scenarios.core.errors import Loss, suggest
from scenarios.core.fuel_factors import FACTORS, BuiltInFuel, built_in_fuels
from scenarios.core.records import Amount, Name, Positive, Record, Share, unit
from scenarios.core.scope import Scope
from scenarios.core.state import Cohort
from scenarios.features.feature import THOUSAND, BaseTerms, Feature, Figure, Label, Quantity
from scenarios.features.reading import Reading
from scenarios.tables.names import check_unique, names_in, respell
from scenarios.tables.spelling import fold, listed, quoted

HEAVY_FUEL_OIL_CO2 = 3.114
_ENERGIES, _MOST_CO2, _MOST_INTENSITY = (5, 150), 5, 400


class FuelKeys(Record):
    fuel_price: Amount = unit(
        "$/tonne", "Price of fuel, unless there is a fuels table.", 0.0, needed_with="trades"
    )
    carbon_price: Amount = unit("$/tonne CO2", "Price of emissions, anywhere.", 0.0)


class FuelColumns(Record):
    co2_factor: Amount = unit(
        "tonnes/tonne", "CO2 for each tonne of fuel, unless there is a fuels table.", HEAVY_FUEL_OIL_CO2
    )
    fuels: tuple[str, ...] = unit(
        "", "What it can burn, joined by |. Empty means the table's first.", (), later=True
    )
    port_fuel: Amount = unit("tonnes a day", "Of its first fuel, in port.", 0.0, later=True)


class FuelRow(Record):
    """A row of `fuels.csv`. A fuel with a built-in name may leave its factors empty."""

    name: Name = unit("", "Name of the fuel.", alias="fuel")
    price: Amount = unit("$/tonne", "Its price.")
    energy: Positive | None = unit("GJ/tonne", "Lower heating value.", None, also="LHV|LCV|NCV")
    co2: Amount | None = unit(
        "tonnes CO2/tonne", "CO2 for the CII and carbon_price.", None, also="CF|co2_factor"
    )
    ets: Amount | None = unit("tonnes CO2e/tonne", "What needs EU allowances; co2 if empty.", None)
    intensity: Annotated[float, Field(ge=-1000)] | None = unit(
        "g CO2e/MJ", "Well-to-wake.", None, also="WtW|gCO2e/MJ|GHG intensity"
    )
    max_share: Share = unit("share", "Of a cohort's energy in a year.", 1.0, also="max_blend")

    @property
    def built_in(self) -> BuiltInFuel | None:
        wanted = fold(self.name.replace(",", " "))
        return next((each for each in built_in_fuels().values() if fold(each.name) == wanted), None)

    @property
    def borrowed(self) -> dict[str, float]:
        """The factors that are taken from the built-in fuel. A user's own `co2` stands for `ets` too."""
        empty = [name for name in FACTORS if getattr(self, "co2" if name == "ets" else name) is None]
        built_in = self.built_in
        return {n: built_in.factors[n] for n in empty if getattr(self, n) is None} if built_in else {}


class Fuel(NamedTuple):
    """A row of the fuels table with all its factors, or the one fuel of a case that has no such table."""

    name: str
    price: float
    energy: float
    co2: float
    ets: float
    intensity: float = 0.0
    max_share: float = 1.0


@lru_cache(maxsize=256)
def _completed(row: FuelRow) -> Fuel:
    given: dict[str, Any] = row.model_dump(exclude_none=True) | row.borrowed
    given.setdefault("ets", given["co2"])
    return Fuel(**given)


def fuels_of(case: Any, ship_class: str) -> tuple[Fuel, ...]:
    """A class's consumption is in tonnes of the first."""
    row = case.class_named[ship_class]
    if not case.fuels:
        return (Fuel("fuel", case.settings.fuel_price, 1.0, row.co2_factor, row.co2_factor),)
    named = {each.name: each for each in case.fuels}
    return tuple(_completed(named[name]) for name in row.fuels or (case.fuels[0].name,))


def fuels_in_use(case: Any) -> list[Fuel]:
    """In the order of the table."""
    used = {fuel.name: fuel for each in case.classes for fuel in fuels_of(case, each.name)}
    return [used[row.name] for row in case.fuels if row.name in used]


def filled_in_turn(fuels: Iterable[Fuel]) -> dict[Fuel, float]:
    """The shares of the energy where each fuel takes all that it may of what is left."""
    shares: dict[Fuel, float] = {}
    for fuel in fuels:
        shares[fuel] = min(fuel.max_share, max(1 - sum(shares.values()), 0.0))
    return shares


@dataclass(frozen=True)
class Burn:
    """What some ships of one class burnt in a year, by fuel and scope, and the miles that they sailed.

    Chartered ships have no `cohort`. A single one has its name in `ship`.
    """

    ship_class: str
    cohort: Cohort | None
    tonnes: Mapping[tuple[Fuel, Scope], Quantity]
    miles: Quantity
    ship: str = ""

    def label(self, kind: str, *detail: Any) -> Label:
        """Of one of its columns or rows."""
        return Label(kind, self.cohort, (self.ship or self.ship_class, *detail))

    @property
    def co2(self) -> Quantity:
        return sum(fuel.co2 * tonnes for (fuel, _), tonnes in self.tonnes.items())


class FuelTerms(BaseTerms):
    def fuel_price(self, fuel: Fuel | None = None) -> float:
        """For a tonne, of the case's first fuel unless another is given."""
        priced = fuel or next(iter(self.case.fuels), None)
        if priced is None:
            return float(self.case.settings.fuel_price * self.multiplier("fuel_price"))
        return priced.price * self.multiplier_of("fuel_price", priced.name)

    def carbon_cost(self, fuel: Fuel) -> float:
        """For a tonne burnt."""
        return float(fuel.co2 * self.case.settings.carbon_price * self.multiplier("carbon_price"))


def _check(reading: Reading) -> None:
    source, fuels = reading.source, reading.tables["fuels"]
    check_unique(source, fuels, "name")
    if not fuels.records and fuels.complete:
        return _check_without_table(reading)
    _check_factors(reading)
    if _check_joints(reading) and (names := names_in(fuels)):
        reading.tables["classes"] = respell(source, reading.tables["classes"], "fuels", names, "fuel")
    if fuels.complete:
        _check_blends(reading)
    replaced = ["fuel_price"] * bool(reading.settings and reading.settings.fuel_price)
    replaced += ["co2_factor"] * any(
        c.co2_factor != HEAVY_FUEL_OIL_CO2 for c in reading.tables["classes"].records
    )
    for name in replaced:
        source.note(Loss(f"{fuels.file}: This table replaces {name}, which has no effect."))
    return None


def _check_without_table(reading: Reading) -> None:
    classes = reading.tables["classes"]
    if naming := [index for index, each in enumerate(classes.records) if each.fuels]:
        message, remedy = "There is no fuels table.", "Add one, with the columns fuel and price."
        reading.doubt_description(classes.fault(naming[0], "fuels", message, remedy))
        emptied = (each.model_copy(update={"fuels": ()}) for each in classes.records)
        reading.tables["classes"] = replace(classes, records=tuple(emptied))
    if reading.tables["trades"].records:
        given = reading.settings.model_fields_set if reading.settings else reading.document.values
        if (reading.settings or given) and fold("fuel_price") not in map(fold, given):
            reading.fault(("fuel_price",), "A value is needed here.", "The case has trades to sail.")


def _check_joints(reading: Reading) -> bool:
    """The nearest name to `VLSFO/B30` would drop the second fuel."""
    classes, known = (
        reading.tables["classes"],
        {fold(name) for _, name in reading.tables["fuels"].values("name")},
    )
    for row, names in classes.values("fuels"):
        for name in (name for name in names if fold(name) not in known):
            if len(parts := [part.strip() for part in re.split("[/,+;]", name)]) > 1:
                remedy = f"Join several with |, as in '{'|'.join(parts)}'."
                reading.source.faults.append(
                    classes.fault_at(row, "fuels", f"There is no fuel {quoted(name)}.", remedy)
                )
                return False
    return True


def _check_factors(reading: Reading) -> None:
    fuels = reading.tables["fuels"]
    needed = [
        "energy",
        "co2",
        *["intensity"] * bool(reading.settings and reading.settings.emissions.standards),
    ]
    for index, row in enumerate(fuels.records):
        if lacking := [name for name in needed if getattr(row, name) is None and name not in row.borrowed]:
            message = f"{quoted(row.name)} is not a built-in fuel, so it needs its {listed(lacking)}."
            kinds = [f"'{name}'" for name in built_in_fuels() if fold(row.name) in fold(name)]
            remedy = (
                f"Did you mean one of {listed(kinds)}?" if kinds[1:] else suggest(row.name, built_in_fuels())
            )
            reading.source.faults.append(fuels.fault(index, "name", message, remedy))


def _check_blends(reading: Reading) -> None:
    classes, fuels = reading.tables["classes"], reading.tables["fuels"].records
    shares = {row.name: row.max_share for row in fuels}
    for index, each in enumerate(classes.records):
        own, fault = each.fuels or (fuels[0].name,), None
        if len(set(own)) < len(own):
            fault = "A fuel is listed twice.", "Keep one."
        elif (total := sum(shares.get(name, 1.0) for name in own)) < 1 - 1e-9:
            message = f"{listed(list(own))} can meet only {total:.0%} of the energy that {each.name} needs."
            fault = message, "Add a fuel, or raise a max_share."
        reading.source.faults += [classes.fault(index, "fuels", *fault)] if fault else []


def _caveats(case: Any) -> Iterator[str]:
    used = {fuel.name for fuel in fuels_in_use(case)} if case.fuels else ()
    for row in (row for row in case.fuels if row.name in used and row.borrowed):
        unconfirmed = [name for name in row.built_in.unconfirmed if name in row.borrowed]
        doubt = f"Its {' and '.join(unconfirmed)} {'are' if unconfirmed[1:] else 'is'} unconfirmed." * bool(
            unconfirmed
        )
        if remarks := " ".join(filter(None, (row.built_in.assumes, doubt))):
            yield f"{row.name} has built-in factors. {remarks}"


def _doubts(terms: FuelTerms) -> Iterator[str]:
    case = terms.case
    if case.trades and not case.fuels:
        yield from fuel_price_doubts("fuel_price", case.settings.fuel_price)
    used = {fuel.name: fuel for fuel in fuels_in_use(case)}
    for name in (row.name for row in case.fuels if row.name not in used):
        yield f"No class burns {name}. List it in the fuels column of the classes that can."
    for name, fuel in used.items():
        yield from fuel_price_doubts(f"The price of {name}", fuel.price)
        if not _ENERGIES[0] <= fuel.energy <= _ENERGIES[1]:
            yield f"The energy of {name} is {fuel.energy:,.6g}. It must be in GJ a tonne, which is MJ a kg."
        if max(fuel.co2, fuel.ets) > _MOST_CO2:
            yield f"{name} emits {max(fuel.co2, fuel.ets):,.6g}. co2 and ets must be in tonnes a tonne."
        if fuel.intensity > _MOST_INTENSITY:
            yield f"The intensity of {name} is {fuel.intensity:,.6g}. It must be in g CO2e a MJ."
    for each in (each for each in case.classes if each.port_fuel > each.fuel_per_day and case.trades):
        yield f"{each.name} burns more a day in port than at sea. port_fuel must be in tonnes a day."


FEATURE = Feature(
    name="fuels",
    accounts=("fuel", "carbon"),
    figures=(Figure("fuel_burnt", unit=THOUSAND), Figure("co2", "CO2, 1,000 t", THOUSAND, shown_in=THOUSAND)),
    multipliers=("fuel_price", "carbon_price"),
    own_multipliers=lambda case: (f"fuel_price:{row.name}" for row in case.fuels),
    check=_check,
    caveats=_caveats,
    doubts=_doubts,
)
