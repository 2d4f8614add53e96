"""What a policy may decide. The world holds it to the model's limits, so none wins by breaking one."""

from collections import Counter
from collections.abc import Callable, Iterable, Iterator, Mapping
from dataclasses import dataclass
from numbers import Real

from scenarios.case.terms import Terms
from scenarios.core.errors import suggest
from scenarios.core.state import Cohort, Decision
from scenarios.features.catalogue import ACTIONS, LIMITS
from scenarios.features.feature import MILLION
from sim.world.policy import PolicyError

_TOLERANCE = 1e-5
"""Ten dollars. A solver that counts in millions keeps a limit to about one."""


@dataclass(frozen=True)
class _Decided:
    """A year's deals as numbers, for the limits to be written on."""

    usual_terms: Terms
    owned: Mapping[Cohort, int]
    deals: Mapping[tuple[str, Cohort], int]
    investment: float

    def symbol(self, read: Callable[[Terms], float], *, unit: float = 1.0) -> float:
        return read(self.usual_terms) / unit


def checked_decisions(
    terms: Terms, fleet: Mapping[Cohort, int], decisions: Iterable[Decision]
) -> list[Decision]:
    """One decision for each action and cohort, forced ones included. Raises PolicyError."""
    counts: Counter[tuple[str, Cohort]] = Counter()
    for decision in decisions:
        _check_form(terms, decision)
        counts[decision.action, Cohort(decision.ship_class, int(decision.built))] += int(decision.count)
    for cohort, owned in fleet.items():
        if action := terms.forced(cohort):
            counts[action, cohort] = max(counts[action, cohort], owned)
    merged = [Decision(action, *cohort, count) for (action, cohort), count in sorted(counts.items()) if count]
    if breaches := list(breaches_of(terms, fleet, merged)):
        raise PolicyError(f"In {terms.year} the policy {'; it '.join(breaches)}.")
    return merged


def breaches_of(terms: Terms, fleet: Mapping[Cohort, int], decisions: list[Decision]) -> Iterator[str]:
    deals: Counter[tuple[str, Cohort]] = Counter()
    for decision in decisions:
        deals[decision.action, decision.cohort] += decision.count
        if why := ACTIONS[decision.action].why_not(terms.case, terms.year, decision.cohort):
            yield f"{decision.action}s {decision.ship_class} of {decision.built}, but {why}"
    year = _Decided(terms, fleet, deals, terms.net_investment(decisions) / MILLION)
    for limit in (limit for limits in LIMITS for limit in limits(year)):
        if limit.amount > limit.most + _TOLERANCE:
            yield limit.breach(limit.amount, limit.most)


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
