"""From a plan in a planner's words, such as "order three", to what must be done today."""

import re

from optim.renewal.problem import Problem, Proposal
from scenarios.economics import is_possible, must_scrap
from scenarios.errors import Fault, InputError, suggest
from scenarios.state import ACTIONS, Action, Cohort, Decision

_NUMBERS = ("no", "one", "two", "three", "four", "five", "six", "seven", "eight", "nine", "ten")
_COUNTS = {word: count for count, word in enumerate(_NUMBERS)} | {"zero": 0, "none": 0, "nothing": 0}
_FORM = "Write steps like 'order 3', 'order 2 CLASS; scrap 1 CLASS 1998', 'only sell 1', or 'nothing'."
_NEXT_STEP = re.compile(rf"\s*(?:[;,]\s*(?:and\s)?|\sand\s)\s*(?=(?:{'|'.join(ACTIONS)})\s)", re.IGNORECASE)


def read_proposal(text: str, problem: Problem) -> Proposal:
    """Each step is an action, a count, and then a class or a build year or both, if they matter.

    What the text does not mention is planned at its best. After 'only', and with 'nothing', no more is done
    than scrapping the ships that have reached their lifetime.
    """
    plain = " ".join(text.split()).rstrip(".;")
    if plain.casefold() in ("nothing", "do nothing"):
        return Proposal(_forced_scrappings(problem, ()))
    complete = plain.casefold().startswith("only ")
    steps = _NEXT_STEP.split(plain[len("only ") :] if complete else plain)
    decisions = tuple(decision for step in steps for decision in _read_step(step, problem))
    return Proposal(decisions + _forced_scrappings(problem, decisions) if complete else decisions, complete)


def _read_step(step: str, problem: Problem) -> list[Decision]:
    """One action, with one lot of ships or several: 'order 2 A, 1 B'."""
    word, _, lots = step.partition(" ")
    action = next((action for action in ACTIONS if action == word.casefold()), None)
    if action is None:
        raise InputError(Fault(f"'{step}' does not start with order, buy, sell or scrap.", _FORM))
    next_lot = rf"(?:, ?| and )(?=(?:\d{{1,3}}|{'|'.join(_COUNTS)}) )"
    return [_read_lot(action, lot, problem) for lot in re.split(next_lot, lots, flags=re.IGNORECASE)]


def _read_lot(action: Action, lot: str, problem: Problem) -> Decision:
    word, _, ships = lot.partition(" ")
    count = int(word) if re.fullmatch(r"[0-9]{1,6}", word) else _COUNTS.get(word.casefold())
    if count is None:
        raise InputError(Fault(f"'{action} {lot}' does not say how many whole ships.", _FORM))
    classes = {name.casefold(): name for name in problem.case.class_named}
    names = {"": "", "ship": "", "ships": ""} | classes
    built = 0
    dated = re.fullmatch(r"(.*?) ?(?:built )?\(?\b([0-9]{4})\)?", ships)
    if ships.casefold() not in names and dated:
        ships, built = dated[1], int(dated[2])
    if ships.casefold() not in names:
        raise InputError(Fault(f"There is no class '{ships}'.", suggest(ships, classes.values())))
    decision = Decision(action, names[ships.casefold()], built, count)
    matched = [decision.ship_class] if decision.ship_class else classes.values()
    year = problem.state.year
    if built and not any(is_possible(problem.case, year, action, Cohort(name, built)) for name in matched):
        remedy = "Check the year against the fleet table. An order's year is that of its delivery."
        raise InputError(Fault(f"'{action} {lot}' is not possible in {year}.", remedy))
    return decision


def _forced_scrappings(problem: Problem, stated: tuple[Decision, ...]) -> tuple[Decision, ...]:
    def is_stated(cohort: Cohort) -> bool:
        return any(
            d.action == "scrap" and d.ship_class in ("", cohort.ship_class) and d.built in (0, cohort.built)
            for d in stated
        )

    return tuple(
        Decision("scrap", cohort.ship_class, cohort.built, count)
        for cohort, count in problem.state.fleet.items()
        if must_scrap(problem.case, problem.state.year, cohort) and not is_stated(cohort)
    )
