"""The one record of every dollar and every ship event. A simulation's value is its sum."""

import math
from collections import defaultdict
from typing import Literal, NamedTuple

import simpy

from scenarios.core.state import Cohort, Contract, Due
from scenarios.features.catalogue import Settings
from scenarios.features.fleet import discount
from sim.world.clock import first_day

Kind = Literal["cash", "valuation", "ship", "note"]
SIGNING = "sign_"
"""Begins the event of a new contract. Its note has the years, as in "for 2027 to 2029"."""

Whose = tuple[str | None, int | None]
"""A class and a build year, as far as they are known."""


class Entry(NamedTuple):
    """Income is positive and a cost negative. `ships` is positive for ships gained."""

    day: float
    year: int
    kind: Kind
    event: str
    amount: float = 0.0
    present_value: float = 0.0
    ship_class: str | None = None
    built: int | None = None
    ships: int | None = None
    note: str = ""


class Ledger:
    """Entries are dated by the clock, and counted and discounted in the calendar year that is open."""

    def __init__(self, env: simpy.Environment, settings: Settings) -> None:
        self.entries: list[Entry] = []
        self.year = settings.start_year
        self._env = env
        self._settings = settings
        self._cash_flows: defaultdict[int, float] = defaultdict(float)
        if settings.opening_cash:
            # The company had this money already, so it is no part of the value.
            self._add(Entry(env.now, self.year, "cash", "opening_cash", settings.opening_cash))

    @property
    def value(self) -> float:
        return math.fsum(entry.present_value for entry in self.entries)

    @property
    def cash_flow(self) -> float:
        """What the open year has had so far."""
        return self._cash_flows[self.year]

    @property
    def balance(self) -> float:
        return sum(flow for year, flow in self._cash_flows.items() if year <= self.year)

    def book(self, account: str, amount: float, cohort: Cohort | None = None, note: str = "") -> None:
        """Cash that changes hands now."""
        self._add_money(self._env.now, self.year, "cash", account, amount, cohort, note)

    def pay(self, contract: Contract, due: Due) -> None:
        """A contract's cash: now, or at the start of a year that will not be simulated."""
        day, note = self._env.now, f"{contract.name}." if contract.name else ""
        if due.year > self.year:
            day, note = first_day(due.year - self._settings.start_year), f"Due after the last year. {note}"
        whose = contract.ship_class, contract.built
        self._add_money(day, due.year, "cash", due.account, contract.count * due.amount, whose, note.strip())

    def signing(self, contract: Contract) -> None:
        note = f"{contract.name}, at ${abs(contract.dues[0].amount):,.0f} a ship and year."
        whose = contract.ship_class, contract.built, contract.count
        self._add(Entry(self._env.now, self.year, "note", SIGNING + contract.kind, 0.0, 0.0, *whose, note))

    def appraise(self, account: str, amount: float, cohort: Cohort) -> None:
        """Value that is not cash."""
        self._add_money(self._env.now, self.year, "valuation", account, amount, cohort, "")

    def ships(self, event: str, cohort: Cohort, ships: int, note: str = "") -> None:
        self._add(Entry(self._env.now, self.year, "ship", event, 0.0, 0.0, *cohort, ships, note))

    def note(self, event: str, text: str) -> None:
        self._add(Entry(self._env.now, self.year, "note", event, note=text))

    def _add_money(
        self, day: float, year: int, kind: Kind, account: str, amount: float, cohort: Whose | None, note: str
    ) -> None:
        if not math.isfinite(amount):
            raise ValueError(f"Cannot book {amount} to '{account}' in {year}.")
        if amount:
            worth = float(amount) * discount(self._settings, year - self._settings.start_year)
            ship_class, built = cohort or (None, None)
            self._add(Entry(day, year, kind, account, float(amount), worth, ship_class, built, None, note))

    def _add(self, entry: Entry) -> None:
        self.entries.append(entry)
        if entry.kind == "cash":
            self._cash_flows[entry.year] += entry.amount
