"""Ships chartered in or out for some years, at a hire that is locked when the contract is signed."""

from collections import Counter
from collections.abc import Iterator, Sequence
from dataclasses import replace
from functools import partial
from itertools import product
from statistics import fmean
from typing import Annotated, Any, Literal

from pydantic import Field, field_validator

from scenarios.core.doubts import daily_rate_doubts, yearly_rate_doubts
from scenarios.core.records import Amount, Name, Record, unit
from scenarios.core.state import Cohort, Contract, Decision, Due, State, contract_of
from scenarios.features.feature import (
    ContractAction,
    Dealing,
    Feature,
    Figure,
    Label,
    Limit,
    Opening,
    Quantity,
    StateKind,
    decision_of,
)
from scenarios.features.fleet import is_last_year, present_value
from scenarios.features.reading import Reading
from scenarios.features.ship_trading import afloat_next_year

Ships = Annotated[int, Field(ge=0, le=100_000)]
_FAR_FROM_SPOT = 5


class PeriodCharter(Record):
    """A row of `charters.csv`: contracts that are running, or an offer, or both."""

    row_names = (
        ("ship_class", "direction", "years"),
        ("ship_class", "direction", "years", "standing"),
        ("ship_class", "direction"),
        ("standing",),
    )

    ship_class: Name = unit("", "A class in the classes table.", alias="class")
    direction: Literal["in", "out"] = unit("", "in or out.")
    years: Annotated[int, Field(ge=1, le=30)] = unit("years", "Its length, or what is left of it.")
    rate: Amount | None = unit("$ a year", "The hire, unless it is given by the day.", None)
    rate_per_day: Amount | None = unit(
        "$ a day", "In place of rate: × available_days.", None, daily_for="rate"
    )
    signed: Ships = unit("ships", "On this contract already, from next year on.", 0)
    max_ships: Ships = unit("ships a year", "Most that can be fixed anew on these terms.", 0)

    @field_validator("direction", mode="before")
    @classmethod
    def _in_any_case(cls, direction: Any) -> Any:
        return direction.casefold() if isinstance(direction, str) else direction

    @property
    def standing(self) -> str:
        """So that a change can reprice an offer and leave a running contract of the same length alone."""
        return "offer" if self.max_ships else "signed"

    @property
    def action(self) -> str:
        return f"charter_{self.direction}"


def quoted_hire(case: Any, row: PeriodCharter) -> float:
    days = case.class_named[row.ship_class].available_days
    return float((row.rate_per_day or 0.0) * days if row.rate is None else row.rate)


def new_hire(terms: Any, row: PeriodCharter) -> float:
    """A year's hire on a contract that is signed now."""
    return float(
        quoted_hire(terms.case, row) * terms.multiplier("period_rate") * terms.multiplier(_outlook(row))
    )


def _outlook(row: PeriodCharter) -> str:
    return f"outlook:{row.ship_class}:{row.years}"


def _quotes(case: Any, status: float) -> dict[str, float]:
    """The rates that the market expects over a contract's years, against those that it expects today."""
    market = case.settings.market

    def expected(row: PeriodCharter, start: float) -> float:
        years = map(market.levels, market.drift(start, row.years))
        return fmean(y.get("charter_rate", 1.0) * y.get(f"charter_rate:{row.ship_class}", 1.0) for y in years)

    today = ((row, expected(row, market.status)) for row in case.charters if row.max_ships)
    return {_outlook(row): expected(row, status) / level for row, level in today if level}


def _schedule(row: PeriodCharter, year: int, hire: float) -> list[Due]:
    account, income = f"period_hire_{row.direction}", hire if row.direction == "out" else -hire
    return [Due(when, account, income) for when in range(year + 1, year + 1 + row.years)]


def _contracts(case: Any) -> Iterator[Contract]:
    for index, row in enumerate(case.charters):
        if row.signed:
            dues = _schedule(row, case.settings.start_year, quoted_hire(case, row))
            signed = Decision(row.action, row.ship_class, None, row.signed, row.years, index)
            name = f"{row.ship_class} chartered {row.direction} until {dues[-1].year}"
            yield replace(contract_of(signed, dues, name), lapses=True)


