"""How much of what a ship burns falls under the EU's rules."""

from collections.abc import Container

Scope = float
"""The share that counts."""
FULL, HALF, OUTSIDE = 1.0, 0.5, 0.0
SCOPES = (FULL, HALF, OUTSIDE)


def leg_scope(eu_places: Container[str], origin: str | None, destination: str | None) -> Scope:
    """Laden or in ballast."""
    return ((origin in eu_places) + (destination in eu_places)) / 2


def port_days_by_scope(
    eu_places: Container[str], origin: str, destination: str, days: float
) -> dict[Scope, float]:
    """A voyage spends half its port days at each end."""
    inside = days * leg_scope(eu_places, origin, destination)
    return {FULL: inside, OUTSIDE: days - inside}
