"""Why a plan decides as it does, in words and tables, for the terminal and the page alike."""

from collections.abc import Iterator, Mapping, Sequence
from functools import partial
from typing import Any

import pandas as pd

from optim.analysis.plan_figures import describe_deals, verb
from optim.program.explanation import Alternative, Explanation
from optim.program.problem import Problem
from scenarios.case.gauges import gauges_of
from scenarios.case.schema import Case
from scenarios.case.ships import ships_named
from scenarios.core.state import Decision
from scenarios.features.catalogue import ACTIONS, DEALS, ITEMISED
from scenarios.features.fleet_caps import MAX_FLEET
from sim.output import formats
from sim.output.formats import Format, Table, listing, millions, money, percent, plural, records, whole
from sim.report.plan.briefing import Briefing
from sim.report.plan.explanation_data import alternatives
from sim.report.shared.quotes import quote, quoted_for, unit_heading

Told = list[str | Table]
Row = Mapping[str, Any]

_PLANS = {"runner_up": "Runner-up", "nothing": "No deal now", "replace_only": "Only replace"}
_ACCOUNTS = ITEMISED | {
    "order_payment": "newbuilds",
    "purchase_payment": "second-hand purchases",
    "sale_income": "sales",
    "scrap_income": "scrapping",
    "retrofit_payment": "retrofits",
    "loan_repayment": "loans repaid early, less the payments saved",
    "charter_out": "ships chartered out",
    "charter_in": "ships chartered in",
    "layup_saving": "lay-up savings",
    "relet": "chartered ships relet",
    "luck": "the sample's luck, taken out",
}
_NOT_WEIGHED = "Limits of 0, and rules of your own, were not weighed."
_MOST_NAMES = 3
_SHOWS_AS_ZERO = 5_000


def finding(briefing: Briefing) -> str:
    if (explanation := briefing.plan.explanation) is None:
        return ""
    rival, idle = explanation.runner_up, explanation.nothing
    if rival.npv is None:
        return rival.reason * explanation.is_complete
    if rival.tie:
        most = "" if rival.lead_high is None else f": its lead is {money(rival.lead_high)} at most"
        if rival.lead and rival.lead <= -1:
            most = f", which came out {money(-rival.lead)} ahead. That is inside the solver's gap"
        return f"This plan ties with the runner-up{most}. Other grounds may decide between them."
    sentence = f"This plan leads the runner-up by {_lead(rival, money)}"
    if idle.lead and not idle.tie and idle.decisions != rival.decisions:
        sentence += f", and making no deal this year by {_lead(idle, money)}"
    return f"{sentence}."


def on_alternatives(briefing: Briefing) -> Told:
    explanation = briefing.plan.explanation
    if explanation is None:
        return []
    return [_plans_table(briefing, explanation), *_gain(briefing.problem, explanation)]


def on_prices(briefing: Briefing) -> Told:
    explanation, case = briefing.plan.explanation, briefing.problem.case
    if explanation is None:
        return []
    told: Told = [*_prices(explanation, case), *_offers(explanation), *_limits(explanation)]
    return [*told, *_signposts(briefing.problem, explanation)]


def exactness(briefing: Briefing) -> list[str]:
    explanation = briefing.plan.explanation
    if explanation is None or explanation.assumed_slack is None:
        return []
    return [
        "The walk-away prices and the limits' worth are estimates. Their ranges, in brackets, assume that "
        f"whole ships in later years cost another plan at most {money(explanation.assumed_slack)}."
        " A smaller --gap, such as 0.01%, narrows them."
    ]


def _span(value: float | None, low: float | None, high: float | None, show: Format) -> str:
    """With its range, unless that shows as the figure itself."""
    if value is None:
        return formats.UNKNOWN
    if show(low) == show(high) == show(value):
        return show(value)
    return f"{show(value)} ({show(low)}{' or more' if high is None else '–' + show(high)})"


def _ranged(row: Row, name: str, show: Format) -> str:
    return _span(row[name], row[f"{name}_low"], row[f"{name}_high"], show)


def _lead(plan: Alternative, show: Format) -> str:
    return _span(plan.lead, plan.lead_low, plan.lead_high, show)


def _fine(dollars: float | None) -> str:
    return millions(dollars, 2)


def _daily(hire: float | None, days: float) -> str:
    return whole(hire and hire / days)


