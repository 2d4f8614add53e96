"""What a policy may decide. The world checks it, so that no policy wins by breaking a limit."""

from collections import Counter
from collections.abc import Iterable, Iterator, Mapping
from numbers import Real

from scenarios.case.terms import FLEET_CHANGE, LIMIT_OF, Terms, is_possible, must_scrap
from scenarios.core.errors import suggest
from scenarios.core.state import ACTIONS, Action, Cohort, Decision
from sim.world.policy import PolicyError

_BUDGET_TOLERANCE = 10.0
"""Dollars. A solver that counts in millions keeps a limit to about one dollar."""


def checked_decisions(
    terms: Terms, fleet: Mapping[Cohort, int], decisions: Iterable[Decision]
) -> list[Decision]:
    """One decision for each action and cohort, forced scrappings included. Raises PolicyError."""
    counts: Counter[tuple[Action, Cohort]] = Counter()
    for decision in decisions:
        _check_form(terms, decision)
        counts[decision.action, Cohort(decision.ship_class, int(decision.built))] += int(decision.count)
    for cohort, owned in fleet.items():
        if must_scrap(terms.case, terms.year, cohort):
            counts["scrap", cohort] = max(counts["scrap", cohort], owned)
    merged = [Decision(action, *cohort, count) for (action, cohort), count in sorted(counts.items()) if count]
    breaches = [*_impossible(terms, fleet, merged), *_over_limits(terms, merged)]
    if breaches:
        raise PolicyError(f"In {terms.year} the policy {'; it '.join(breaches)}.")
    return merged


def checked_entries(terms: Terms, trades: Iterable[str]) -> frozenset[str]:
    entries = frozenset([trades] if isinstance(trades, str) else trades)
    optional = [trade.name for trade in terms.case.trades if trade.optional]
    if unknown := sorted(entries.difference(optional)):
        remedy = suggest(unknown[0], optional)
        raise PolicyError(
            f"In {terms.year} the policy enters '{unknown[0]}', not an optional trade. {remedy}"
        )
    return entries


def _check_form(terms: Terms, decision: Decision) -> None:
    if not isinstance(decision, Decision):
        fault = "is not a Decision."
    elif decision.action not in ACTIONS:
        fault = f"has an unknown action. {suggest(str(decision.action), ACTIONS)}"
    elif decision.ship_class not in terms.case.class_named:
        fault = f"has an unknown class. {suggest(str(decision.ship_class), terms.case.class_named)}"
    elif not (_is_whole(decision.count) and _is_whole(decision.built)):
        fault = "needs whole numbers, 0 or more."
    else:
        return
    raise PolicyError(f"In {terms.year} the policy returned {decision!r}, which {fault}")


def _is_whole(number: float) -> bool:
    return isinstance(number, Real) and number >= 0 and float(number).is_integer()


def _impossible(terms: Terms, fleet: Mapping[Cohort, int], decisions: list[Decision]) -> Iterator[str]:
    leaving: Counter[Cohort] = Counter()
    for decision in decisions:
        name, built = cohort = decision.cohort
        if FLEET_CHANGE[decision.action] < 0:
            leaving[cohort] += decision.count
        if is_possible(terms.case, terms.year, decision.action, cohort):
            continue
        if decision.action == "order":
            arrival = terms.year + terms.case.class_named[name].lead_time
            yield f"orders {name} for {built}, but an order placed now is built in {arrival}"
        else:
            yield f"{decision.action}s {name} of {built}, which is not on the market this year"
    for cohort, count in leaving.items():
        if count > (owned := fleet.get(cohort, 0)):
            yield f"disposes of {count} {cohort.ship_class} of {cohort.built}, but owns {owned}"


def _over_limits(terms: Terms, decisions: list[Decision]) -> Iterator[str]:
    for action, limit in LIMIT_OF.items():
        by_class: Counter[str] = Counter()
        for decision in decisions:
            if decision.action == action:
                by_class[decision.ship_class] += decision.count
        for name, count in by_class.items():
            if count > (most := terms.limit(limit, terms.case.class_named[name])):
                yield f"{action}s {count} {name}, but {limit} allows {most:g}"
        if by_class.total() > (most := terms.limit(limit)):
            yield f"{action}s {by_class.total()} ships, but the fleet's {limit} allows {most:g}"
    if (spent := terms.net_investment(decisions)) > terms.budget() + _BUDGET_TOLERANCE:
        yield f"invests ${spent:,.0f}, but the budget is ${terms.budget():,.0f}"
