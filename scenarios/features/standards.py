"""Limits on the fuel's well-to-wake intensity, such as FuelEU, with the fleet's balance pooled."""

from collections import defaultdict
from collections.abc import Iterable, Iterator
from dataclasses import replace
from functools import reduce
from itertools import product
from typing import Any, Literal

import numpy as np
from pydantic import model_validator

from scenarios.core.records import Amount, CalendarYear, Name, Record, unit
from scenarios.core.regulations import by_year, in_force, regulations
from scenarios.core.scope import FULL, HALF, Scope
from scenarios.features.feature import Feature, Quantity
from scenarios.features.fuels import Burn, Fuel, FuelTerms, fuels_in_use, fuels_of
from scenarios.features.reading import Reading
from scenarios.tables.names import Names
from scenarios.tables.spelling import fold, quoted

KILOGRAMS_A_TONNE = 1000
"""A GJ at 1 g a MJ is a kilogram."""
_YEARS_AHEAD, _LOWEST_TARGET, _FAR_ABOVE = 30, 2, 2


class Standard(Record):
    """`[[emissions.standards]]`. Its `targets` may be given as the name of `built_in` ones."""

    name: Name = unit("", "Name of the standard.")
    scope: Literal["eu", "world"] = unit("", "eu or world.")
    targets: dict[CalendarYear, float] = unit(
        "g CO2e/MJ", "By year, each holding until the next; or fueleu, imo-base or imo-direct.", {}
    )
    built_in: str | None = unit("", "Built-in targets, which `targets` then adds to or replaces.", None)
    deficit_price: Amount = unit("$/tonne CO2e", "Paid for a deficit.")
    surplus_price: Amount = unit("$/tonne CO2e", "Earned by a surplus; at most deficit_price.", 0.0)

    @model_validator(mode="before")
    @classmethod
    def _as_written(cls, values: Any) -> Any:
        if isinstance(values, dict) and isinstance(values.get("targets"), str):
            values = values | {"targets": {}, "built_in": values["targets"]}
        if isinstance(values, dict) and isinstance(values.get("scope"), str):
            values = values | {"scope": values["scope"].casefold()}
        return values

    @property
    def all_targets(self) -> dict[int, float]:
        known = regulations()["targets"].get(self.built_in, {"cuts": {}})
        return {
            year: known["reference"] * (1 - cut) for year, cut in by_year(known["cuts"]).items()
        } | self.targets

    @property
    def key(self) -> str:
        """Names its multiplier, and its cost in a simulation's yearly table."""
        return f"standard:{self.name}"

    def share(self, scope: Scope) -> float:
        """Of the energy burnt in this scope, what counts."""
        return FULL if self.scope == "world" else scope


class StandardKeys(Record):
    standards: tuple[Standard, ...] = ()


class StandardTerms(FuelTerms):
    def target(self, standard: Standard) -> float | None:
        """None before its first year."""
        return in_force(standard.all_targets, self.year)

    def deficit_price(self, standard: Standard) -> float:
        return standard.deficit_price * self.multiplier(standard.key)

    def surplus_price(self, standard: Standard) -> float:
        return standard.surplus_price * self.multiplier(standard.key)

    def standards(self) -> list[Standard]:
        """Those that have a target this year."""
        return [each for each in self.case.settings.emissions.standards if self.target(each) is not None]

    def surplus(self, standard: Standard, energy: Quantity, emitted: Quantity) -> Quantity:
        """The tonnes that this energy may emit, less those that it does."""
        return (self.target(standard) or 0.0) / KILOGRAMS_A_TONNE * energy - emitted

    def surplus_of_tonne(self, standard: Standard, fuel: Fuel) -> float:
        return float(self.surplus(standard, fuel.energy, _emitted(fuel, fuel.energy)))

    def balance(self, standard: Standard, burns: Iterable[Burn]) -> tuple[Quantity, Quantity]:
        """The GJ that count, and the tonnes of surplus. Each burn counts its cleanest fuel first."""
        energy = emitted = 0.0
        for burn in burns:
            counted, fillings = count_towards(standard, burn)
            energy, emitted = energy + counted, emitted + reduce(np.maximum, fillings)
        return energy, self.surplus(standard, energy, emitted)

    def standard_price(self, standard: Standard, balance: float) -> float:
        return self.deficit_price(standard) if balance < 0 else self.surplus_price(standard)

    def standard_cost(self, standard: Standard, balance: float) -> float:
        return 0.0 - float(balance) * self.standard_price(standard, balance)


def _emitted(fuel: Fuel, energy: Quantity) -> Quantity:
    return fuel.intensity / KILOGRAMS_A_TONNE * energy


def count_towards(standard: Standard, burn: Burn) -> tuple[Quantity, list[Quantity]]:
    """The energy that counts, and linear sums of which the largest is the least that it can have emitted.

    Where half a leg counts, the cleanest fuel fills the counted energy first. Each sum supposes that one fuel
    is the last to go in: all counts as that one, less what the cleaner ones save.
    """
    counted, eligible = 0.0, defaultdict[Fuel, Quantity](float)
    for (fuel, scope), tonnes in burn.tonnes.items():
        if share := standard.share(scope):
            counted, eligible[fuel] = (
                counted + share * fuel.energy * tonnes,
                eligible[fuel] + fuel.energy * tonnes,
            )
    if not any(standard.share(scope) == HALF for _, scope in burn.tonnes):
        return counted, [sum(_emitted(fuel, energy) for fuel, energy in eligible.items())]
    return counted, [
        _emitted(last, counted)
        - sum(
            (last.intensity - fuel.intensity) / KILOGRAMS_A_TONNE * energy
            for fuel, energy in eligible.items()
            if fuel.intensity < last.intensity
        )
        for last in eligible
    ]