def _text_table(
    rows: Sequence[Sequence[str]], headings: Mapping[str, bool], title: str, caption: str
) -> Table:
    """`headings` tells which columns hold figures."""
    figures = {heading: str for heading, is_figure in headings.items() if is_figure}
    return Table(pd.DataFrame(rows, columns=list(headings)), figures, title, caption)


def _deals_words(case: Case, decisions: Sequence[Decision], repayments: Sequence[Decision]) -> str:
    """By the ships' names where they are few and all have one."""
    named = dict(ships_named(case, decisions, repayments))
    phrases = []
    for action in DEALS:
        alike = [each for each in decisions if each.action == action]
        ships = [name for each in alike for name in named[each]]
        is_named = 0 < len(ships) == sum(each.count for each in alike) <= _MOST_NAMES
        if is_named and not any(each.to_class for each in alike):
            phrases.append(f"{verb(action)} {listing(ships)}")
        elif alike:
            phrases.append(describe_deals(alike))
    return "; ".join(phrases) or "nothing"


def _plans_table(briefing: Briefing, explanation: Explanation) -> Table:
    case, plan = briefing.problem.case, briefing.plan
    rows = [("Recommended", _deals_words(case, plan.decisions, plan.repayments), _fine(plan.npv), "")]
    for name, other in alternatives(explanation).items():
        behind = _lead(other, _fine)
        if other.tie:
            behind = "tie" if other.lead_high is None else f"tie (at most {_fine(other.lead_high)})"
        if not other.reason and set(other.decisions) == set(plan.decisions) and abs(other.lead or 0) < 1:
            behind = "the same plan"
        rows.append(
            (
                _PLANS[name],
                other.reason or _deals_words(case, other.decisions, other.repayments),
                _fine(other.npv),
                behind,
            )
        )
    caption = (
        "The runner-up is the best plan that differs today. With no deal, only ships that must retire "
        "go, and later years are planned at their best. The last plan orders a like ship for each that "
        "retires, in every year, and makes no other deal."
    )
    if briefing.problem.limits.floors:
        caption += " All keep the floors."
    headings = {"Plan": False, "Today": False, "NPV $M": True, "Behind by $M": True}
    return _text_table(rows, headings, "What else was considered", caption)


def _gain(problem: Problem, explanation: Explanation) -> Iterator[Table]:
    gains = dict(zip(explanation.gain.account, explanation.gain.gain, strict=True))
    if not any(abs(gain) >= _SHOWS_AS_ZERO for gain in gains.values()):
        return
    total, sunset = sum(gains.values()), gains.pop("sunset")
    rules = {rule.name for rule in problem.rules}
    rows = [
        (account if account in rules else _ACCOUNTS.get(account, account.replace("_", " ")), gain)
        for account, gain in gains.items()
        if abs(gain) >= _SHOWS_AS_ZERO
    ]
    rows += [
        ("Without the sunset", total - sunset),
        (f"The fleet left after {problem.state.year + problem.tree.years} (sunset)", sunset),
        ("In all", total),
    ]
    caption = "Expected and discounted, over all years. A plus is more income or less cost."
    yield Table(
        pd.DataFrame(rows, columns=["Account", "Gain $M"]),
        {"Gain $M": lambda gain: millions(gain, 2, signed=True)},
        "Where the gain over no deal comes from",
        caption,
        highlight=[len(rows) - 3, len(rows) - 1],
    )


def _prices(explanation: Explanation, case: Case) -> Iterator[Table]:
    """Sales of named ships that the plan does not make are left to the table of offers."""
    deals = [
        deal
        for deal in records(explanation.prices)
        if not deal["forced"] and (deal["count"] or deal["action"] != "sell" or not deal["ships"])
    ]
    if not deals:
        return
    rows = []
    for deal in deals:
        days = case.class_named[deal["class"]].available_days
        show: Format = _fine if deal["action"] in ACTIONS else partial(_daily, days=days)
        fewer = _ranged(deal, "fewer_at", show) if deal["count"] else ""
        cells = show(deal["price"]), fewer, _ranged(deal, "more_at", show)
        rows.append((_deal_words(deal), str(deal["count"]), *cells))
    caption = (
        "Today's price of that deal alone at which the plan does fewer or more of it. Later prices and "
        "values stay as they are. A dash: no price does it, as a limit or the trades stand in the way."
    )
    caption += " Prices are after brokerage." * bool(case.settings.brokerage)
    headings = {"Deal": False, "Ships": True, "Now $M": True, "Fewer at $M": True, "More at $M": True}
    yield _text_table(rows, headings, "Walk-away prices", caption)


