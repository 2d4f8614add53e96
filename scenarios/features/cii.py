"""The IMO's carbon intensity indicator: what a ship attains, its rating, and the worst that is allowed."""

from collections.abc import Iterator
from dataclasses import replace
from itertools import pairwise
from typing import Any, Literal, NamedTuple

from pydantic import field_validator

from scenarios.core.lines import on_line
from scenarios.core.records import Amount, CalendarYear, Positive, Record, Share, unit
from scenarios.core.regulations import by_year, regulations
from scenarios.features.feature import BaseTerms, Feature, Quantity
from scenarios.features.reading import Reading
from scenarios.tables.names import Names
from scenarios.tables.spelling import listed, quoted, words

RATINGS = "ABCDE"
GRAMS_A_TONNE = 1e6
_ON_THE_BOUNDARY = 1e-6
"""A plan keeps a limit to within the solver's tolerance."""
_SMALLEST = 5_000
_TRADE_WORDS = {
    **dict.fromkeys(("car", "pcc", "pctc"), "vehicle carrier"),
    **dict.fromkeys(("oil", "crude", "product", "chemical"), "tanker"),
    **{"bulker": "bulk carrier", "ore": "bulk carrier", "lpg": "gas carrier", "reefer": "refrigerated cargo"},
}


class ShipTypeFigures(Record):
    """`[emissions.ship_types.NAME]`: in place of a built-in type's figures, or all four for a new type."""

    size: Literal["dwt", "gt"] | None = unit("", "dwt or gt.", None)
    a: Positive | None = unit("", "The reference line is a × size^(−c).", None)
    c: Amount | None = unit("", "The reference line's exponent.", None)
    boundaries: tuple[Positive, Positive, Positive, Positive] | None = unit(
        "× required", "Where the ratings A, B, C and D end.", None
    )


class CiiKeys(Record):
    cii_rating: Literal["A", "B", "C", "D"] | None = unit("", "The worst rating that a cohort may get.", None)
    cii_reductions: dict[CalendarYear, Share] = unit("share", "By year, beside the adopted factors.", {})
    ship_types: dict[str, ShipTypeFigures] = unit("", "Other reference lines and boundaries, by type.", {})

    @field_validator("cii_rating", mode="before")
    @classmethod
    def _in_any_case(cls, rating: Any) -> Any:
        return rating.strip().upper() if isinstance(rating, str) else rating


class CiiColumns(Record):
    ship_type: str | None = unit(
        "", "The IMO's type, such as bulk carrier. Empty means no CII.", None, later=True
    )
    dwt: Positive | None = unit("tonnes dwt", "Deadweight, if its type needs that.", None, later=True)
    gt: Positive | None = unit("gt", "Gross tonnage, if its type needs that.", None, later=True)


class Scale(NamedTuple):
    """How one class is rated. `reference` is in grams of CO2 for each mile and unit of `capacity`."""

    capacity: float
    reference: float
    boundaries: tuple[float, ...]
    is_capped: bool = False

    def attained(self, co2: Quantity, miles: Quantity) -> Quantity:
        return GRAMS_A_TONNE * co2 / (self.capacity * miles)


def _line(emissions: CiiKeys, ship_class: CiiColumns) -> dict[str, Any]:
    """The figures for a class's type and size."""
    bands = regulations()["cii"]["ship_types"].get(ship_class.ship_type, [{}])
    own = emissions.ship_types.get(ship_class.ship_type or "", ShipTypeFigures()).model_dump(
        exclude_none=True
    )
    size = getattr(ship_class, (bands[0] | own)["size"]) or 0.0
    return dict([band for band in bands if band.get("least", 0) <= size][-1] | own)


def scale_of(case: Any, name: str) -> Scale | None:
    """None for a class with no CII."""
    ship_class = case.class_named[name]
    if ship_class.ship_type is None:
        return None
    line = _line(case.settings.emissions, ship_class)
    capacity = getattr(ship_class, line["size"])
    size = line.get("fixed", min(capacity, line.get("at_most", capacity)))
    return Scale(capacity, line["a"] * size ** -line["c"], tuple(line["boundaries"]), size != capacity)


def rating_of(attained: float, required: float, boundaries: tuple[float, ...]) -> str:
    """A value on a boundary gets the better one."""
    return RATINGS[sum(attained > required * boundary * (1 + _ON_THE_BOUNDARY) for boundary in boundaries)]


