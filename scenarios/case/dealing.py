"""A year's decisions as plain numbers, and the limits that they come under."""

from collections import Counter
from collections.abc import Callable, Iterable, Iterator, Sequence
from typing import NamedTuple

from scenarios.case.terms import Terms
from scenarios.core.state import Cohort, Decision, State
from scenarios.features.catalogue import ACTIONS, LIMITS, STATES, is_incidental
from scenarios.features.feature import MILLION, Label, Limit, Opening, label_of, offer_label


class _Decided:
    """What the features write their limits on."""

    def __init__(self, terms: Terms, state: State, decisions: Sequence[Decision]) -> None:
        self.usual_terms, self._state, self.owned = terms, state, state.fleet
        self.investment = terms.net_investment(decisions) / MILLION
        self.contract_deals = counted(each for each in decisions if each.action not in ACTIONS)
        self.deals: Counter[tuple[str, Cohort]] = Counter()
        self.conversions: Counter[tuple[Cohort, Cohort]] = Counter()
        for each in (each for each in decisions if each.action in ACTIONS):
            if each.to_class:
                self.conversions[each.cohort, each.cohort._replace(ship_class=each.to_class)] += each.count
            else:
                self.deals[each.action, each.cohort] += each.count

    def had(self, label: Label) -> float | None:
        return STATES[label.kind].opening(Opening(self._state, self.usual_terms, {}), label)

    def symbol(self, read: Callable[[Terms], float], *, unit: float = 1.0) -> float:
        return read(self.usual_terms) / unit


def counted(decisions: Iterable[Decision]) -> Counter[Label]:
    counts: Counter[Label] = Counter()
    for decision in decisions:
        counts[label_of(decision)] += decision.count
    return counts


def deals_of(decisions: Iterable[Decision]) -> tuple[Decision, ...]:
    """Without those that only follow from others."""
    return tuple(each for each in decisions if not is_incidental(each.action))


def repayments_of(decisions: Iterable[Decision]) -> tuple[Decision, ...]:
    return tuple(each for each in decisions if is_incidental(each.action))


def limits_on(terms: Terms, state: State, decisions: Sequence[Decision]) -> Iterator[Limit]:
    year = _Decided(terms, state, decisions)
    return (limit for limits in LIMITS for limit in limits(year))


class Room(NamedTuple):
    """A limit that the case states under `name`, in ships or dollars. Terms override it by `label`."""

    label: Label
    name: str
    whose: str | None
    size: float
    spare: float
    is_lasting: bool = False


def adjustable_limits(terms: Terms, state: State, decisions: Sequence[Decision]) -> Iterator[Room]:
    """Those of the deals that are made, the caps on the fleet, and the budget."""
    for limit in limits_on(terms, state, decisions):
        if stated := limit.stated:
            spare = (limit.most - limit.amount) * stated.unit
            yield Room(
                limit.label, stated.name, stated.whose, limit.most * stated.unit, spare, stated.is_lasting
            )
    made = counted(decisions)
    for offer in (offer for offer in terms.offers() if made[label_of(offer)]):
        name = f"max_ships of {offer.action} for {offer.years} years"
        yield Room(
            offer_label(offer), name, offer.ship_class, offer.count, offer.count - made[label_of(offer)]
        )
