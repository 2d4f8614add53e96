"""The limits that bind today, and what more room under each is worth."""

from collections.abc import Iterator
from typing import Any

from optim.options import NO_FLOOR
from optim.planning.explaining.probing import Probe, Prober
from optim.program.problem import Problem
from scenarios.case.dealing import adjustable_limits
from scenarios.features.budget import BUDGET
from scenarios.features.feature import MILLION

_NO_BUDGET = 1e13


def limit_rows(prober: Prober, best: Probe) -> Iterator[dict[str, Any]]:
    """`best` is the most that any probe of the problem itself earns.

    Whole ships seldom use up a sum of money, so such a limit binds if the plan would gain without it.
    """
    problem = prober.problem
    terms = problem.terms(problem.tree.nodes[0])

    def row(
        name: str, ship_class: str | None, size: float, more: float | None, probe: Probe | None
    ) -> dict[str, Any]:
        probe = probe or best
        worths = probe.value - best.value, probe.low - best.high, probe.high - best.low
        worth, low, high = (max(amount, 0.0) * MILLION for amount in worths)
        figures = {"size": size, "more": more, "worth": worth, "worth_low": low, "worth_high": high}
        return {"limit": name, "class": ship_class, **figures}

    def gaining(eased: Problem) -> Probe | None:
        probe = prober.probe(eased)
        return probe if probe and probe.value - best.value > prober.noise else None

    for limit in adjustable_limits(terms, problem.state, prober.decisions):
        if limit.label != BUDGET:
            if limit.spare < 1:
                yield row(
                    limit.name,
                    limit.whose,
                    limit.size,
                    1,
                    gaining(prober.asking(overrides={limit.label: limit.size + 1})),
                )
        elif free := gaining(prober.asking(overrides={BUDGET: _NO_BUDGET})):
            yield row(
                limit.name,
                None,
                limit.size,
                MILLION,
                gaining(prober.asking(overrides={BUDGET: limit.size + MILLION})),
            )
            if (needed := terms.net_investment(free.decisions) - limit.size) > MILLION:
                yield row(limit.name, None, limit.size, needed, free)
    for kind, floor in problem.limits.floors.items():
        if free := gaining(prober.asking(limits=problem.limits.with_floor(kind, NO_FLOOR))):
            yield row(
                kind,
                None,
                floor,
                MILLION,
                gaining(prober.asking(limits=problem.limits.with_floor(kind, floor - MILLION))),
            )
            yield row(kind, None, floor, None, free)
