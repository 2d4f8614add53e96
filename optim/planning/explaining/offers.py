"""For each named ship, the buyer's offer above which to sell it."""

import math
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import replace
from typing import Any

from optim.planning.explaining.prices import Threshold, between
from optim.planning.explaining.probing import Prober
from scenarios.case.ships import names_by_cohort, ships_named
from scenarios.core.state import Cohort, Decision
from scenarios.features.feature import MILLION, Label, label_of
from scenarios.features.loans import REPAY
from scenarios.features.ship_trading import LEAVING, SCRAP, SELL
from scenarios.tables.ship_names import ship_labels

_NONE = Threshold(math.nan, math.nan, math.nan)


def offer_rows(prober: Prober, prices: Sequence[Mapping[str, Any]]) -> Iterator[dict[str, Any]]:
    """Sisters share their cohort's price, unless a sale would repay a loan on one of them."""
    case, state = prober.problem.case, prober.problem.state
    names, labels, kept_share = names_by_cohort(case), ship_labels(case.fleet), 1 - case.settings.brokerage
    loans = list(REPAY.offers(case, state.year))
    for deal in (deal for deal in prices if deal["action"] == SELL.name and not deal["forced"]):
        cohort = Cohort(deal["class"], deal["built"])
        mortgaged = {labels[loan.row or 0]: loan for loan in loans if loan.cohort == cohort}
        for ship in names.get(cohort, []):
            is_sold = bool(deal["count"]) and ship in deal["ships"]
            side = "fewer_at" if is_sold else "more_at"
            net = Threshold(*(deal[side + end] for end in ("", "_low", "_high")))
            if mortgaged and state.fleet[cohort] > 1 and not _is_scrapped(prober, ship):
                net = _of_a_sister(prober, cohort, mortgaged.get(ship), deal["price"], is_sold=is_sold)
            value, *offers = (
                price / kept_share if kept_share else math.nan for price in (deal["price"], *net)
            )
            row = {"ship": ship, "class": cohort.ship_class, "built": cohort.built, "sold": is_sold}
            yield row | {
                "value": value,
                **dict(zip(("sell_at", "sell_at_low", "sell_at_high"), offers, strict=True)),
            }


def _taken(prober: Prober) -> Sequence[Decision]:
    assert prober.plan.tally
    return prober.plan.tally.steps[0].decisions


def _is_scrapped(prober: Prober, ship: str) -> bool:
    taken = _taken(prober)
    named = ships_named(prober.problem.case, taken, taken)
    return any(each.action == SCRAP.name and ship in ships for each, ships in named)


def _of_a_sister(
    prober: Prober, cohort: Cohort, loan: Decision | None, price: float, *, is_sold: bool
) -> Threshold:
    """Today's price, moved by what the best plan loses if it does the opposite with this very ship."""
    base, sale, scrapping = prober.base, Label(SELL.name, cohort), Label(SCRAP.name, cohort)
    other = between(frozenset([scrapping]), 0, base.count(scrapping))
    totals = () if is_sold else (*other.totals, (frozenset([sale]), 1, math.inf))
    if loan:
        repaid = int(not is_sold)
        other = replace(other, totals=(*totals, (frozenset([label_of(loan)]), repaid, repaid)))
    else:
        signs = dict.fromkeys(LEAVING, 1) | {REPAY.name: -1}
        going = sum(
            signs[d.action] * d.count for d in _taken(prober) if d.action in signs and d.cohort == cohort
        )
        span = (0, going - 1) if is_sold else (going + 1, prober.problem.state.fleet[cohort])
        other = replace(other, totals=totals, free_of_debt=((cohort, *span),))
    if (rival := prober.probe(prober.asking(other))) is None:
        return _NONE
    losses = base.value - rival.value, base.low - rival.high, base.high - rival.low
    middle, *ends = (price + max(loss, 0.0) * MILLION * (-1 if is_sold else 1) for loss in losses)
    return Threshold(middle, max(min(ends), 0.0), max(ends)) if middle >= 0 else _NONE
