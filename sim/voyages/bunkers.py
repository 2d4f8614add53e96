"""The fuels that single ships burn: the year's plan sets the blends, and the voyages how much."""

from collections import defaultdict
from collections.abc import Iterable, Mapping
from typing import TypeVar

from scenarios.case.terms import Terms
from scenarios.core.scope import SCOPES, Scope
from scenarios.core.state import Cohort
from scenarios.features.fuels import Burn, Fuel, filled_in_turn, fuels_of

Ship = TypeVar("Ship")
Tonnes = dict[tuple[Fuel, Scope], float]
_NOISE = 1e-3
"""GJ, or tonnes of a balance."""


class Bunkers:
    """`tariffs` has, by class and scope, the whole cost of the energy in a tonne of its first fuel."""

    def __init__(self, terms: Terms, planned: Iterable[Burn]) -> None:
        self._terms, self._planned = terms, tuple(planned)
        self.fuels = {each.name: fuels_of(terms.case, each.name) for each in terms.case.classes}
        balances = ((each, terms.balance(each, self._planned)[1]) for each in terms.standards())
        self._margins = [(each, terms.standard_price(each, balance + _NOISE)) for each, balance in balances]
        self.tariffs = {(name, scope): self._tariff(name, scope) for name in self.fuels for scope in SCOPES}

    def burnt(
        self, ship_class: str, cohort: Cohort | None, needs: Mapping[Ship, Mapping[Scope, float]]
    ) -> dict[Ship, Tonnes]:
        """What a cohort's ships burnt for these needs. A fuel past its max_share gives way to others."""
        fuels, alike = self.fuels[ship_class], [b for b in self._of(ship_class) if b.cohort == cohort]
        blends = {scope: self._blend(ship_class, scope, alike) for scope in SCOPES}
        in_all = [(scope, tonnes) for own in needs.values() for scope, tonnes in own.items()]
        total = sum(tonnes for _, tonnes in in_all) or 1.0
        shares = {
            fuel: sum(blends[scope][fuel] * tonnes for scope, tonnes in in_all) / total for fuel in fuels
        }
        kept = {fuel: min(share, fuel.max_share) for fuel, share in shares.items()}
        added, lacking = dict.fromkeys(fuels, 0.0), sum(shares.values()) - sum(kept.values())
        for fuel in fuels if lacking > 0 else ():
            added[fuel] = min((fuel.max_share - kept[fuel]) / lacking, 1 - sum(added.values()))
        for blend in blends.values():
            stays = {
                fuel: blend[fuel] * (kept[fuel] / shares[fuel] if shares[fuel] else 0.0) for fuel in fuels
            }
            blend |= {fuel: stays[fuel] + (1 - sum(stays.values())) * added[fuel] for fuel in fuels}
        return {
            ship: {
                (fuel, scope): tonnes * share * fuels[0].energy / fuel.energy
                for scope, tonnes in own.items()
                for fuel, share in blends[scope].items()
            }
            for ship, own in needs.items()
        }

    def _of(self, ship_class: str) -> list[Burn]:
        return [burn for burn in self._planned if burn.ship_class == ship_class]

    def _blend(self, ship_class: str, scope: Scope, alike: Iterable[Burn] = ()) -> dict[Fuel, float]:
        """Shares of the energy: as planned for ships `alike` in this scope, or else for their class."""
        fuels, whole_class = self.fuels[ship_class], self._of(ship_class)
        for burns, scopes in ((alike, [scope]), (whole_class, [scope]), (whole_class, list(SCOPES))):
            energy: defaultdict[Fuel, float] = defaultdict(float)
            for (fuel, where), tonnes in (item for burn in burns for item in burn.tonnes.items()):
                energy[fuel] += fuel.energy * float(tonnes) * (where in scopes)
            if (total := sum(energy.values())) > _NOISE:
                return {fuel: energy[fuel] / total for fuel in fuels}
        return filled_in_turn(fuels)

    def _tariff(self, ship_class: str, scope: Scope) -> float:
        terms, first, price = self._terms, self.fuels[ship_class][0], 0.0
        for fuel, share in self._blend(ship_class, scope).items():
            credits = (s.share(scope) * rate * terms.surplus_of_tonne(s, fuel) for s, rate in self._margins)
            cost = sum(terms.burning_costs(fuel, scope).values()) - sum(credits)
            price += share * first.energy / fuel.energy * cost
        return max(price, 0.0)
