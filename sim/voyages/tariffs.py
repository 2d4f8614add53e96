"""What a tonne costs a schedule, on the blends of the year's plan."""

from collections import defaultdict
from collections.abc import Mapping, Sequence

from scenarios.case.terms import Terms
from scenarios.core.scope import SCOPES, Scope
from scenarios.features.fuels import Burn, Fuel, filled_in_turn, fuels_of

Tariffs = Mapping[tuple[str, Scope], float]
"""By class and scope, the whole cost of the energy in a tonne of its first fuel."""
_NOISE = 1e-3
"""GJ, or tonnes of a balance."""


def tariffs_of(terms: Terms, planned: Sequence[Burn]) -> Tariffs:
    """A standard counts at the price of the planned balance's side. No tariff is below 0."""
    balances = ((each, terms.balance(each, planned)[1]) for each in terms.standards())
    margins = [(each, terms.standard_price(each, balance + _NOISE)) for each, balance in balances]

    def cost(fuel: Fuel, scope: Scope) -> float:
        credits = (each.share(scope) * price * terms.surplus_of_tonne(each, fuel) for each, price in margins)
        return sum(terms.burning_costs(fuel, scope).values()) - sum(credits)

    def tariff(ship_class: str, scope: Scope) -> float:
        fuels = fuels_of(terms.case, ship_class)
        blend = _planned_blend(fuels, [burn for burn in planned if burn.ship_class == ship_class], scope)
        return max(
            sum(share * fuels[0].energy / f.energy * cost(f, scope) for f, share in blend.items()), 0.0
        )

    return {(name, scope): tariff(name, scope) for name in terms.case.class_named for scope in SCOPES}


def _planned_blend(fuels: Sequence[Fuel], burns: Sequence[Burn], scope: Scope) -> dict[Fuel, float]:
    """Shares of the energy: in this scope, or else in all, or else in the order of the class's list."""
    for scopes in ((scope,), SCOPES):
        energy: defaultdict[Fuel, float] = defaultdict(float)
        for (fuel, where), tonnes in (item for burn in burns for item in burn.tonnes.items()):
            energy[fuel] += fuel.energy * float(tonnes) * (where in scopes)
        if (total := sum(energy.values())) > _NOISE:
            return {fuel: amount / total for fuel, amount in energy.items()}
    return filled_in_turn(fuels)