def _reductions(case: Any) -> list[tuple[int, float]]:
    return sorted(
        (by_year(regulations()["cii"]["reductions"]) | case.settings.emissions.cii_reductions).items()
    )


class CiiTerms(BaseTerms):
    def required_cii(self, scale: Scale) -> float:
        return scale.reference * (1 - on_line(_reductions(self.case), self.year))

    def co2_allowed_a_mile(self, ship_class: str) -> float | None:
        """In tonnes. None where there is no limit."""
        scale, rating = scale_of(self.case, ship_class), self.case.settings.emissions.cii_rating
        if scale is None or rating is None:
            return None
        return scale.boundaries[RATINGS.index(rating)] * self.required_cii(scale) / scale.attained(1.0, 1.0)


def _check(reading: Reading) -> None:
    if reading.settings is None:
        return
    types = _checked_types(reading)
    classes, records = reading.tables["classes"], []
    for index, each in enumerate(classes.records):
        known = types.find(each.ship_type.replace(",", " ")) if each.ship_type else None
        records.append(typed := each.model_copy(update={"ship_type": known}) if each.ship_type else each)
        if each.ship_type and not known:
            message = f"There is no ship type {quoted(each.ship_type)}."
            reading.doubt_description(
                classes.fault(index, "ship_type", message, _suggest_type(each.ship_type, types))
            )
        elif known and not getattr(each, size := _line(reading.settings.emissions, typed)["size"]):
            message = f"The CII of a {known} needs its {size}."
            reading.doubt_description(
                classes.fault(index, size, message, "Give it, or leave ship_type empty.")
            )
            records[-1] = each.model_copy(update={"ship_type": None})
    reading.tables["classes"] = replace(classes, records=tuple(records))


def _suggest_type(name: str, types: Names) -> str:
    """By its letters alone, a car carrier is nearest to a gas carrier."""
    meant = next((kind for word, kind in _TRADE_WORDS.items() if word in words(name)), None)
    return f"Did you mean '{meant}'?" if meant else types.suggest(name)


def _checked_types(reading: Reading) -> Names:
    types, given = Names(regulations()["cii"]["ship_types"]), {}
    for name, figures in reading.settings.emissions.ship_types.items():
        key = ("emissions", "ship_types", name)
        if figures.boundaries and list(figures.boundaries) != sorted(figures.boundaries):
            reading.fault((*key, "boundaries"), "They must rise from A to D.", "Put them in order.")
        if types.find(name) or None not in figures.model_dump().values():
            given[types.learn(name)] = figures
        else:
            remedy = f"{types.suggest(name)} A new type needs size, a, c and boundaries."
            reading.fault(key, "There is no such ship type.", remedy)
    if reading.settings.emissions.ship_types:
        reading.set_emissions(ship_types=given)
    return types


def _caveats(case: Any) -> Iterator[str]:
    if capped := [c.name for c in case.classes if (scale := scale_of(case, c.name)) and scale.is_capped]:
        yield (
            f"The reference line of {listed(capped)} is for a capped size, and the attained CII for the real "
            "one. That reading is unconfirmed."
        )


def _unrated(terms: CiiTerms) -> Iterator[str]:
    case = terms.case
    if case.settings.emissions.cii_rating and (free := [c.name for c in case.classes if not c.ship_type]):
        yield f"cii_rating does not hold for {listed(free)}, for want of a ship_type. Plans may favour those."


def _doubts(terms: CiiTerms) -> Iterator[str]:
    for (_, before), (year, after) in pairwise(_reductions(terms.case)):
        if after < before:
            yield (
                f"The CII's reduction factor falls from {before:.1%} to {after:.1%} in {year}. "
                "cii_reductions replaces only the years that it lists: give the later ones too."
            )
            break
    for each in terms.case.classes:
        if (scale := scale_of(terms.case, each.name)) and (each.gt or scale.capacity) < _SMALLEST:
            yield (
                f"{each.name} measures {each.gt or scale.capacity:,.6g}. Is that in thousands? Real ships "
                f"under {_SMALLEST:,} GT are exempt from the emission rules, but here they are not."
            )


FEATURE = Feature(name="cii", check=_check, warnings=_unrated, caveats=_caveats, doubts=_doubts)
