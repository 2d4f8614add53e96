"""Sums that are owed on a date, such as the last instalment to a yard."""

from collections.abc import Iterator
from typing import Any

from scenarios.core.doubts import small_figures
from scenarios.core.records import Amount, CalendarYear, CaseLike, Record, unit
from scenarios.core.state import Contract, Due
from scenarios.features.feature import Feature
from scenarios.features.reading import Reading

_FAR_AHEAD = 50


class Payment(Record):
    """A row of `payments.csv`."""

    row_names = (("name", "year"), ("name",), ("year",))

    year: CalendarYear = unit("year", "When it is paid: start_year or later.")
    amount: Amount = unit("$", "What is paid out.")
    name: str = unit("", "What it is for.", "")


def _contracts(case: CaseLike) -> Iterator[Contract]:
    for index, row in enumerate(case.payments):
        dues = (Due(row.year, "payment", -row.amount),)
        yield Contract(
            kind="payment",
            name=row.name or "Payment",
            dues=dues,
            first_year=row.year,
            last_year=row.year,
            row=index,
        )


def _check(reading: Reading) -> None:
    payments = reading.tables["payments"]
    for index, row in enumerate(payments.records if reading.settings else ()):
        if row.year < reading.settings.start_year:
            message = f"{row.year} is before the case's start_year, {reading.settings.start_year}."
            remedy = "Remove the row if it has been paid, or give the year in which it will be."
            reading.source.faults.append(payments.fault(index, "year", message, remedy))


def _doubts(terms: Any) -> Iterator[str]:
    amounts = [(row.name or f"the payment of {row.year}", row.amount) for row in terms.case.payments]
    yield from small_figures("amount", amounts, 10_000)
    for row in (row for row in terms.case.payments if row.year > terms.year + _FAR_AHEAD):
        yield f"A payment is due in {row.year}, so it counts for next to nothing. Check the year."


FEATURE = Feature(
    name="payments",
    has_rows=False,
    contracts=_contracts,
    financing=("payment",),
    check=_check,
    doubts=_doubts,
)