def _deal_words(deal: Row) -> str:
    words = f"{verb(deal['action'])} {deal['class']}"
    if deal["action"] not in ACTIONS:
        return f"{words}, {plural(deal['years'], 'year')}, $/day"
    words += f" of {deal['built']}" * (not ACTIONS[deal["action"]].new)
    return words + f" to {deal['to_class']}" * bool(deal["to_class"])


def _offers(explanation: Explanation) -> Iterator[Table]:
    ships = records(explanation.ships)
    if not ships:
        return

    def offer(ship: Row) -> str:
        if ship["sell_at"] is not None:
            return _ranged(ship, "sell_at", _fine)
        if ship["sold"]:
            return "any"
        twins = (s for s in ships if s["sold"] and (s["class"], s["built"]) == (ship["class"], ship["built"]))
        return next((f"in place of {twin['ship']}" for twin in twins), "none")

    rows = [
        (s["ship"], s["class"], str(s["built"]), "yes" if s["sold"] else "no", _fine(s["value"]), offer(s))
        for s in ships
    ]
    headings = {"Ship": False, "Class": False, "Built": True, "Sell now": False}
    headings |= {"Value $M": True, "Sell above $M": True}
    caption = (
        "The buyer's offer, before brokerage. Sisters are alike but for their loans: at this offer, "
        "one more or one fewer of them goes."
    )
    caption += " None: a limit or the trades keep it, at any price." * any(row[-1] == "none" for row in rows)
    yield _text_table(rows, headings, "The offer at which to sell each ship", caption)


def _limits(explanation: Explanation) -> Iterator[str | Table]:
    rows = []
    for limit in records(explanation.limits):
        in_ships = limit["more"] == 1
        name = limit["limit"] + f", {limit['class']}" * bool(limit["class"])
        size = plural(round(limit["size"]), "ship") if in_ships else money(limit["size"])
        more = f"{money(limit['more'])} {'lower' if limit['limit'].endswith('floor') else 'more'}"
        more = "1 more" if in_ships else "none at all" if limit["more"] is None else more
        rows.append((name, size, more, _ranged(limit, "worth", _fine)))
    if rows:
        headings = {"Limit": False, "Now": True, "With": True, "Gain $M": True}
        lasting = "a floor or max_fleet" if MAX_FLEET in explanation.limits["limit"].tolist() else "a floor"
        caption = f"A limit on deals is eased this year alone, and {lasting} in every year. {_NOT_WEIGHED}"
        yield _text_table(rows, headings, "The limits that bind today", caption)
    elif explanation.is_complete:
        yield f"No budget or floor binds, and none of today's deals is at its limit. {_NOT_WEIGHED}"


def _signposts(problem: Problem, explanation: Explanation) -> Iterator[Table]:
    """Only the rates that tell the markets apart."""
    posts, gauges = explanation.signposts, gauges_of(problem.case).values()
    if not posts:
        return
    quotes = {each: [quote(post.rates[each.key], each.unit) for post in posts] for each in gauges}
    shown = [each for each, cells in quotes.items() if len(set(cells)) > 1] or list(quotes)
    markets = [
        post.market.capitalize()
        + (f", {post.regime} ({percent(post.probability, 0)})" if post.regime else "")
        for post in posts
    ]
    columns = [markets, *(quotes[each] for each in shown), [describe_deals(post.decisions) for post in posts]]
    headings = {"Market": False} | {f"{each.name} {unit_heading(each.unit)}": True for each in shown}
    caption = (
        "One market in ten is weaker than the weak one, and one stronger than the strong one, as near as "
    )
    caption += "the tree has them."
    if {post.market for post in posts} == {"middling"}:
        caption = "This tree has no weak or strong market next year. A wider one, such as 10,10, has."
    yield _text_table(
        list(zip(*columns, strict=True)),
        headings | {"The plan would": False},
        f"Signposts for {problem.state.year + 1}",
        f"{caption} {quoted_for((each.name, each.subject) for each in shown)}".strip(),
    )
