"""The limits that bind today, and what more room under each is worth."""

from collections.abc import Iterator
from typing import Any

from optim.options import NO_FLOOR, FloorKind
from optim.planning.explaining.probing import Probe, Prober
from scenarios.case.dealing import adjustable_limits
from scenarios.features.budget import BUDGET
from scenarios.features.feature import MILLION, Label

_NO_BUDGET = 1e13


def limit_rows(prober: Prober, best: Probe) -> Iterator[dict[str, Any]]:
    """`best` is the most that any probe of the problem itself earns.

    Whole ships seldom use up a sum of money, so such a limit binds if the plan would gain without it.
    One that lasts may bind in a later year alone.
    """
    problem = prober.problem
    terms = problem.terms_today

    def row(
        name: str, ship_class: str | None, size: float, more: float | None, probe: Probe
    ) -> dict[str, Any]:
        worths = probe.value - best.value, probe.low - best.high, probe.high - best.low
        worth, low, high = (max(amount, 0.0) * MILLION for amount in worths)
        figures = {"size": size, "more": more, "worth": worth, "worth_low": low, "worth_high": high}
        return {"limit": name, "class": ship_class, **figures}

    def with_limit(label: Label, size: float) -> Probe:
        return prober.probe(prober.asking(overrides={label: size})) or best

    def with_floor(kind: FloorKind, floor: float) -> Probe:
        return prober.probe(prober.asking(limits=problem.limits.with_floor(kind, floor))) or best

    def gains(probe: Probe) -> bool:
        return probe.value - best.value > prober.noise

    for label, name, whose, size, spare, lasts in adjustable_limits(terms, problem.state, prober.decisions):
        if label != BUDGET and (spare < 1 or lasts):
            eased = with_limit(label, size + 1)
            if spare < 1 or gains(eased):
                yield row(name, whose, size, 1, eased)
        elif label == BUDGET and gains(free := with_limit(label, _NO_BUDGET)):
            yield row(name, None, size, MILLION, with_limit(label, size + MILLION))
            if problem.case.settings.carry_budget:  # What today does not need frees the later years too.
                yield row(name, None, size, None, free)
            elif (needed := terms.net_investment(free.decisions) - size) > MILLION:
                yield row(name, None, size, needed, free)
    for kind, floor in problem.limits.floors.items():
        if gains(free := with_floor(kind, NO_FLOOR)):
            yield row(kind, None, floor, MILLION, with_floor(kind, floor - MILLION))
            yield row(kind, None, floor, None, free)
