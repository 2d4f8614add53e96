"""The plans that differ from today's decisions in one way, among which the best other plan must be."""

import math
from collections import defaultdict
from functools import cached_property
from typing import Any

from optim.planning.explaining.prices import FEWER, MORE, PriceSearch, between, on_side
from optim.planning.explaining.probing import Probe, Prober
from optim.program.stack import is_free
from scenarios.case.ships import names_by_cohort, ships_named
from scenarios.features.catalogue import DEALS
from scenarios.features.feature import Label, decision_of, label_of
from scenarios.features.ship_trading import SCRAP, SELL


class Rivals:
    """Any other plan has fewer of a deal, more of one, or some deal that this plan does not make."""

    def __init__(self, prober: Prober) -> None:
        self._prober, problem = prober, prober.problem
        deals = [label for label in prober.formulation.models[0].whole if label.kind in DEALS]
        self._open = [label for label in deals if is_free(problem, label, 0)]
        self._taken = [label for label in self._open if prober.base.count(label)]
        self._probes: dict[tuple[Label, int], Probe | None] = {}

    def on_side(self, deal: Label, side: int) -> Probe | None:
        prober, count = self._prober, self._prober.base.count(deal)
        if (deal, side) not in self._probes:
            is_open = deal in self._open and count + side >= 0
            self._probes[deal, side] = (
                prober.probe(prober.asking(on_side(deal, count, side))) if is_open else None
            )
        return self._probes[deal, side]

    @cached_property
    def nearest(self) -> dict[Label, Probe]:
        """For each action, the deal not taken that would cost least."""
        by_action, found = defaultdict(list), {}
        for label in (label for label in self._open if label not in self._taken):
            by_action[label.kind].append(label)
        for deals in by_action.values():
            if probe := self._prober.probe(self._prober.asking(between(frozenset(deals), 1, math.inf))):
                deal = next(label for label in deals if probe.count(label))
                found[deal] = self._probes[deal, MORE] = probe
        return found

    @cached_property
    def all(self) -> list[Probe]:
        """The best first."""
        sides = (self.on_side(deal, side) for deal in self._taken for side in (FEWER, MORE))
        return sorted([*filter(None, sides), *self.nearest.values()], key=lambda probe: -probe.value)

    def to_price(self) -> list[Label]:
        """Today's deals, the nearest others, and the sale of each named ship."""
        prober = self._prober
        others = [deal for deal in self.nearest if deal.kind != SCRAP.name]
        others += [label_of(each) for probe in self.all[:1] for each in probe.decisions]
        named = [Label(SELL.name, c) for c, names in names_by_cohort(prober.problem.case).items() if names]
        others += [deal for deal in named if deal in self._open and deal.cohort in prober.problem.state.fleet]
        ordered = sorted(
            set(others), key=lambda deal: (DEALS.index(deal.kind), deal.cohort or (), str(deal.detail))
        )
        return list(dict.fromkeys([*map(label_of, prober.decisions), *ordered]))

    def price_row(self, deal: Label) -> dict[str, Any]:
        prober, problem = self._prober, self._prober.problem
        decision = decision_of(deal, prober.base.count(deal))
        row: dict[str, Any] = {
            "action": deal.kind,
            "class": decision.ship_class,
            "built": decision.built,
            "count": decision.count,
        }
        row |= {"years": decision.years, "to_class": decision.to_class, "ships": self._ships(deal)}
        row |= {
            "price": problem.terms_today.price_of(decision),
            "forced": deal not in self._open,
        }
        for name, side in (("fewer_at", FEWER), ("more_at", MORE)):
            is_open = deal in self._open and decision.count + side >= 0
            rival = self.on_side(deal, side)
            rival = rival and prober.sharpened(rival, deal, side)
            found = PriceSearch(prober, deal, side).threshold(rival) if is_open else None
            row |= zip((name, f"{name}_low", f"{name}_high"), found or [math.nan] * 3, strict=True)
        return row

    def _ships(self, deal: Label) -> list[str]:
        """Those that the deal concerns today, or else those that it could."""
        prober, tally = self._prober, self._prober.plan.tally
        assert tally
        case, taken = prober.problem.case, tally.steps[0].decisions
        for decision, names in ships_named(case, taken, taken):
            if label_of(decision) == deal:
                return list(names)
        ((_, names),) = ships_named(case, [decision_of(deal, len(case.fleet))])
        return list(names)
