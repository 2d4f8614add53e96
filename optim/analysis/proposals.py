"""From a plan in a planner's words, such as "order three", to what must be done today."""

import re
from collections import Counter
from collections.abc import Iterable, Mapping
from dataclasses import replace
from difflib import get_close_matches
from typing import NamedTuple

from optim.analysis.plan_figures import verb
from optim.program.problem import Problem, Proposal, covers
from scenarios.case.ships import OF_OWN_SHIPS, take_ships
from scenarios.core.errors import Fault, InputError, suggest
from scenarios.core.state import Cohort, Decision
from scenarios.features.catalogue import ACTIONS, DEALS, is_incidental
from scenarios.features.loans import REPAY
from scenarios.features.retrofits import RETROFIT
from scenarios.features.ship_trading import LEAVING, ORDER
from scenarios.tables.names import Names
from scenarios.tables.ship_names import ship_labels
from scenarios.tables.spelling import listed

_NUMBERS = ("no", "one", "two", "three", "four", "five", "six", "seven", "eight", "nine", "ten")
_COUNTS = {word: count for count, word in enumerate(_NUMBERS)} | {"zero": 0, "none": 0, "nothing": 0}
_FORM = "Write steps like 'order 3', 'order 2 CLASS; scrap 1 CLASS 1998', 'keep SHIP', or 'nothing'."
_KEEP = "keep"
_VERBS = {action: action.replace("_", "[ _-]") for action in (*DEALS, _KEEP) if not is_incidental(action)}
_NEXT_STEP = re.compile(
    rf"\s*(?:[;,]\s*(?:and\s)?|\sand\s)\s*(?=(?:{'|'.join(_VERBS.values())})\s)", re.IGNORECASE
)


class _Named(NamedTuple):
    """What is to be done to the ship in one row of the fleet list."""

    action: str
    row: int
    to_class: str | None


def read_proposal(text: str, problem: Problem) -> Proposal:
    """Each step is an action, a count, and then a class or a build year or both, if they matter.

    A ship to sell, scrap, retrofit or keep may be given by its name or its IMO number instead, and its own
    loan goes or stays with it. A contract may have its length, 'charter out 1 CLASS for 2 years', and a
    retrofit its result, 'retrofit SHIP to CLASS'.
    What the text does not mention is planned at its best. After 'only', and with 'nothing', no more is done
    than scrapping the ships that have reached their lifetime.
    """
    plain = " ".join(text.split()).rstrip(".;")
    if plain.casefold() in ("nothing", "do nothing"):
        return Proposal(_forced(problem, ()))
    complete = plain.casefold().startswith("only ")
    if re.search(r"[;,] ?only ", plain, re.IGNORECASE):
        raise InputError(Fault(f"'{plain}' has 'only' in the middle.", "Put it first: it covers every step."))
    steps = _NEXT_STEP.split(plain[len("only ") :] if complete else plain)
    read = [_read_step(step, problem) for step in steps]
    counted, named = [d for lots, _ in read for d in lots], [ship for _, ships in read for ship in ships]
    _refuse_repeats(named, problem)
    loans = {loan.row: loan for loan in REPAY.offers(problem.case, problem.state.year)}
    decisions = _with_named(counted, [ship for ship in named if ship.action != _KEEP], problem)
    decisions += tuple(
        replace(loans[row], count=loans[row].count * (word in LEAVING))
        for word, row, _ in named
        if row in loans
    )
    decisions += _forced(problem, decisions) if complete else ()
    return Proposal(decisions, complete, _free_of_debt(named, loans, problem))


def _refuse_repeats(named: list[_Named], problem: Problem) -> None:
    for row, times in Counter(ship.row for ship in named).items():
        if times > 1:
            label = ship_labels(problem.case.fleet)[row]
            raise InputError(Fault(f"'{label}' is named twice.", "Name each ship once."))


def _free_of_debt(
    named: list[_Named], loans: Mapping[int | None, Decision], problem: Problem
) -> tuple[tuple[Cohort, int, int], ...]:
    """A named ship with no loan must not stand in for a sister that has one, nor the other way round."""
    fleet, terms = problem.case.fleet, problem.terms_today
    bounds: dict[Cohort, list[int]] = {}
    for word, row, _ in named:
        cohort = Cohort(fleet[row].ship_class, fleet[row].built)
        if word == _KEEP and terms.forced(cohort):
            message = f"To keep '{ship_labels(fleet)[row]}' is not possible in {terms.year}."
            raise InputError(Fault(message, "It has reached its lifetime: raise that for its class."))
        if row not in loans:
            mortgaged = sum(loan.count for loan in loans.values() if loan.cohort == cohort)
            own = bounds.setdefault(cohort, [0, problem.state.fleet.get(cohort, 0) - mortgaged])
            own[word not in LEAVING] += fleet[row].count if word in LEAVING else -fleet[row].count
    return tuple((cohort, least, most) for cohort, (least, most) in bounds.items())


