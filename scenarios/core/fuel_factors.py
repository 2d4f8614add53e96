"""What a tonne of a built-in fuel holds and emits, worked out as the EU's acts do."""

from functools import cache
from typing import Any, NamedTuple

from scenarios.core.regulations import regulations

FACTORS = ("energy", "co2", "ets", "intensity")


class BuiltInFuel(NamedTuple):
    """`factors` has the `FACTORS`, of which some are `unconfirmed`. `assumes` says which product it is."""

    name: str
    factors: dict[str, float]
    unconfirmed: tuple[str, ...]
    assumes: str


def exhaust(fuel: dict[str, Any], law: str, *, counts_co2: bool = True) -> float:
    """Tonnes of CO2e from a tonne of fuel. What slips past unburnt is methane."""
    warming, fuel = regulations()["warming"][law], regulations()["fuels"]["usual"] | fuel
    burnt = fuel["co2"] * counts_co2 + sum(fuel[gas] * weight for gas, weight in warming.items())
    slip = fuel.get("slip", 0.0)
    return float((1 - slip) * burnt + slip * warming["methane"])


def tank_to_wake(fuel: dict[str, Any]) -> float:
    """In g CO2e a MJ."""
    return float(1000 * exhaust(fuel, "fueleu") / fuel["energy"])


def _worked_out(fuel: dict[str, Any]) -> dict[str, float]:
    """A certified batch's carbon came from the air, so only what its certificate says counts."""
    if "certified" in fuel:
        co2 = fuel["certified"] * fuel["energy"] / 1000
        well_to_tank = fuel["certified"] - 1000 * fuel["co2"] / fuel["energy"]
    else:
        co2, well_to_tank = fuel["co2"], fuel["well_to_tank"]
    ets = exhaust(fuel, "ets", counts_co2="certified" not in fuel)
    return {"co2": co2, "ets": ets, "intensity": well_to_tank + tank_to_wake(fuel)}


@cache
def built_in_fuels() -> dict[str, BuiltInFuel]:
    return {
        name: BuiltInFuel(
            name,
            {
                "energy": fuel["energy"],
                **(_worked_out(fuel) if "co2" in fuel else {}),
                **fuel.get("factors", {}),
            },
            tuple(fuel.get("unconfirmed", ())),
            fuel.get("assumes", ""),
        )
        for name, fuel in regulations()["fuels"]["named"].items()
    }
