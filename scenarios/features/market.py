"""What moves the multipliers: the market's effects, trends over the calendar years, and regimes."""

from collections.abc import Iterator, Mapping
from dataclasses import replace
from typing import Any, TypeVar

from scenarios.core.limits import MAX_ODDS_MISS
from scenarios.core.lines import on_line
from scenarios.core.records import Amount, CalendarYear, Record, unit
from scenarios.features.feature import BaseTerms, Feature
from scenarios.features.reading import Reading
from scenarios.markets.regimes import Regime
from scenarios.tables.names import Names
from scenarios.tables.spelling import fold, listed, quoted

_Value = TypeVar("_Value")
_WILD, _NOTICEABLE = 5, 0.05
_A_FACTOR = "It is a factor: write 1.05 for 5% more."
_QUOTED = ("charter_rate", "secondhand_price", "newbuild_price")


class TrendYear(Record):
    """A row of `trends.csv`, with a column for any multiplier. An empty cell lies on its column's line."""

    row_names = (("year",),)

    year: CalendarYear = unit("year", "Calendar year.")
    multipliers: dict[str, Amount] = unit("×", "A column for each multiplier, headed by its name.", {})


class TrendTerms(BaseTerms):
    def multiplier(self, name: str) -> float:
        """With its trend, which runs in straight lines between its years and is level before and after."""
        level = self.multipliers.get(name, 1.0)
        if not self.case.trends:
            return level
        points = sorted(
            (row.year, row.multipliers[name]) for row in self.case.trends if name in row.multipliers
        )
        return level * on_line(points, self.year) if points else level


def _check(reading: Reading) -> None:
    trends, seen = reading.tables["trends"], set()
    for index, row in enumerate(trends.records):
        if row.year in seen:
            message = f"{row.year} is listed twice."
            reading.source.faults.append(trends.fault(index, "year", message, "Put both in one row."))
        seen.add(row.year)
    if reading.settings is None:
        return
    market, names = reading.settings.market, reading.multipliers
    for name, level in market.levels(market.status).items() if market.relative_to_today else ():
        if level == 0:
            message = f"It is 0 at today's status of {market.status:g}, so no price can be relative to it."
            reading.fault(("market", "effects", name), message, "Raise it, or drop relative_to_today.")
    effects = _respelt(reading, ("market", "effects"), market.effects, names, "multiplier")
    regimes = tuple(_checked_regimes(reading))
    reading.settings = reading.settings.model_copy(
        update={"market": market.model_copy(update={"effects": effects}), "regimes": regimes}
    )


def _checked_regimes(reading: Reading) -> Iterator[Regime]:
    regimes = reading.settings.regimes
    names = Names(regime.name for regime in regimes)
    for number, regime in enumerate(regimes, 1):
        key = ("regimes", str(number))
        if fold(regime.name) in (fold(earlier.name) for earlier in regimes[: number - 1]):
            reading.fault((*key, "name"), f"{quoted(regime.name)} is listed twice.", "Rename one.")
        if regime.next and abs((total := sum(regime.next.values())) - 1) > MAX_ODDS_MISS:
            remedy = f"List the chance that {quoted(regime.name)} stays, too."
            reading.fault((*key, "next"), f"The chances sum to {total:.6g}, not 1.", remedy)
        moved = _respelt(
            reading, (*key, "multipliers"), regime.multipliers, reading.multipliers, "multiplier"
        )
        following = _respelt(reading, (*key, "next"), regime.next, names, "regime")
        yield regime.model_copy(update={"multipliers": moved, "next": following})


def _respelt(
    reading: Reading, key: tuple[str, ...], values: Mapping[str, _Value], names: Names | None, noun: str
) -> dict[str, _Value]:
    if names is None:
        return dict(values)
    respelt: dict[str, _Value] = {}
    for name, value in values.items():
        known = names.find(name)
        if known is None:
            reading.fault((*key, name), f"There is no such {noun}.", names.suggest(name))
        elif known in respelt:
            reading.fault((*key, name), f"It repeats '{known}'.", "Keep one.")
        else:
            respelt[known] = value
    return respelt


def _doubts(terms: Any) -> Iterator[str]:
    case = terms.case
    for name in dict.fromkeys(name for row in case.trends for name in row.multipliers):
        levels = [row.multipliers[name] for row in case.trends if name in row.multipliers]
        if max(levels) < 1 / _WILD or min(levels) > _WILD:
            yield f"The trend of {name} is {levels[-1]:g}. {_A_FACTOR}"
        elif abs((today := replace(terms, multipliers={}).multiplier(name)) - 1) > _NOTICEABLE:
            yield (
                f"The trend of {name} is {today:.3g} already in {terms.year}, as a trend is level before its "
                f"first year. To start from the tables' figures, give it 1 in {terms.year}."
            )
    for regime in case.settings.regimes:
        for name, level in regime.multipliers.items():
            if level and not 1 / _WILD < level < _WILD:
                yield f"The regime '{regime.name}' has {name} = {level:g}. {_A_FACTOR}"
    market = case.settings.market
    moved = [
        f"{name} is {level:.2f}"
        for name, level in market.multipliers(market.status).items()
        if name.partition(":")[0] in _QUOTED and abs(level - 1) > _NOTICEABLE
    ]
    if moved and case.values:  # Brokers quote today's prices.
        yield (
            f"At today's status {listed(moved, 3)}, so today's prices are not those of the tables. "
            "If the tables hold today's, set market.relative_to_today."
        )
    for name in (name for name in _QUOTED if name in market.effects):
        if market.effects[name][0] > market.effects[name][1]:
            yield f"{name} falls as the market's status rises. Its effect is written [poor, booming]."
    reached = [regime.name for regime in case.settings.regimes[:1]]
    named = {regime.name: regime for regime in case.settings.regimes}
    for name in reached:
        reached += [following for following in named[name].followers if following not in reached]
    for name in (name for name in named if name not in reached):
        yield f"The regime '{name}' can never come: no `next` leads to it from '{reached[0]}'."


FEATURE = Feature(name="market", has_rows=False, check=_check, doubts=_doubts)