def _read_step(step: str, problem: Problem) -> tuple[list[Decision], list[_Named]]:
    """One action, as in 'sell Alder, 2 A and 1 B': its counted lots, and the rows of its named ships."""
    starts = {action: re.match(rf"{words}(?: |$)", step, re.IGNORECASE) for action, words in _VERBS.items()}
    action, lots = next(((a, step[start.end() :]) for a, start in starts.items() if start), (None, ""))
    if action is None:
        verbs = ", ".join(map(verb, _VERBS))
        raise InputError(Fault(f"'{step}' does not start with one of {verbs}.", _FORM))
    lots, to_class = _split_result(lots, problem) if action == RETROFIT.name else (lots, None)
    rows, lots = take_ships(problem.case, lots) if action in (*OF_OWN_SHIPS, _KEEP) else ([], lots)
    if action == _KEEP and (lots or not rows):
        remedy = _nearest_ship(lots, problem) or "Name ships of the fleet list, or write 'sell no CLASS'."
        raise InputError(Fault(f"'{step}' does not name the ships to keep.", remedy))
    next_lot = rf"(?:, ?| and )(?=(?:\d{{1,3}}|{'|'.join(_COUNTS)}) )"
    counted = re.split(next_lot, lots, flags=re.IGNORECASE) if lots or not rows else []
    decisions = [replace(_read_lot(action, lot, problem), to_class=to_class) for lot in counted]
    for decision in (each for each in decisions if each.action == RETROFIT.name and each.count):
        _check_retrofit(decision, step, problem)
    return decisions, [_Named(action, row, to_class) for row in rows]


def _split_result(lots: str, problem: Problem) -> tuple[str, str | None]:
    """The ships to retrofit, and the class that they are to have, if that is said."""
    classes = Names(problem.case.class_named)
    splits = [
        (lots[: cut.start()], lots[cut.end() :]) for cut in re.finditer(" (?:in)?to ", lots, re.IGNORECASE)
    ]
    for ships, name in splits:
        if known := classes.find(name):
            return ships, known
    if splits and take_ships(problem.case, lots)[1]:
        raise InputError(Fault(f"There is no class '{splits[-1][1]}'.", classes.suggest(splits[-1][1])))
    return lots, None


def _check_retrofit(decision: Decision, step: str, problem: Problem) -> None:
    offers = [row for row in problem.case.retrofits if row.max_ships]
    pairs = (
        Decision(decision.action, row.ship_class, decision.built, 0, to_class=row.to_class) for row in offers
    )
    if not any(covers(decision, pair) for pair in pairs):
        known = listed([f"{row.ship_class} to {row.to_class}" for row in offers])
        remedy = f"It offers {known}." if offers else "Add a row to the retrofits table, with max_ships."
        raise InputError(Fault(f"'{step}' is not on offer in the case.", remedy))


def _with_named(counted: list[Decision], named: list[_Named], problem: Problem) -> tuple[Decision, ...]:
    """Ships of one cohort are alike, so named ones add to its count, and to any total that takes it in."""
    fleet, labels, year = problem.case.fleet, ship_labels(problem.case.fleet), problem.state.year
    ships: Counter[Decision] = Counter()
    for action, row, to_class in named:
        cohort = Cohort(fleet[row].ship_class, fleet[row].built)
        if why := ACTIONS[action].into(to_class).why_not(problem.case, year, cohort):
            remedy = (
                "It is still on order." if cohort.built > year else "It has reached its lifetime: scrap it."
            )
            remedy = remedy if action in LEAVING else f"{why[0].upper()}{why[1:]}."
            raise InputError(Fault(f"To {action} '{labels[row]}' is not possible in {year}.", remedy))
        ships[Decision(action, *cohort, 0, to_class=to_class)] += fleet[row].count
    entries = [*counted, *(each for each in ships if each not in [replace(d, count=0) for d in counted])]
    return tuple(
        replace(d, count=d.count + sum(n for each, n in ships.items() if covers(d, each))) for d in entries
    )


