"""Which ships, by name, a plan's sales and scrappings mean."""

from collections import defaultdict
from collections.abc import Iterable

from scenarios.case.identity import ship_labels
from scenarios.case.schema import Case
from scenarios.state import Cohort, Decision


def ships_named(case: Case, decisions: Iterable[Decision]) -> list[tuple[str, ...]]:
    """For each of today's decisions, the named ships that go. Empty for an order, a purchase or no names.

    The ships of one cohort are alike to the model, so they are taken in the order of the fleet list.
    """
    waiting: dict[Cohort, list[str]] = defaultdict(list)
    for row, label in zip(case.fleet, ship_labels(case.fleet), strict=True):
        if label and row.count:
            waiting[Cohort(row.ship_class, row.built)].append(label)
    named = []
    for decision in decisions:
        leaving = decision.count if decision.action in ("sell", "scrap") else 0
        named.append(tuple(waiting[decision.cohort][:leaving]))
        del waiting[decision.cohort][:leaving]
    return named
