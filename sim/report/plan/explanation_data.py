"""A plan's explanation as frames, JSON fields and sheets. Money is in dollars."""

import math
from collections.abc import Sequence
from dataclasses import asdict
from typing import Any

import pandas as pd

from optim.analysis.plan_figures import describe_deals
from optim.program.explanation import Alternative, Explanation
from scenarios.case.gauges import gauges_of
from scenarios.case.schema import Case
from scenarios.case.ships import names_by_cohort, ships_named
from scenarios.core.state import Cohort, Decision
from scenarios.features.ship_trading import SELL
from sim.output.formats import records

_ENDS = ("", "_low", "_high")
_SHIP_COLUMNS = ["ship", "class", "built", "sold", "value", *(f"sell_at{end}" for end in _ENDS)]


def alternatives(explanation: Explanation) -> dict[str, Alternative]:
    return {name: getattr(explanation, name) for name in ("runner_up", "nothing", "replace_only")}


def ship_offers(explanation: Explanation, case: Case) -> pd.DataFrame:
    """For each named ship that may be sold, the buyer's offer above which to sell, before brokerage.

    Ships of one cohort are alike, so it is the offer at which one more, or one fewer, of them goes.
    """
    names, kept_share, rows = names_by_cohort(case), 1 - case.settings.brokerage, []
    for deal in explanation.prices.to_dict("records"):
        if deal["action"] != SELL.name or deal["forced"]:
            continue
        for ship in names.get(Cohort(deal["class"], deal["built"]), []):
            is_sold = bool(deal["count"]) and ship in deal["ships"]
            side = "fewer_at" if is_sold else "more_at"
            prices = (deal["price"], *(deal[side + end] for end in _ENDS))
            offers = (price / kept_share if kept_share else math.nan for price in prices)
            rows.append((ship, deal["class"], deal["built"], is_sold, *offers))
    return pd.DataFrame(rows, columns=_SHIP_COLUMNS)


def fields(explanation: Explanation | None, case: Case) -> dict[str, Any]:
    if explanation is None:
        return {}

    def deals(decisions: Sequence[Decision]) -> list[dict[str, Any]]:
        return [
            {"action": d.action, "class": d.ship_class, "built": d.built, "count": d.count}
            | {"years": d.years, "to_class": d.to_class, "ships": list(ships)}
            for d, ships in zip(decisions, ships_named(case, decisions), strict=True)
        ]

    found: dict[str, Any] = {
        name: asdict(plan) | {"decisions": deals(plan.decisions)}
        for name, plan in alternatives(explanation).items()
    }
    found |= {name: records(getattr(explanation, name)) for name in ("prices", "gain", "limits")}
    found |= {
        "ships": records(ship_offers(explanation, case)),
        "signposts": [asdict(post) | {"decisions": deals(post.decisions)} for post in explanation.signposts],
        "rates": [each.described for each in gauges_of(case).values()],
        "assumed_slack": explanation.assumed_slack,
        "complete": explanation.is_complete,
        "seconds": explanation.seconds,
    }
    return {"explanation": found}


def sheets(explanation: Explanation | None, case: Case) -> dict[str, pd.DataFrame]:
    if explanation is None:
        return {}
    gauges = gauges_of(case)
    plans = (
        {"plan": name} | asdict(plan) | {"decisions": "" if plan.reason else describe_deals(plan.decisions)}
        for name, plan in alternatives(explanation).items()
    )
    posts = (
        {"market": post.market, "regime": post.regime, "regime_probability": post.probability}
        | {f"{key} ({gauges[key].unit})": rate for key, rate in post.rates.items()}
        | {"decisions": describe_deals(post.decisions)}
        for post in explanation.signposts
    )
    found = {
        "alternatives": pd.DataFrame(plans),
        "gain": explanation.gain,
        "walk-away prices": explanation.prices.assign(ships=explanation.prices.ships.map(", ".join)),
        "offers for ships": ship_offers(explanation, case),
        "limits": explanation.limits,
        "signposts": pd.DataFrame(posts),
    }
    return {name: frame for name, frame in found.items() if not frame.empty}
