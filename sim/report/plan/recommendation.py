"""Today's decisions as a board would minute them: by ships' names, and short however many there are."""

from typing import Any

from optim.analysis.plan_figures import verb
from scenarios.features.catalogue import ACTIONS, DEALS
from sim.output.formats import listing, money, plural, records
from sim.report.plan.briefing import Briefing

Deal = dict[str, Any]
"""A row of `Briefing.decisions`."""

_FEW_DEALS = 8
_MOST_NAMES, _MOST_NAMES_OF_MANY_DEALS = 4, 2


def recommendation(briefing: Briefing) -> str:
    """Such as 'In 2026, sell Alder for $11.2M and order 1 Kamsarmax for delivery in 2028 at $36.3M.'"""
    year, said = briefing.problem.state.year, _steps(briefing)
    if not said:
        return f"In {year}, order, buy, sell and scrap nothing."
    *first, last = said
    if len(said) > 2:
        return f"In {year}, {'; '.join(first)}; and {last}."
    return f"In {year}, {', and '.join(said)}."


def _steps(briefing: Briefing) -> list[str]:
    """One for each action: first the ships that go, then those that change, then those that come."""
    deals = records(briefing.decisions())
    most = _MOST_NAMES if len(deals) <= _FEW_DEALS else _MOST_NAMES_OF_MANY_DEALS
    in_order = sorted(DEALS, key=lambda name: ACTIONS[name].change if name in ACTIONS else len(DEALS))
    by_action = ([deal for deal in deals if deal["action"] == action] for action in in_order)
    return [_step(alike, most) for alike in by_action if alike]


def small_print(briefing: Briefing) -> str:
    """What the recommendation's sums do and do not hold."""
    deals, sentences = briefing.decisions(), []
    if briefing.problem.case.settings.brokerage and deals.action.isin(("buy", "sell")).any():
        sentences.append("Second-hand prices are after brokerage.")
    if repaid := deals.repayment.sum():
        sentences.append(f"Loans of {money(-repaid)} are repaid as the ships go.")
    return " ".join(sentences)


def _step(deals: list[Deal], most: int) -> str:
    action, count = deals[0]["action"], sum(deal["count"] for deal in deals)
    ships, total = _ships(deals, most), money(abs(sum(deal["total"] for deal in deals)))
    if action not in ACTIONS:
        return f"{verb(action)} {ships} at a total hire of {total}"
    price = f"{'for' if ACTIONS[action].change < 0 else 'at'} {total}" + " in all" * (count > 1)
    return f"{verb(action)} {ships} {price}"


def _ships(deals: list[Deal], most: int) -> str:
    """By name or cohort if they are few, or else counted."""
    endings = [_ending(deal) for deal in deals]
    shared = endings[0] if len(set(endings)) == 1 else ""
    items = [
        ship + ending * (not shared)
        for deal, ending in zip(deals, endings, strict=True)
        for ship in _named(deal)
    ]
    if len(items) <= most:
        return listing(items) + shared
    classes = {deal["class"] for deal in deals}
    count, names = sum(deal["count"] for deal in deals), [name for deal in deals for name in deal["ships"]]
    ships = f"{count} {classes.pop()}" if len(classes) == 1 else plural(count, "ship")
    return ships + f" ({listing(names[:most])} among them)" * bool(names) + shared


def _named(deal: Deal) -> list[str]:
    unnamed = deal["count"] - len(deal["ships"])
    has_age = deal["action"] in ACTIONS and not ACTIONS[deal["action"]].new
    cohort = f"{unnamed} {deal['class']}" + f" of {deal['built']}" * has_age
    return [*deal["ships"], *[cohort] * bool(unnamed)]


def _ending(deal: Deal) -> str:
    if deal["action"] not in ACTIONS:
        return f" for {plural(deal['years'], 'year')}"
    if deal["to_class"]:
        return f" to {deal['to_class']}"
    return f" for delivery in {deal['built']}" * ACTIONS[deal["action"]].new