def _offers(action: str, case: Any, year: int) -> Iterator[Decision]:
    for index, row in enumerate(case.charters):
        if row.action == action and row.max_ships:
            yield Decision(action, row.ship_class, None, row.max_ships, row.years, index)


def _dues(terms: Any, decision: Decision) -> list[Due]:
    row = terms.case.charters[decision.row]
    return _schedule(row, terms.year, new_hire(terms, row))


def _settle(action: str, terms: Any, state: State, decisions: Sequence[Decision]) -> Iterator[Decision]:
    """A contract with no row takes the best offers of its class and length. What is left over is refused."""
    offers = sorted(_offers(action, terms.case, terms.year), key=lambda o: -_dues(terms, o)[0].amount)
    taken: Counter[int | None] = Counter()
    for decision in (decision for decision in decisions if decision.action == action):
        wanted, fits = decision.count, [o for o in offers if o.ship_class == decision.ship_class]
        years = fits[0].years if len({o.years for o in fits}) == 1 and not decision.years else decision.years
        fits = [o for o in fits if o.years == years and decision.row in (None, o.row)]
        for offer in fits:
            ships = wanted if offer is fits[-1] else min(wanted, max(offer.count - taken[offer.row], 0))
            yield replace(offer, count=ships)
            taken[offer.row] += ships
            wanted -= ships
        if not fits:
            yield replace(decision, built=None)


def longest_contracts(case: Any) -> dict[tuple[str, str], int]:
    """By action and class."""
    used = sorted((row for row in case.charters if row.signed or row.max_ships), key=lambda row: row.years)
    return {(row.action, row.ship_class): row.years for row in used}


def in_force(action: str, ship_class: str, when: int) -> Label:
    """The part of the state that counts the ships on such contracts in one calendar year."""
    return Label("on period", detail=(action, ship_class, when))


def _opening(today: Opening, label: Label) -> float:
    action, ship_class, when = label.detail
    alike = (each for each in today.state.contracts if (each.kind, each.ship_class) == (action, ship_class))
    return sum(each.count for each in alike if each.first_year <= when <= each.last_year)


def _if_in_force(label: Label, year: int) -> Label | None:
    return label if label.detail[-1] == year else None


def fixed_after(year: Dealing, action: str, ship_class: str, when: int) -> Quantity:
    """The ships on such contracts in a later year, with those that this year fixes."""
    terms = year.usual_terms
    new = (
        (decision_of(label), ships) for label, ships in year.contract_deals.items() if label.kind == action
    )
    fixed = sum(n for d, n in new if d.ship_class == ship_class and terms.year + d.years >= when)
    is_known = when <= terms.year + longest_contracts(terms.case).get((action, ship_class), 0)
    return fixed + (year.had(in_force(action, ship_class, when)) if is_known else 0)


def cover_limits(year: Dealing) -> Iterator[Limit]:
    """Next year's contracts out <= its ships afloat + its contracts in, for each class."""
    when = year.usual_terms.year + 1

    def breach(name: str, promised: float, ships: float) -> str:
        return f"has {promised:g} {name} on charter out in {when}, but only {ships:g} to give"

    for action, name in longest_contracts(year.usual_terms.case):
        if action == OUT.name:
            ships = afloat_next_year(year, name) + fixed_after(year, IN.name, name, when)
            label = Label("cover", detail=(name, when))
            yield Limit(label, fixed_after(year, OUT.name, name, when), ships, partial(breach, name))


def _uncovered(detail: tuple[str, int], ships: float, market: str) -> str:
    return (
        f"The charters out of {detail[0]} cannot be covered in {detail[1]}{market}: the fleet is short of "
        f"{ships:.3g}. Allow purchases or period charters in, or check `signed`, lifetime and max_fleet."
    )


def _check(reading: Reading) -> None:
    charters = reading.respell_classes("charters")
    reading.has_hire |= not charters.complete or any(row.direction == "out" for row in charters.records)
    for index, row in enumerate(charters.records):
        if (row.rate is None) == (row.rate_per_day is None):
            column = "rate" if "rate" in charters.headings else "rate_per_day"
            message = "The hire is missing." if row.rate is None else "The hire is given twice."
            reading.source.faults.append(charters.fault(index, column, message, "Give rate or rate_per_day."))