def _covers(decision: Decision, action: str, cohort: Cohort) -> bool:
    return covers(decision, Decision(action, *cohort, 0))


def _read_lot(action: str, lot: str, problem: Problem) -> Decision:
    word, _, ships = lot.partition(" ")
    count = int(word) if re.fullmatch(r"[0-9]{1,6}", word) else _COUNTS.get(word.casefold())
    if count is None:
        remedy = (action in OF_OWN_SHIPS and _nearest_ship(lot, problem)) or _FORM
        raise InputError(Fault(f"'{action} {lot}' does not say how many whole ships, or which.", remedy))
    classes = {name.casefold(): name for name in problem.case.class_named}
    names = {"": "", "ship": "", "ships": ""} | classes
    built, years = 0, None
    if action not in ACTIONS and (length := re.fullmatch(r"(.*?) ?(?:for )?\(?\b(\w+) years?\)?", ships)):
        years = (
            int(length[2]) if re.fullmatch(r"[0-9]{1,3}", length[2]) else _COUNTS.get(length[2].casefold())
        )
        ships = ships if years is None else length[1]
    dated = re.fullmatch(r"(.*?) ?(?:built )?\(?\b([0-9]{4})\)?", ships)
    if ships.casefold() not in names and dated and action in ACTIONS:
        ships, built = dated[1], int(dated[2])
    if ships.casefold() not in names:
        form = (
            "" if action in ACTIONS else " A length is in years, as in 'for 2 years'. The rate is the case's."
        )
        raise InputError(Fault(f"There is no class '{ships}'.", suggest(ships, classes.values()) + form))
    decision = Decision(action, names[ships.casefold()], built, count, years)
    if action not in ACTIONS:
        _check_offered(decision, lot, problem)
    matched = [decision.ship_class] if decision.ship_class else classes.values()
    year = problem.state.year
    if action == ORDER.name and count:
        _check_orderable(matched, lot, problem)
    if built and not any(
        ACTIONS[action].is_possible(problem.case, year, Cohort(name, built)) for name in matched
    ):
        remedy = "Check the year against the fleet table. An order's year is that of its delivery."
        if decision.ship_class and action in ACTIONS and not ACTIONS[action].new:
            why = ACTIONS[action].why_not(problem.case, year, decision.cohort)
            remedy = f"{why.capitalize()}. Check the year against the case."
        raise InputError(Fault(f"'{action} {lot}' is not possible in {year}.", remedy))
    return decision


def _check_orderable(classes: Iterable[str], lot: str, problem: Problem) -> None:
    case, year = problem.case, problem.state.year
    new = [Cohort(name, year + case.class_named[name].lead_time) for name in classes]
    if all(reasons := [ORDER.why_not(case, year, cohort) for cohort in new]):
        remedy = f"For {new[0].ship_class}, {reasons[0]}."
        raise InputError(Fault(f"'order {lot}' is not possible in {year}.", remedy))


def _nearest_ship(name: str, problem: Problem) -> str:
    close = get_close_matches(name, list(filter(None, ship_labels(problem.case.fleet))), n=1)
    return f"Did you mean '{close[0]}'?" if close else ""


def _check_offered(decision: Decision, lot: str, problem: Problem) -> None:
    offers = [o for o in problem.terms_today.offers() if o.action == decision.action]
    lengths = [offer.years or 0 for offer in offers if covers(decision, offer)]
    step = f"'{verb(decision.action)} {lot}'"
    if not lengths and (decision.count or decision.years):
        known = listed([f"{offer.ship_class} for {offer.years} years" for offer in offers])
        remedy = f"It offers {known}." if offers else "Add a row whose max_ships is above 0."
        raise InputError(Fault(f"{step} is not on offer in the case.", remedy))
    if decision.count > (most := sum(offer.count for offer in offers if covers(decision, offer))):
        raise InputError(Fault(f"{step} is more than the {most} on offer.", "Raise max_ships."))
    if decision.count and min(lengths) > problem.tree.years:
        remedy = f"Use a tree of at least {min(lengths)} years."
        raise InputError(Fault(f"{step} would run past the tree's last year.", remedy))


def _forced(problem: Problem, stated: tuple[Decision, ...]) -> tuple[Decision, ...]:
    terms = problem.terms_today
    return tuple(
        Decision(action, *cohort, count)
        for cohort, count in problem.state.fleet.items()
        if (action := terms.forced(cohort)) and not any(_covers(d, action, cohort) for d in stated)
    )
