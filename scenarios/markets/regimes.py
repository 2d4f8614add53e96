"""Regimes: a second state of the world, such as the rules in force, which moves apart from the status."""

from scenarios.core.records import Amount, Name, Record, Share, unit
from scenarios.markets.status import Multipliers


class Regime(Record):
    """An entry of `[[regimes]]`. The first is today's."""

    name: Name = unit("", "Name of the regime.")
    multipliers: dict[str, Amount] = unit("×", "Multiplies that multiplier while it is in force.", {})
    next: dict[str, Share] = unit("share", "The chance of each regime next year; it stays if empty.", {})

    def applied_to(self, multipliers: Multipliers) -> Multipliers:
        return {**multipliers, **{n: multipliers.get(n, 1.0) * by for n, by in self.multipliers.items()}}

    @property
    def followers(self) -> dict[str, float]:
        """Next year's regimes, with chances that are above 0 and sum to 1."""
        total = sum(self.next.values())
        return {name: odds / total for name, odds in self.next.items() if odds} or {self.name: 1.0}
