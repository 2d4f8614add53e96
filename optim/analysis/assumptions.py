"""The main assumptions of a case, each with the low and the high that a stress test moves it to."""

from collections.abc import Callable, Iterator, Mapping
from contextlib import suppress
from dataclasses import dataclass, field, replace
from functools import partial
from typing import Any, Literal, NamedTuple

from optim.program.problem import Problem
from scenarios.case.change import change
from scenarios.case.gauges import Gauge, gauges_of
from scenarios.case.terms import Terms, economy_of
from scenarios.core.errors import InputError
from scenarios.futures.fan import fan_sizes
from scenarios.futures.specs import is_file_tree, spec_over, tree_from

Side = Literal["low", "high"]
HORIZON = "horizon"


class _PriceMove(NamedTuple):
    share: float
    multipliers: tuple[str, ...]
    note: str = ""


_PRICE_MOVES = {
    "freight": _PriceMove(0.1, ("freight_rate",)),
    "spot_rate": _PriceMove(0.2, ("spot_rate",)),
    "demand": _PriceMove(0.1, ("demand", "spot_demand")),
    "fuel_price": _PriceMove(0.25, ("fuel_price",)),
    "hire": _PriceMove(0.2, ("charter_rate", "period_rate"), "Signed charters keep their hire."),
    "opex": _PriceMove(0.1, ("opex",)),
    "newbuild_price": _PriceMove(0.1, ("newbuild_price",), "Newbuild prices do not revalue the fleet."),
    "secondhand_price": _PriceMove(
        0.15,
        ("secondhand_price", "newbuild_price"),
        "Second-hand values revalue the fleet, and yard prices follow so that resale opens no profit.",
    ),
}
_EMISSION_SHARE, _DISCOUNT_STEP, _SUNSET_STEP, _CHANCE_STEP = 0.5, 0.02, 0.1, 0.25
_MEAN_STEP, _REVERSION_STEP, _VOLATILITY_SHARE = 0.1, 0.1, 0.5


class Move(NamedTuple):
    value: float
    problem: Problem


@dataclass(frozen=True)
class Assumption:
    """`planned` and each move's value are in `unit`. A side that has no room to move is not in `moves`.

    A price moves by `share` from next year on, and is quoted at today's level for its `subject`.
    """

    key: str
    name: str
    unit: str
    planned: float
    moves: Mapping[Side, Move] = field(repr=False)
    share: float | None = None
    subject: str = ""
    note: str = ""


class Omission(NamedTuple):
    name: str
    reason: str


def main_assumptions(problem: Problem) -> tuple[list[Assumption], list[Omission]]:
    """Those that can be moved, and those that the case has but this tree cannot show."""
    prices = (_price(problem, gauge) for gauge in gauges_of(problem.case).values())
    found = [*prices, _discount_rate(problem), _sunset(problem), *_of_the_tree(problem)]
    omitted = [each for each in found if isinstance(each, Omission)]
    return [each for each in found if isinstance(each, Assumption)], omitted


def _moves(planned: float, low: float, high: float, posed: Callable[[float], Problem]) -> dict[Side, Move]:
    ends: dict[Side, float] = {"low": round(low, 10), "high": round(high, 10)}
    return {side: Move(end, posed(end)) for side, end in ends.items() if end != round(planned, 10)}


def _within(planned: float, step: float, most: float = 1.0) -> tuple[float, float, float]:
    return planned, max(planned - step, 0.0), min(planned + step, most)


def _price(problem: Problem, gauge: Gauge) -> Assumption | Omission:
    """Today's quotes are known. Moving them too would ask about another deal than the one on the table."""
    share, names, note = _PRICE_MOVES.get(gauge.key) or _PriceMove(_EMISSION_SHARE, (gauge.key,))
    levels = (gauge.read(problem.terms(node)) for node in problem.tree.nodes)
    planned = next(filter(None, levels), None)  # A rule or a trade may begin only later.
    if planned is None:
        return Omission(gauge.name, "It is 0 throughout this tree.")
    factors: dict[Side, float] = {"low": 1 - share, "high": 1 + share}
    moves = {
        side: Move(planned * factor, replace(problem, tree=problem.tree.scaled_after_today(names, factor)))
        for side, factor in factors.items()
    }
    return Assumption(gauge.key, gauge.name, gauge.unit, planned, moves, share, gauge.subject, note)


def _discount_rate(problem: Problem) -> Assumption:
    settings = problem.case.settings
    planned, interest = settings.discount_rate, settings.interest_rate
    has_credit = bool(interest) and max(settings.instalments, settings.purchase_instalments or 0) > 1

    def posed(rate: float) -> Problem:
        along = {"interest_rate": min(max(interest + rate - planned, 0.0), 1.0)} if has_credit else {}
        return replace(problem, case=change(problem.case, {"discount_rate": rate, **along}))

    note = "interest_rate moves with the discount rate, so that credit opens no profit." * has_credit
    moves = _moves(*_within(planned, _DISCOUNT_STEP), posed)
    return Assumption("discount_rate", "Discount rate", "share", planned, moves, note=note)


