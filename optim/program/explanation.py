"""Why a plan decides as it does today. Money is in dollars."""

from collections.abc import Mapping
from dataclasses import dataclass, field

import pandas as pd

from scenarios.core.state import Decision

PRICE_COLUMNS = [
    *("action", "class", "built", "count", "years", "to_class", "ships", "price", "forced"),
    *(f"{side}_at{end}" for side in ("fewer", "more") for end in ("", "_low", "_high")),
]
SHIP_COLUMNS = ["ship", "class", "built", "sold", "value", "sell_at", "sell_at_low", "sell_at_high"]
LIMIT_COLUMNS = ["limit", "class", "size", "more", "worth", "worth_low", "worth_high"]


@dataclass(frozen=True, kw_only=True)
class Alternative:
    """Another plan: its `decisions` today, its `npv`, and the `lead` of the plan that is recommended.

    The gaps leave that open from `lead_low` to `lead_high`. If there is no such plan, `reason` says why.
    """

    decisions: tuple[Decision, ...] = ()
    repayments: tuple[Decision, ...] = ()
    npv: float | None = None
    lead: float | None = None
    lead_low: float | None = None
    lead_high: float | None = None
    tie: bool | None = None
    reason: str = ""


@dataclass(frozen=True)
class Signpost:
    """Next year's `decisions` in one `market`, which has these `rates`. Its regime has this `probability`."""

    market: str
    regime: str | None
    probability: float
    rates: Mapping[str, float]
    decisions: tuple[Decision, ...]


_NOT_REACHED = Alternative(reason="The search was stopped before it came to this plan.")


@dataclass(frozen=True, kw_only=True, eq=False, repr=False)
class Explanation:
    """`runner_up` is the best plan that differs today. `nothing` makes no deal this year, and the best later.
    `replace_only` orders a like ship for each that retires, in every year, and makes no other deal.

    `prices` has the prices at which the plan does fewer or more of a deal, and NaN where there is none.
    `ships` has the offer above which to sell each named ship, before brokerage.
    `gain` splits the lead over `nothing` by account. `limits` has the worth of `more` of each that binds.

    Where prices and limits are estimated from the plan's cuts, their ranges assume that whole ships in later
    years cost another plan no more than `assumed_slack`. That is None where all is proven.
    """

    runner_up: Alternative = _NOT_REACHED
    nothing: Alternative = _NOT_REACHED
    replace_only: Alternative = _NOT_REACHED
    prices: pd.DataFrame
    ships: pd.DataFrame
    gain: pd.DataFrame = field(default_factory=lambda: pd.DataFrame(columns=["account", "gain"]))
    limits: pd.DataFrame
    signposts: tuple[Signpost, ...]
    assumed_slack: float | None
    is_complete: bool
    seconds: float

    def __repr__(self) -> str:
        lead = "unknown" if self.runner_up.lead is None else f"${self.runner_up.lead / 1e6:,.2f}M"
        lead += " (a tie)" * bool(self.runner_up.tie)
        return f"<Explanation: lead over the runner-up {lead}, {len(self.prices)} prices>"
