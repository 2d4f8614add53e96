"""Which ships, by name, a plan's deals mean, and which a planner's words do."""

import re
from collections import defaultdict
from collections.abc import Iterable, Sequence

from scenarios.case.schema import Case
from scenarios.core.errors import Fault, InputError
from scenarios.core.state import Cohort, Decision
from scenarios.features.loans import REPAY
from scenarios.features.retrofits import RETROFIT
from scenarios.features.ship_trading import LEAVING
from scenarios.tables.ship_names import imo_of, name_of, ship_labels
from scenarios.tables.spelling import fold, listed

OF_OWN_SHIPS = (*LEAVING, RETROFIT.name)
"""The actions that can be taken on a ship by its name."""


def names_by_cohort(
    case: Case, decisions: Sequence[Decision] = (), repayments: Iterable[Decision] = ()
) -> dict[Cohort, list[str]]:
    """Those of the fleet list, after today's decisions."""
    names: dict[Cohort, list[str]] = defaultdict(list)
    for row, label in zip(case.fleet, ship_labels(case.fleet), strict=True):
        names[Cohort(row.ship_class, row.built)] += [label] if label and row.count else []
    for decision, ships in ships_named(case, decisions, repayments):
        names[decision.cohort] = [name for name in names[decision.cohort] if name not in ships]
        if decision.to_class:
            names[decision.cohort._replace(ship_class=decision.to_class)] += ships
    return dict(names)


def cohort_words(case: Case, cohort: Cohort) -> str:
    """Such as 'Coaster of 2012 (Alder, Birch)'."""
    names = listed(names_by_cohort(case).get(cohort, []), 3)
    return f"{cohort.ship_class} of {cohort.built}" + f" ({names})" * bool(names)


def ships_named(
    case: Case, decisions: Iterable[Decision], repayments: Iterable[Decision] = ()
) -> list[tuple[Decision, tuple[str, ...]]]:
    """Each of today's decisions, with the named ships that go or are retrofitted, if they have names.

    The ships of one cohort differ only in their loans. Those whose loans are repaid go first, then those
    that have none, in the order of the fleet list.
    """
    repaid = {repayment.row for repayment in repayments}
    mortgaged = {offer.row for offer in REPAY.offers(case, case.settings.start_year)}
    labels, waiting = ship_labels(case.fleet), defaultdict(list)
    for index in sorted(range(len(labels)), key=lambda index: (index not in repaid, index in mortgaged)):
        row = case.fleet[index]
        if (label := labels[index]) and row.count:
            waiting[Cohort(row.ship_class, row.built)].append(label)
    named = []
    for decision in decisions:
        leaving = decision.count if decision.action in OF_OWN_SHIPS else 0
        named.append((decision, tuple(waiting[decision.cohort][:leaving])))
        del waiting[decision.cohort][:leaving]
    return named


def take_ships(case: Case, text: str) -> tuple[list[int], str]:
    """The fleet's rows that a list such as 'Alder, 2 Coaster and IMO 9500390' names, and the rest of it."""
    labels = ship_labels(case.fleet)
    known: dict[str, dict[int, None]] = defaultdict(dict)
    for index, (row, label) in enumerate(zip(case.fleet, labels, strict=True)):
        imo = imo_of(row)
        for name in filter(None, (label, name_of(row), imo, imo and f"IMO {imo}") if row.count else ()):
            known[fold(name)][index] = None
    # A name may hold a comma or an `and` itself, so the longest run of items that is one goes first.
    parts = re.split(r"(, and |, ?| and )", text, flags=re.IGNORECASE)
    rows, rest, first = [], [], 0
    while first < len(parts):
        runs = ((end, "".join(parts[first:end]).strip("'\"")) for end in range(len(parts), first, -2))
        end, name = next((run for run in runs if fold(run[1]) in known), (first + 1, ""))
        if not name:
            rest.append(parts[first])
        elif len(found := list(known[fold(name)])) > 1:
            choices = listed([f"'{labels[index]}'" for index in found])
            raise InputError(Fault(f"{len(found)} ships are called '{name}'.", f"Name one of {choices}."))
        else:
            rows += found
        first = end + 1
    return rows, ", ".join(rest) if rows else text
