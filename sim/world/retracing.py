"""The states that a company went through, from its ledger."""

import re
from collections import Counter
from collections.abc import Sequence
from dataclasses import replace

from scenarios.case.schema import Case, opening_state
from scenarios.case.terms import Terms
from scenarios.core.state import Cohort, Contract, State
from scenarios.features.budget import unspent_after
from scenarios.features.catalogue import ACTIONS
from scenarios.features.retrofits import kin
from sim.world.history import Row
from sim.world.ledger import SIGNING, Entry

_TERM = re.compile(r"for (\d+) to (\d+)")


def states_entered(case: Case, ledger: Sequence[Entry], yearly: Sequence[Row]) -> list[State]:
    """As years 1 … T began, before their markets were known: ships, trades, contracts, budget, rules' states.

    They have no cash or dues. A cohort's loans are taken to go with its last ships.
    """
    state, states = opening_state(case), []
    fleet, entered, contracts = Counter(state.fleet), set[str](), list(state.contracts)
    unspent = state.unspent_budget
    for closed in yearly[:-1]:
        unspent = unspent_after(Terms(case, closed["year"], {}), unspent, closed["net_investment"])
        for entry in (entry for entry in ledger if entry.year == closed["year"]):
            if entry.kind == "ship" and entry.event in ACTIONS:
                fleet[Cohort(entry.ship_class or "", entry.built or 0)] += entry.ships or 0
            elif entry.kind == "note" and entry.event == "enter_trade":
                entered.add(entry.note)
            elif entry.kind == "note" and entry.event.startswith(SIGNING):
                contracts.append(_signed(entry))
        held = (
            replace(
                each,
                count=min(each.count, sum(fleet[c] for c in kin(case, Cohort(each.ship_class, each.built)))),
            )
            if each.ship_class and each.built and not each.lapses
            else each
            for each in contracts
        )
        # A rule's state is a column of the yearly table, under a name that no other column has.
        states.append(
            State(
                year=closed["year"] + 1,
                status=closed["status"],
                fleet=+fleet,
                entered=frozenset(entered),
                contracts=tuple(held),
                carried=closed,
                unspent_budget=unspent,
            )
        )
    return states


def _signed(entry: Entry) -> Contract:
    first, last = map(int, _TERM.findall(entry.note)[0])
    return Contract(
        kind=entry.event.removeprefix(SIGNING),
        name="",
        dues=(),
        first_year=first,
        last_year=last,
        count=entry.ships or 0,
        ship_class=entry.ship_class,
        lapses=True,
    )
