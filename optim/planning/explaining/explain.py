"""A plan's explanation, put together from its parts."""

import math
import time
from contextlib import suppress
from typing import Any

import pandas as pd

from optim.planning.explaining import alternatives
from optim.planning.explaining.limits import limit_rows
from optim.planning.explaining.offers import offer_rows
from optim.planning.explaining.probing import Prober
from optim.planning.explaining.rivals import Rivals
from optim.planning.explaining.signposts import signposts
from optim.program.explanation import LIMIT_COLUMNS, PRICE_COLUMNS, SHIP_COLUMNS, Explanation
from optim.program.tables import with_whole_numbers
from scenarios.features.feature import MILLION


def explained(prober: Prober) -> Explanation:
    """The parts that the time limit or an interrupt leaves no room for are missing, and it says so."""
    assert prober.plan.tally
    started, rivals, is_complete = time.monotonic(), Rivals(prober), False
    parts: dict[str, Any] = {}
    prices: list[dict[str, Any]] = []
    ships: list[dict[str, Any]] = []
    limits: list[dict[str, Any]] = []
    with suppress(TimeoutError):
        prober.calibrate()
        parts["nothing"] = alternatives.nothing(prober)
        if idle := alternatives.idle_today(prober).tally:
            parts["gain"] = alternatives.gain_by_account(prober.plan.tally, idle)
        parts["replace_only"] = alternatives.replacing(prober)
        parts["runner_up"] = alternatives.runner_up(prober, rivals.all)
        prices.extend(map(rivals.price_row, rivals.to_price()))
        ships.extend(offer_rows(prober, prices))
        limits.extend(limit_rows(prober, max([prober.base, *rivals.all], key=lambda probe: probe.value)))
        is_complete = True
    return Explanation(
        **parts,
        prices=with_whole_numbers(_frame(prices, PRICE_COLUMNS)),
        ships=_frame(ships, SHIP_COLUMNS),
        limits=_frame(limits, LIMIT_COLUMNS),
        signposts=signposts(prober.plan.tally),
        assumed_slack=None if prober.is_proven else prober.most_slack * MILLION,
        is_complete=is_complete,
        seconds=time.monotonic() - started,
    )


def _frame(rows: list[dict[str, Any]], columns: list[str]) -> pd.DataFrame:
    """An end of a range that nothing bounds is unknown."""
    known = [{name: math.nan if cell == math.inf else cell for name, cell in row.items()} for row in rows]
    return pd.DataFrame(known, columns=columns)
