"""Profits that a changed assumption opens by itself, and that no real market would leave open."""

from optim.program.problem import Problem
from scenarios.case.consistency import standing_notices
from scenarios.features.values import resale_deals


def opened_by(changed: Problem, base: Problem) -> list[str]:
    """Warnings that hold for the changed problem only."""
    known = standing_notices(base.case)
    found = [notice for notice in standing_notices(changed.case) if notice not in known]
    if not found and (classes := sorted(_worth_reselling(changed) - _worth_reselling(base))):
        found.append(
            f"Ordering {' or '.join(classes)} ships in a later year only to sell them on delivery then pays, "
            "which may flatter the value."
        )
    return found


def _worth_reselling(problem: Problem) -> set[str]:
    """The classes for which that holds in some later year's mean market."""
    years = [problem.terms(node) for node in problem.tree.mean_path().nodes[1:]]
    return {
        ship_class.name
        for wait, terms in enumerate(years)
        for ship_class, cost, income in resale_deals(terms)
        if income > cost + 1 and wait + ship_class.lead_time < len(years)
    }
