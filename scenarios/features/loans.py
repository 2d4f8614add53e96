"""The loans on the ships that the company begins with: their balloons, and repayment when a ship goes."""

from collections import defaultdict
from collections.abc import Iterator, Sequence
from dataclasses import replace
from functools import partial
from typing import Annotated, Any

from pydantic import Field

from scenarios.core.doubts import CHEAPEST_SHIP, small_figures
from scenarios.core.records import Amount, CaseLike, Record, unit
from scenarios.core.state import Cohort, Contract, Decision, Due, State
from scenarios.features.feature import (
    ContractAction,
    Dealing,
    Feature,
    Label,
    Limit,
    Opening,
    StateKind,
    label_of,
)
from scenarios.features.reading import Reading
from scenarios.features.retrofits import kin
from scenarios.features.ship_trading import LEAVING
from scenarios.tables.spelling import listed

LOAN = "loan"
_OUTLIVING = 5


class LoanKeys(Record):
    repay_on_sale: bool = unit("yes/no", "A ship's loan is repaid when it is sold or scrapped.", False)


class LoanColumns(Record):
    instalment: Amount = unit("$ a ship and year", "Debt that falls due from next year on.", 0.0)
    instalments_left: Annotated[int, Field(ge=0, le=100)] = unit("years", "Payments still due.", 0)
    balloon: Amount = unit("$ a ship", "Due with the last instalment.", 0.0, later=True)


def payments_after(case: CaseLike, row: Any, year: int) -> tuple[Due, ...]:
    """What is left of one ship's loan."""
    last = case.settings.start_year + row.instalments_left
    dues = [Due(when, "instalment", -row.instalment) for when in range(year + 1, last + 1)]
    return tuple(due for due in (*dues, Due(last, "balloon", -row.balloon)) if due.amount and due.year > year)


def outstanding(dues: Sequence[Due], year: int, rate: float) -> float:
    return -sum(due.amount * (1 + rate) ** (year - due.year) for due in dues)


def _name(row: Any) -> str:
    return str(row.ship or f"{row.ship_class} {row.built}")


def _contracts(case: CaseLike) -> Iterator[Contract]:
    year = case.settings.start_year
    for index, row in enumerate(case.fleet):
        if row.count and (dues := payments_after(case, row, year)):
            yield Contract(
                kind=LOAN,
                name=f"Loan on {_name(row)}",
                dues=dues,
                first_year=year,
                last_year=dues[-1].year,
                count=row.count,
                ship_class=row.ship_class,
                built=row.built,
                row=index,
            )


def _repayable(case: CaseLike, year: int) -> Iterator[Decision]:
    for index, row in enumerate(case.fleet if case.settings.repay_on_sale else ()):
        is_gone = year > max(row.built + case.class_named[row.ship_class].lifetime, case.settings.start_year)
        if row.count and not is_gone and payments_after(case, row, year):
            yield Decision("repay", row.ship_class, row.built, row.count, row=index)


def _repayment(terms: Any, decision: Decision) -> list[Due]:
    """The payments left, discounted at the rate of interest, are paid now instead of later."""
    dues = payments_after(terms.case, terms.case.fleet[decision.row], terms.year)
    now = Due(terms.year, "loan_repayment", -outstanding(dues, terms.year, terms.case.settings.interest_rate))
    return [now, *(due._replace(amount=-due.amount) for due in dues)]


def held(offer: Decision) -> Label:
    """The part of the state that counts the loans of this offer's row."""
    return label_of(offer)._replace(kind=LOAN)


def _running(state: State, row: int | None) -> int:
    return sum(each.count for each in state.contracts if each.kind == LOAN and each.row == row)


def _by_cohort(case: CaseLike, year: int) -> dict[Cohort, list[Decision]]:
    """A loan stays with a ship that is retrofitted, so kin count as one cohort."""
    offers = defaultdict(list)
    for offer in _repayable(case, year):
        offers[kin(case, offer.cohort)[0]].append(offer)
    return offers


def repayment_limits(year: Dealing) -> Iterator[Limit]:
    """In each cohort: loans repaid <= ships that go, and loans left <= ships that stay."""

    def breach(words: str, cohort: Cohort, loans: float, ships: float) -> str:
        return words.format(f"{loans:g} loans on {cohort.ship_class} of {cohort.built}", f"{ships:g}")

    case = year.usual_terms.case
    for cohort, offers in _by_cohort(case, year.usual_terms.year).items():
        loans = [year.had(held(offer)) for offer in offers]
        repaid = [year.contract_deals.get(label_of(offer), 0) for offer in offers]
        gone = sum(year.deals.get((action, each), 0) for action in LEAVING for each in kin(case, cohort))
        staying = sum(year.owned.get(each, 0) for each in kin(case, cohort)) - gone
        for offer, paid, running in zip(offers, repaid, loans, strict=True):
            words = "repays {}, but that row has {}"
            yield Limit(Label("repayable", cohort, offer.row), paid, running, partial(breach, words, cohort))
        words = "repays {}, but {} of the ships go"
        yield Limit(Label("repaid", cohort), sum(repaid), gone, partial(breach, words, cohort))
        words = "keeps {}, but {} of the ships stay"
        yield Limit(
            Label("secured", cohort), sum(loans) - sum(repaid), staying, partial(breach, words, cohort)
        )


