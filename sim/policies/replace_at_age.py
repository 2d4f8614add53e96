"""The rule of thumb that companies use: replace a ship at a given age, and follow demand."""

import math
from collections import Counter
from collections.abc import Mapping
from dataclasses import dataclass, replace

from optim.model.loops import loops
from scenarios.case.dealing import limits_on
from scenarios.case.schema import opening_state
from scenarios.case.terms import Terms
from scenarios.core.state import Cohort, Decision, State
from scenarios.features.catalogue import ACTIONS, ShipClass
from scenarios.features.fleet_caps import MAX_FLEET
from scenarios.features.voyages import sea_days
from sim.world.policy import Policy
from sim.world.referee import breaches_of, completed


@dataclass(frozen=True)
class ReplaceAtAge(Policy):
    """Retire ships at `age`, and order up to `cover` times the capacity that today's market would need.

    It keeps the opening fleet's mix of classes, looks at no price, and enters no optional trade. With no
    trades, it keeps the number of ships in each class. It fixes no charter, and keeps the ships that a
    running one needs. Under `max_fleet` it orders no ship too many, and retires the oldest to make room.
    """

    age: int = 25
    cover: float = 1.0

    def decide(self, state: State, terms: Terms) -> list[Decision]:
        decisions: list[Decision] = []
        for cohort, count in sorted(state.fleet.items(), key=lambda item: item[0].built):
            if terms.year - cohort.built >= self._last_age(terms, cohort):
                decisions += _retired(state, terms, cohort, count, decisions)
        decisions += _surplus(state, terms, decisions)
        while order := self._next_order(state, terms, decisions):
            decisions.append(order)
        # A ship that a charter kept can go now, if a new one takes over the contract.
        return decisions + _surplus(state, terms, decisions)

    def _last_age(self, terms: Terms, cohort: Cohort) -> int:
        return min(self.age, terms.case.class_named[cohort.ship_class].lifetime)

    def _next_order(self, state: State, terms: Terms, decisions: list[Decision]) -> Decision | None:
        """One ship of the class that is furthest below its share, if at least half of it would be needed."""
        case = terms.case
        fleet = Counter(state.fleet)
        for decision in decisions:
            fleet[decision.cohort] += decision.count * ACTIONS[decision.action].change
        opening = _capacities(terms, opening_state(case).fleet)
        wanted = []
        for ship_class in case.classes:
            order = Decision("order", ship_class.name, terms.year + ship_class.lead_time, 1)
            left = {
                c: n for c, n in fleet.items() if order.cohort.built - c.built <= self._last_age(terms, c)
            }
            have = _capacities(terms, left)
            need = self.cover * _capacity_needed(replace(terms, year=order.cohort.built), ship_class)
            share = opening[ship_class.name] / (sum(opening.values()) or 1)
            if not case.trades:
                need, share = self.cover * opening[ship_class.name], 1.0
                have = {ship_class.name: have[ship_class.name]}
            if (
                need - sum(have.values()) >= (ship_class.capacity or 1) / 2
                and _room("order", order.cohort, terms, decisions)
                and _is_below_cap(ship_class, left)
                and terms.net_investment([*decisions, order]) <= terms.spendable(state)
            ):
                wanted.append((share * need - have[ship_class.name], order))
        return max(wanted, key=lambda entry: entry[0])[1] if wanted else None


def _is_below_cap(ship_class: ShipClass, fleet: Mapping[Cohort, int]) -> bool:
    ships = sum(count for cohort, count in fleet.items() if cohort.ship_class == ship_class.name)
    return ship_class.max_fleet is None or ships < ship_class.max_fleet


def _surplus(state: State, terms: Terms, before: list[Decision]) -> list[Decision]:
    """The oldest ships of each class that would be above its cap next year."""
    decisions = list(before)
    for cap in (limit for limit in limits_on(terms, state, before) if limit.label.kind == MAX_FLEET):
        excess = cap.amount - cap.most
        afloat = (c for c in state.fleet if c.ship_class == cap.label.detail and c.built <= terms.year)
        for cohort in sorted(afloat):
            kept = state.fleet[cohort] - sum(each.count for each in before if each.cohort == cohort)
            steps = _retired(state, terms, cohort, min(excess, kept), decisions)
            excess -= sum(step.count for step in steps)
            decisions += steps
    return decisions[len(before) :]


def _retired(
    state: State, terms: Terms, cohort: Cohort, count: int, before: list[Decision]
) -> list[Decision]:
    """As many as can go without breaking a contract: sold where the market has room, and else scrapped."""
    for going in range(count, 0, -1):
        sold = min(going, _room("sell", cohort, terms, before))
        steps = [Decision("sell", *cohort, sold), Decision("scrap", *cohort, going - sold)]
        if terms.forced(cohort) or not any(
            breaches_of(terms, state, completed(terms, state, before + steps), but_for=MAX_FLEET)
        ):
            return steps
    return []


def _room(action: str, cohort: Cohort, terms: Terms, decisions: list[Decision]) -> int:
    """How many more ships this year's limits allow."""
    limit = ACTIONS[action].limit or ""
    if not ACTIONS[action].is_possible(terms.case, terms.year, cohort):
        return 0
    taken = [decision for decision in decisions if decision.action == action]
    in_class = sum(decision.count for decision in taken if decision.ship_class == cohort.ship_class)
    for_class = terms.limit(limit, terms.case.class_named[cohort.ship_class]) - in_class
    return int(min(for_class, terms.limit(limit) - sum(decision.count for decision in taken)))


def _capacities(terms: Terms, fleet: Mapping[Cohort, int]) -> dict[str, float]:
    capacities = dict.fromkeys(terms.case.class_named, 0.0)
    for (name, _), count in fleet.items():
        capacities[name] += count * (terms.case.class_named[name].capacity or 1)
    return capacities


def _capacity_needed(terms: Terms, ship_class: ShipClass) -> float:
    """Capacity of this class's speed that would carry the contracted cargo, each trade on its best loop."""
    ballast: dict[str, float] = {}
    for loop in loops(terms.case):
        for name in loop.names:
            ballast[name] = min(ballast.get(name, math.inf), loop.ballast_miles / loop.laden_miles)
    cargo_days = 0.0
    for trade in terms.case.trades:
        if not trade.optional and trade.name in ballast:
            days = sea_days(trade.distance * (1 + ballast[trade.name]), ship_class.speed) + trade.port_days
            cargo_days += days * sum(terms.demand(trade, cargo) for cargo in trade.demands)
    return cargo_days / ship_class.available_days