def attained_intensity(target: float, energy: float, balance: float) -> float | None:
    """In g CO2e a MJ. None where no energy counts."""
    return target - KILOGRAMS_A_TONNE * balance / energy if energy > 0 else None


def fueleu_penalty(intensity: float) -> float:
    """Euros for a tonne of deficit, in a first year of deficit at this attained intensity."""
    penalty = regulations()["penalty"]
    return float(penalty["euros"] * KILOGRAMS_A_TONNE / (intensity * penalty["energy"]))


def _check(reading: Reading) -> None:
    standards = reading.settings.emissions.standards if reading.settings else ()
    built_in, checked, fuels = Names(regulations()["targets"]), list[Standard](), reading.tables["fuels"]
    for number, each in enumerate(standards, 1):
        key = ("emissions", "standards", str(number))
        if fold(each.name) in (fold(earlier.name) for earlier in checked):
            reading.fault((*key, "name"), f"{quoted(each.name)} is listed twice.", "Rename one.")
        if each.surplus_price > each.deficit_price:
            message = f"It is {each.surplus_price:g}, above the deficit_price of {each.deficit_price:g}."
            reading.fault(
                (*key, "surplus_price"), message, "No one pays more for a surplus than a deficit costs."
            )
        if each.built_in is not None and not built_in.find(each.built_in):
            message = f"There are no built-in targets {quoted(each.built_in)}."
            reading.fault((*key, "targets"), message, built_in.suggest(each.built_in))
        elif not (each.built_in or each.targets):
            remedy = f"Write {{2028 = 89.6, 2030 = 85.8}}, or one of {', '.join(built_in)}."
            reading.fault((*key, "targets"), "A value is needed here.", remedy)
        checked.append(each.model_copy(update={"built_in": built_in.find(each.built_in or "")}))
    if standards and fuels.complete and not fuels.records:
        remedy = "Add a fuels table. A built-in fuel, such as VLSFO, needs only its price."
        reading.fault(("emissions", "standards"), "A standard needs each fuel's intensity.", remedy)
    if standards:
        reading.set_emissions(standards=tuple(checked))


def _credits_above_price(terms: StandardTerms) -> Iterator[str]:
    case, settings = terms.case, terms.case.settings
    if not any(each.surplus_price for each in settings.emissions.standards):
        return
    today = settings.market.multipliers(settings.market.status)
    markets = {f" under '{each.name}'": each.applied_to(today) for each in settings.regimes} or {"": today}
    years = range(terms.year + 1, terms.year + _YEARS_AHEAD + 1)
    for fuel in fuels_in_use(case):
        for year, (where, multipliers) in product(years, markets.items()):
            then = replace(terms, year=year, multipliers=multipliers)
            credits = sum(then.surplus_price(s) * then.surplus_of_tonne(s, fuel) for s in then.standards())
            if credits > then.fuel_price(fuel):
                yield (
                    f"In {year}{where}, a tonne of {fuel.name} earns ${credits:,.0f} of credits and costs "
                    f"${then.fuel_price(fuel):,.0f}. Plans will sail fast, or for nothing, to burn it. "
                    "Lower surplus_price, or check the fuel's price."
                )
                break


def _caveats(case: Any) -> Iterator[str]:
    names = defaultdict(list)
    for each in case.settings.emissions.standards:
        if each.built_in and (doubt := regulations()["targets"][each.built_in].get("unconfirmed")):
            names[doubt].append(f"'{each.name}'")
    for doubt, standards in names.items():
        yield f"The targets of {' and '.join(standards)} are those of a draft. {doubt}"


def _doubts(terms: StandardTerms) -> Iterator[str]:
    case = terms.case
    for each in case.settings.emissions.standards:
        if each.scope == "eu" and not case.settings.emissions.eu_places:
            yield f"The standard '{each.name}' has the scope eu, but emissions.eu_places lists no place."
        if each.targets and max(each.targets.values()) < _LOWEST_TARGET:
            yield f"The targets of '{each.name}' are near 0. They must be in g CO2e a MJ, and not cuts."
        dirtiest = max(fuels_of(case, ship_class.name)[0].intensity for ship_class in case.classes)
        if (
            each.built_in == "fueleu"
            and dirtiest > 0
            and each.deficit_price > _FAR_ABOVE * fueleu_penalty(dirtiest)
        ):
            yield (
                f"The deficit_price of '{each.name}' is {each.deficit_price:,.0f}. It is for a tonne of "
                f"CO2e, for which FuelEU's penalty is EUR {fueleu_penalty(dirtiest):,.0f} on this fuel."
            )


FEATURE = Feature(
    name="standards",
    accounts=("standards",),
    itemised={"standards": "fuel standards"},
    own_multipliers=lambda case: (each.key for each in case.settings.emissions.standards),
    check=_check,
    warnings=_credits_above_price,
    caveats=_caveats,
    doubts=_doubts,
)