def _sunset(problem: Problem) -> Assumption:
    def posed(factor: float) -> Problem:
        return replace(problem, case=change(problem.case, {"sunset_factor": factor}))

    planned = problem.case.settings.sunset_factor
    most = max(planned, 1.0)
    note = "The sunset factor goes no higher, as a ship would count for more than it can be bought for."
    moves = _moves(*_within(planned, _SUNSET_STEP, most), posed)
    is_capped = planned + _SUNSET_STEP > most + 1e-9
    return Assumption("sunset_factor", "Sunset factor", "share", planned, moves, note=note * is_capped)


def _of_the_tree(problem: Problem) -> Iterator[Assumption | Omission]:
    """Those for which the tree must be grown anew."""
    fixed = _why_fixed(problem)
    yield Omission("Horizon", fixed) if fixed else _horizon(problem)
    if not fixed and not problem.tree.shows_status:
        fixed = "A fan draws its own factors, and keeps today's status and regime."
    for each, low, high, changes in (*_market_constants(problem), *_regime_chances(problem)):
        if fixed:
            yield Omission(each.name, fixed)
            continue
        moves = _moves(each.planned, low, high, partial(_regrown_with, problem, changes))
        if all(move.problem.tree == problem.tree for move in moves.values()):
            yield Omission(each.name, f"The tree '{problem.tree.spec}' is the same whatever it is.")
        else:
            yield replace(each, moves=moves)


def _why_fixed(problem: Problem) -> str:
    if is_file_tree(problem.tree.spec):
        return "A tree file states its own years, markets and chances."
    with suppress(InputError):
        if _regrown(problem, {}).tree == problem.tree:
            return ""
    return "The tree was not grown from this case, so it cannot be grown anew."


def _regrown(problem: Problem, changes: Mapping[str, Any], spec: str | None = None) -> Problem:
    case, state = change(problem.case, changes) if changes else problem.case, problem.state
    tree = tree_from(case, spec or problem.tree.spec, state)
    return replace(problem, case=case, tree=tree)


_Changes = Callable[[float], Mapping[str, Any]]
_Constant = tuple[Assumption, float, float, _Changes]
"""An assumption without its moves, its low and high, and the changes to the case that a value means."""


def _regrown_with(problem: Problem, changes: _Changes, value: float) -> Problem:
    return _regrown(problem, changes(value))


def _horizon(problem: Problem) -> Assumption | Omission:
    spec, planned = problem.tree.spec, problem.tree.years
    ends: dict[Side, int] = {"low": planned - 1, "high": planned + 1}
    moves = {}
    for side, years in ((side, years) for side, years in ends.items() if years):
        with suppress(InputError):  # Each kind of tree has a least and a largest size.
            changes = {"fan.years": years} if fan_sizes(spec) else {}
            moves[side] = Move(years, _regrown(problem, changes, spec_over(spec, years)))
    if not moves:
        return Omission("Horizon", f"The tree '{spec}' can be neither shorter nor longer.")
    note = "Values over other horizons count other years, and cannot be compared with the plan's."
    return Assumption(HORIZON, "Horizon", "years", planned, moves, note=note)


def _market_constants(problem: Problem) -> Iterator[_Constant]:
    market = problem.case.settings.market
    if not market.effects:
        return

    def constant(key: str, name: str, unit: str, ends: tuple[float, ...], note: str = "") -> _Constant:
        planned, low, high = ends
        each = Assumption(f"market.{key}", name, unit, planned, {}, note=note)
        return each, low, high, lambda value: {each.key: value}

    means = _within(market.mean, _MEAN_STEP)
    spreads = tuple(market.volatility * (1 + sign * _VOLATILITY_SHARE) for sign in (0, -1, 1))
    yield constant("mean", "Market mean", "status", means, _as_rates(problem, *means[1:]))
    yield constant("reversion", "Reversion", "share", _within(market.reversion, _REVERSION_STEP))
    yield constant("volatility", "Volatility", "status", spreads)


def _as_rates(problem: Problem, low: float, high: float) -> str:
    """A status means little to a planner, so it is also given as the rate that it moves."""
    case, state = problem.case, problem.state
    markets = [Terms(case, state.year, economy_of(case).at(end).multipliers) for end in (low, high)]
    for gauge in sorted(gauges_of(case).values(), key=lambda each: each.key != "hire"):
        weak, strong = (f"{gauge.read(terms):,.0f}" for terms in markets)
        if weak != strong:
            return (
                f"At the market's low and high mean, {gauge.name} tends to {weak} and {strong} {gauge.unit}."
            )
    return ""


def _regime_chances(problem: Problem) -> Iterator[_Constant]:
    def changes(number: int, name: str, chance: float) -> dict[str, Any]:
        return {"regimes": {number: {"next": {name: chance}}}}

    for number, regime in enumerate(problem.case.settings.regimes, 1):
        # The last chance is what the others leave, so it has no row of its own.
        for name in sorted(regime.followers, key=regime.name.__eq__)[:-1]:
            planned, low, high = _within(regime.followers[name], _CHANCE_STEP)
            label = f"Chance of {name}" + f" after {regime.name}" * (number > 1)
            each = Assumption(f"regimes.{number}.next.{name}", label, "share", planned, {})
            yield each, low, high, partial(changes, number, name)
