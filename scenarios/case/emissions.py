"""Fuels and emission rules as plans and simulations alike report them."""

from collections.abc import Callable, Iterable, Iterator
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from scenarios.case.schema import Case
from scenarios.case.terms import Terms
from scenarios.features.catalogue import FEATURES
from scenarios.features.cii import rating_of, scale_of
from scenarios.features.feature import Quantity
from scenarios.features.fuels import Burn, Fuel, filled_in_turn, fuels_in_use, fuels_of

_FEW_MILES = 10.0
"""A solver leaves specks of voyages, whose CII means nothing."""


def has_emission_rules(case: Case) -> bool:
    return case.states_emissions or any(each.ship_type for each in case.classes)


def caveats(case: Case) -> list[str]:
    """What was assumed of the rules' figures, or is unconfirmed."""
    return [caveat for feature in FEATURES for caveat in feature.caveats(case)]


def tonnes_by_fuel(case: Case, burns: Iterable[Burn]) -> dict[Fuel, Quantity]:
    """Each fuel of the table that some class can burn."""
    tonnes: dict[Fuel, Quantity] = dict.fromkeys(fuels_in_use(case), 0.0)
    for burn in burns if case.fuels else ():
        for (fuel, _), amount in burn.tonnes.items():
            tonnes[fuel] = tonnes[fuel] + amount
    return tonnes


def fuel_premium(case: Case, burns: Iterable[Burn], price_of: Callable[[Fuel], Quantity]) -> Quantity:
    """What the fuels cost beyond the same energy of each class's cheapest blend, by the table's prices."""
    premium = 0.0
    for burn in burns:
        if (fuels := fuels_of(case, burn.ship_class))[1:]:
            cheapest = filled_in_turn(sorted(fuels, key=lambda fuel: fuel.price / fuel.energy))
            least = sum(share * price_of(fuel) / fuel.energy for fuel, share in cheapest.items())
            premium = premium + sum(t * (price_of(f) - least * f.energy) for (f, _), t in burn.tonnes.items())
    return premium


def cii_rows(terms: Terms, burns: Iterable[Burn], odds: ArrayLike = 1.0) -> Iterator[dict[str, Any]]:
    """For those that have a CII and sail. A burn may hold a figure for each outcome, with these `odds`.

    The CII is then that of the expected CO2 and miles, and `worst_rating` that of the worst outcome.
    """
    for burn in burns:
        scale = scale_of(terms.case, burn.ship_class)
        co2, miles, chances = np.broadcast_arrays(*np.atleast_1d(burn.co2, burn.miles, odds))
        if scale is None or not (sails := (miles > _FEW_MILES) & (chances > 0)).any():
            continue
        co2, miles, chances, required = co2[sails], miles[sails], chances[sails], terms.required_cii(scale)
        attained = float(scale.attained(chances @ co2, chances @ miles))
        yield {
            "year": terms.year,
            "class": burn.ship_class,
            "built": burn.cohort.built if burn.cohort else None,
            **({"ship": burn.ship} if burn.ship else {}),
            "miles": float(chances @ miles),
            "attained": attained,
            "required": required,
            "rating": rating_of(attained, required, scale.boundaries),
            "worst_rating": rating_of(scale.attained(co2, miles).max(), required, scale.boundaries),
        }
