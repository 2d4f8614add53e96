"""What a policy may decide. The world holds it to the model's limits, so none wins by breaking one."""

from collections.abc import Iterable, Iterator
from dataclasses import replace
from numbers import Real

from scenarios.case.dealing import counted, limits_on
from scenarios.case.terms import Terms
from scenarios.core.errors import suggest
from scenarios.core.state import Decision, State
from scenarios.features.catalogue import ACTIONS, CONTRACT_ACTIONS, DEALS
from scenarios.features.feature import Label, decision_of
from sim.world.policy import PolicyError

_TOLERANCE = 1e-5
"""Ten dollars. A solver that counts in millions keeps a limit to about one."""


def checked_decisions(terms: Terms, state: State, decisions: Iterable[Decision]) -> list[Decision]:
    """One decision for each action and cohort or offer, with those that must be taken. Raises PolicyError."""
    whole = completed(terms, state, [_well_formed(terms, decision) for decision in decisions])
    if breaches := list(breaches_of(terms, state, whole)):
        raise PolicyError(f"In {terms.year} the policy {'; it '.join(breaches)}.")
    return whole


def completed(terms: Terms, state: State, decisions: list[Decision]) -> list[Decision]:
    deals = counted(decision for decision in decisions if decision.action in ACTIONS)
    for cohort, owned in state.fleet.items():
        if action := terms.forced(cohort):
            deals[Label(action, cohort)] = max(deals[Label(action, cohort)], owned)
    merged = [decision_of(label, count) for label, count in sorted(deals.items()) if count]
    given = [*merged, *(each for each in decisions if each.action not in ACTIONS and each.count)]
    contracts = counted(each for a in CONTRACT_ACTIONS.values() for each in a.settle(terms, state, given))
    return merged + [decision_of(label, count) for label, count in contracts.items() if count]


def breaches_of(terms: Terms, state: State, decisions: list[Decision], but_for: str = "") -> Iterator[str]:
    """Without those of the one kind of limit in `but_for`."""
    on_ships = [decision for decision in decisions if decision.action in ACTIONS]
    for each in on_ships:
        if why := ACTIONS[each.action].into(each.to_class).why_not(terms.case, terms.year, each.cohort):
            yield f"{each.action}s {each.ship_class} of {each.built}, but {why}"
    contracts = counted(decision for decision in decisions if decision.action not in ACTIONS)
    offers = counted(o for a in CONTRACT_ACTIONS.values() for o in a.offers(terms.case, terms.year))
    for label, count in contracts.items():
        if count > offers[label]:
            offered = f"{offers[label]} at most" if label in offers else "no such contract"
            yield f"returns {decision_of(label, count)!r}, but the case offers {offered}"
    for limit in limits_on(terms, state, decisions):
        if limit.amount > limit.most + _TOLERANCE and limit.label.kind != but_for:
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


def _well_formed(terms: Terms, decision: Decision) -> Decision:
    if not isinstance(decision, Decision):
        fault = "is not a Decision."
    elif decision.action not in DEALS:
        fault = f"has an unknown action. {suggest(str(decision.action), DEALS)}"
    elif decision.ship_class not in terms.case.class_named:
        fault = f"has an unknown class. {suggest(str(decision.ship_class), terms.case.class_named)}"
    elif not _is_whole(decision.count) or (decision.action in ACTIONS and not _is_whole(decision.built)):
        fault = "needs whole numbers, 0 or more."
    elif decision.action in ACTIONS:
        targets = ACTIONS[decision.action].targets(terms.case, decision.ship_class)
        to_class = decision.to_class or (targets[0] if len(targets) == 1 else None)
        if to_class in targets:
            ships = decision.ship_class, int(decision.built or 0), int(decision.count)
            return Decision(decision.action, *ships, to_class=to_class)
        named = [name for name in targets if name]
        fault = (
            f"needs a to_class that is on offer. {suggest(str(to_class), named)}"
            if named
            else "is not on offer."
        )
    else:
        return replace(decision, count=int(decision.count))
    raise PolicyError(f"In {terms.year} the policy returned {decision!r}, which {fault}")


def _is_whole(number: float | None) -> bool:
    return isinstance(number, Real) and number >= 0 and float(number).is_integer()