def _spreads(terms: Any) -> Iterator[tuple[PeriodCharter, PeriodCharter, float]]:
    """The offers in that are below one out of their class, with the gain that is sure, if any is."""
    offers = [row for row in terms.case.charters if row.max_ships]

    def worth(row: PeriodCharter) -> float:
        return present_value(terms.case.settings, [new_hire(terms, row)] * row.years, 1)

    for taken, let in product(offers, offers):
        is_pair = (taken.direction, let.direction) == ("in", "out") and taken.ship_class == let.ship_class
        if is_pair and new_hire(terms, taken) < new_hire(terms, let):
            yield taken, let, max(worth(let) - worth(taken), 0.0) * (let.years <= taken.years)


def _sure_profit(terms: Any) -> Iterator[str]:
    for taken, let, gain in _spreads(terms):
        if gain:
            yield (
                f"Chartering a {let.ship_class} in for {taken.years} years and out for {let.years} is a sure "
                f"profit of ${gain:,.0f}, and plans will do so with no ship of their own. Check the rates "
                "and directions. A running contract at an old rate needs max_ships 0."
            )


def _doubts(terms: Any) -> Iterator[str]:
    case = terms.case
    named = [(f"{row.ship_class} {row.direction} for {row.years} years", row) for row in case.charters]
    yield from yearly_rate_doubts("rate", [(name, row.rate) for name, row in named], "rate_per_day")
    yield from daily_rate_doubts("rate_per_day", [(name, row.rate_per_day) for name, row in named], "rate")
    for name, row in named:
        spot = case.class_named[row.ship_class].charter_out_rate
        if spot and not 1 / _FAR_FROM_SPOT < (ratio := quoted_hire(case, row) / spot) < _FAR_FROM_SPOT:
            yield f"The charter of {name} is at {ratio:.3g} times the class's spot hire. Check its rate."
    for taken, let, gain in _spreads(terms):
        if not gain:
            yield (
                f"A {let.ship_class} can be chartered in for {taken.years} years at a lower hire than out "
                f"for {let.years}. That is a sure profit while both run, and a bet on the years after."
            )
    for name in (name for name, row in named if not (row.signed or row.max_ships)):
        yield f"The charter of {name} has neither signed nor max_ships, so it has no effect."
    for (action, name), years in longest_contracts(case).items():
        for wait in range(1, years + 1) if action == OUT.name else ():
            promised, ships = _cover(case, name, wait)
            if promised > ships:
                yield (
                    f"{promised} {name} are chartered out in {terms.year + wait}, but the fleet then has "
                    f"{ships}, with those on order and chartered in. A plan must add the rest."
                )
                break


def _cover(case: Any, name: str, wait: int) -> tuple[int, int]:
    """The ships signed out some years from now, and those at hand if nothing is decided."""
    when = case.settings.start_year + wait
    rows = [row for row in case.charters if row.ship_class == name and row.years >= wait]
    own = sum(
        row.count
        for row in case.fleet
        if row.ship_class == name
        and row.built <= when
        and not is_last_year(case, when - 1, Cohort(name, row.built))
    )
    taken, let = (sum(row.signed for row in rows if row.direction == way) for way in ("in", "out"))
    return let, own + taken


def _action(direction: str, change: int) -> ContractAction:
    name = f"charter_{direction}"
    return ContractAction(
        name=name,
        count=f"charters_fixed_{direction}",
        account=f"period_hire_{direction}",
        offers=partial(_offers, name),
        dues=_dues,
        reach=lambda case: max((offer.years or 0 for offer in _offers(name, case, 0)), default=0),
        settle=partial(_settle, name),
        change=change,
        lapses=True,
    )


IN, OUT = _action("in", 1), _action("out", -1)
FEATURE = Feature(
    name="period_charters",
    contract_actions=(IN, OUT),
    contracts=_contracts,
    limits=(cover_limits,),
    accounts=("relet", "period_age_discount"),
    itemised={OUT.account: "period charters out", IN.account: "period charters in"},
    figures=(
        Figure("period_out", "On period charter out", sailed=True),
        Figure("period_in", "On period charter in", sailed=True),
    ),
    states=(StateKind("on period", _opening, counts_as=_if_in_force),),
    multipliers=("period_rate",),
    quotes=_quotes,
    check=_check,
    warnings=_sure_profit,
    doubts=_doubts,
    shortfalls={"cover": _uncovered},
)