def _settle(terms: Any, state: State, decisions: Sequence[Decision]) -> Iterator[Decision]:
    """Where a policy repays too few, the loans go whose repayment does the NPV least harm."""

    def harm(offer: Decision) -> tuple[float, float]:
        dues = _repayment(terms, offer)
        return round(outstanding(dues, terms.year, terms.case.settings.discount_rate)), -dues[0].amount

    chosen = [decision for decision in decisions if decision.action == REPAY.name]
    yield from chosen
    for cohort, offers in _by_cohort(terms.case, terms.year).items():
        left = {
            o.row: _running(state, o.row) - sum(d.count for d in chosen if d.row == o.row) for o in offers
        }
        alike = kin(terms.case, cohort)
        gone = sum(d.count for d in decisions if d.action in LEAVING and d.cohort in alike)
        excess = sum(left.values()) - max(sum(state.fleet.get(each, 0) for each in alike) - gone, 0)
        for offer in sorted(offers, key=harm) if excess > 0 else ():
            yield replace(offer, count=(count := max(min(excess, left[offer.row]), 0)))
            excess -= count


def _check(reading: Reading) -> None:
    fleet = reading.tables["fleet"]
    for index, row in enumerate(fleet.records):
        if row.balloon and not row.instalments_left:
            message = "The balloon has no date, as instalments_left is 0."
            remedy = "Give the years until it is due there. The instalment may be 0."
            reading.source.faults.append(fleet.fault(index, "balloon", message, remedy))


def _doubts(terms: Any) -> Iterator[str]:
    case, above = terms.case, []
    rate = max(case.settings.interest_rate, case.settings.discount_rate)  # The loans' own is not known.
    for column in ("instalment", "balloon"):
        figures = [(_name(row), getattr(row, column)) for row in case.fleet]
        yield from small_figures(column, figures, CHEAPEST_SHIP / 20)
    for row in case.fleet:
        if bool(row.instalment or row.balloon) != bool(row.instalments_left):
            yield f"{_name(row)} has only one of instalment and instalments_left, so it carries no debt."
        life_ends = row.built + case.class_named[row.ship_class].lifetime
        if row.count and row.instalment and terms.year + row.instalments_left > life_ends + _OUTLIVING:
            yield f"The loan on {_name(row)} runs long past its life's end in {life_ends}. Is it in years?"
        loan = outstanding(payments_after(case, row, terms.year), terms.year, rate)
        if row.count and loan > (value := terms.value(Cohort(row.ship_class, row.built))):
            above.append(f"{_name(row)} (${loan:,.0f} against ${value:,.0f})")
    if above:
        yield (
            f"The loan is above the ship's value for {listed(above, 3)}. "
            "Are instalment and balloon for one ship, and instalments_left in years?"
        )
    if case.settings.repay_on_sale and not case.settings.interest_rate and any(_contracts(case)):
        yield "interest_rate is 0, so a loan that is repaid on a sale costs all its later interest too."


def _pooled(terms: Any) -> Iterator[str]:
    case, owned = terms.case, {Cohort(row.ship_class, row.built) for row in terms.case.fleet if row.count}
    for cohort in _by_cohort(case, terms.year) if case.retrofits else ():
        if len(classes := [each.ship_class for each in kin(case, cohort) if each in owned]) > 1:
            yield (
                f"The loans on {' and '.join(classes)} of {cohort.built} count as on one class, as a "
                "retrofit links them. So a plan may sell a ship and leave its loan running on a sister."
            )


def _opening(today: Opening, label: Label) -> float:
    return _running(today.state, label.detail)


REPAY: ContractAction = ContractAction(
    name="repay",
    count="loans_repaid",
    account="loan_repayment",
    offers=_repayable,
    dues=_repayment,
    reach=lambda case: max((r.instalments_left for r in case.fleet), default=0) * case.settings.repay_on_sale,
    settle=_settle,
    ends=LOAN,
)
FEATURE = Feature(
    name="loans",
    contract_actions=(REPAY,),
    contracts=_contracts,
    limits=(repayment_limits,),
    financing=("balloon", REPAY.account),
    states=(StateKind(LOAN, _opening),),
    check=_check,
    warnings=_pooled,
    doubts=_doubts,
)
