"""A plan in a few figures and words, for tables that compare many plans."""

from collections import Counter
from collections.abc import Sequence

from optim.program.results import Plan
from scenarios.core.state import Decision
from scenarios.features.catalogue import ACTIONS, DEALS

_COLUMNS = [action.count for action in ACTIONS.values()]


def totals(plan: Plan) -> dict[str, float | None]:
    """Expected counts over the whole horizon."""
    if plan.years is None:
        return dict.fromkeys([*_COLUMNS, "trades_entered"])
    ships = {name: float(plan.years[name].sum()) for name in _COLUMNS}
    # A trade once entered stays entered, so the last year counts them all.
    return {**ships, "trades_entered": float(plan.years["trades_entered"].iloc[-1])}


def ships_today(plan: Plan) -> Counter[tuple[str, str]]:
    """Today's ships by action and class, whatever their build year."""
    ships: Counter[tuple[str, str]] = Counter()
    for decision in sorted(plan.decisions, key=lambda d: (DEALS.index(d.action), d.ship_class)):
        ships[decision.action, decision.ship_class] += decision.count
    return ships


def describe_decisions(plan: Plan) -> str:
    """Such as 'order 2 LCTC; scrap 1 PCTC (1998)'."""
    if plan.objective is None:
        return "infeasible" if plan.status == "infeasible" else "no plan found"
    return describe_deals(plan.decisions)


def describe_deals(decisions: Sequence[Decision]) -> str:
    phrases = []
    for action in DEALS:
        ships = [_ships(d) for d in sorted(decisions, key=lambda d: d.cohort) if d.action == action]
        if ships:
            phrases.append(f"{verb(action)} {', '.join(ships)}")
    return "; ".join(phrases) or "nothing"


def verb(action: str) -> str:
    return action.replace("_", " ")


def _ships(decision: Decision) -> str:
    ships = f"{decision.count} {decision.ship_class}"
    if decision.years:
        return f"{ships} for {decision.years} year{'s' * (decision.years > 1)}"
    ships += "" if ACTIONS[decision.action].new else f" ({decision.built})"
    return f"{ships} to {decision.to_class}" if decision.to_class else ships
