"""Figures whose size suggests another unit."""

from collections.abc import Iterable, Iterator

Figures = Iterable[tuple[str, float | None]]
"""Each with the name of its row."""

CHEAPEST_SHIP = 500_000
IN_DOLLARS = "Is that in millions or thousands? It must be in dollars."
_LEAST_YEARLY_RATE = 100_000
_MOST_DAILY_RATE = 400_000
_FUEL_PRICES = (50, 5_000)
_MOST_IN_MILLIONS = 300
"""No price in dollars is this small, and few in millions are larger."""


def small_figures(column: str, figures: Figures, least: float, guess: str = IN_DOLLARS) -> Iterator[str]:
    """One doubt for all the figures of a column that are above 0 and below `least`."""
    return _doubt(column, [(name, value) for name, value in figures if value and abs(value) < least], guess)


def yearly_rate_doubts(column: str, figures: Figures, daily_column: str = "") -> Iterator[str]:
    rates = list(figures)
    guess = "Is that in millions? It must be in dollars a year."
    yield from small_figures(column, rates, _MOST_IN_MILLIONS, guess)
    daily = [(name, rate) for name, rate in rates if rate and rate >= _MOST_IN_MILLIONS]
    remedy = f"head the column {daily_column}" if daily_column else "multiply by 365"
    guess = f"Is that a daily rate? It must be in dollars a year: {remedy}."
    yield from small_figures(column, daily, _LEAST_YEARLY_RATE, guess)


def daily_rate_doubts(column: str, figures: Figures, yearly_column: str) -> Iterator[str]:
    rates = list(figures)
    guess = "Is that in thousands? It must be in dollars a day."
    yield from small_figures(column, rates, _MOST_IN_MILLIONS, guess)
    yearly = [(name, rate) for name, rate in rates if rate and rate > _MOST_DAILY_RATE]
    guess = f"Is that a yearly figure? It must be in dollars a day: head the column {yearly_column}."
    yield from _doubt(column, yearly, guess)


def fuel_price_doubts(what: str, price: float) -> Iterator[str]:
    if not _FUEL_PRICES[0] <= price <= _FUEL_PRICES[1]:
        yield f"{what} is {price:,.6g}. It must be in dollars a tonne."


def _doubt(column: str, figures: list[tuple[str, float]], guess: str) -> Iterator[str]:
    shown = [f"{value:,.{6 if abs(value) < 1e6 else 12}g} for {name}" for name, value in figures]
    if shown:
        more = f" and {len(shown) - 3:,} more" if len(shown) > 3 else ""
        yield f"{column} is {', '.join(shown[:3])}{more}. {guess}"
