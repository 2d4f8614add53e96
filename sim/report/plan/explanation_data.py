"""A plan's explanation as frames, JSON fields and sheets. Money is in dollars."""

from collections.abc import Sequence
from dataclasses import asdict
from typing import Any

import pandas as pd

from optim.analysis.plan_figures import describe_deals
from optim.program.explanation import Alternative, Explanation
from scenarios.case.gauges import gauges_of
from scenarios.case.schema import Case
from scenarios.case.ships import ships_named
from scenarios.core.state import Decision
from sim.output.formats import records


def alternatives(explanation: Explanation) -> dict[str, Alternative]:
    return {name: getattr(explanation, name) for name in ("runner_up", "nothing", "replace_only")}


def _figures(plan: Alternative) -> dict[str, Any]:
    return {name: figure for name, figure in vars(plan).items() if name != "repayments"}


def fields(explanation: Explanation | None, case: Case) -> dict[str, Any]:
    if explanation is None:
        return {}

    def deals(
        decisions: Sequence[Decision], repayments: Sequence[Decision] | None = None
    ) -> list[dict[str, Any]]:
        """Without `repayments` they are a later year's, whose ships have no sure names."""
        named = (
            [(d, ()) for d in decisions] if repayments is None else ships_named(case, decisions, repayments)
        )
        return [
            {"action": d.action, "class": d.ship_class, "built": d.built, "count": d.count}
            | {"years": d.years, "to_class": d.to_class, "ships": list(ships)}
            for d, ships in named
        ]

    found: dict[str, Any] = {
        name: _figures(plan) | {"decisions": deals(plan.decisions, plan.repayments)}
        for name, plan in alternatives(explanation).items()
    }
    found |= {name: records(getattr(explanation, name)) for name in ("prices", "ships", "gain", "limits")}
    found |= {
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
        {"plan": name} | _figures(plan) | {"decisions": "" if plan.reason else describe_deals(plan.decisions)}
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
        "offers for ships": explanation.ships,
        "limits": explanation.limits,
        "signposts": pd.DataFrame(posts),
    }
    return {name: frame for name, frame in found.items() if not frame.empty}
