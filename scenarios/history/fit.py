"""A market fitted to a history."""

from collections.abc import Mapping
from dataclasses import dataclass, field
from pathlib import Path

import numpy as np
import pandas as pd

from scenarios.core.errors import Fault, InputError
from scenarios.history.effects import Effect, fit_effect
from scenarios.history.likelihood import CONFIDENCE, estimate
from scenarios.history.series import LEAST_COVER, Series, read_series
from scenarios.markets.status import Market
from scenarios.tables.spelling import listed, quoted

FEWEST_YEARS = 5


@dataclass(frozen=True, repr=False)
class MarketFit:
    """`market` has the last year's status, and no effects: those are in `effects`, by multiplier.

    `years` has the columns year, quotes, level, status, and then expected, low and high: the median and the
    range that the fitted market gives, from the year before. `constants` has constant, value, low, high and
    default; the range is NaN for one that was not fitted. `levels` are those at status 0 and status 1.
    """

    file: str
    column: str
    market: Market
    years: pd.DataFrame
    constants: pd.DataFrame
    levels: tuple[float, float]
    logarithmic: bool
    rejects_defaults: bool
    notices: tuple[str, ...] = ()
    sheet: str | None = None
    series: str | None = None
    effects: Mapping[str, Effect] = field(default_factory=dict)

    def path(self, start_year: int) -> pd.DataFrame:
        """The history as a market path, moved to begin in the year after `start_year`."""
        years = range(start_year + 1, start_year + 1 + len(self.years))
        return pd.DataFrame({"year": years, "status": self.years["status"], "real_year": self.years["year"]})

    def __repr__(self) -> str:
        market, years = self.market, self.years["year"]
        return (
            f"<MarketFit of {years.min()}–{years.max()}: status {market.status:.2f}, mean {market.mean:.2f}, "
            f"reversion {market.reversion:.2f}, volatility {market.volatility:.2f}>"
        )


def fit_market(
    path: str | Path,
    *,
    column: str | None = None,
    logarithmic: bool = False,
    first_year: int | None = None,
    last_year: int | None = None,
    sheet: str | None = None,
    series: str | None = None,
    values: str | Path | None = None,
    values_column: str | None = None,
    values_sheet: str | None = None,
) -> MarketFit:
    """Turn a history of a freight index or a charter rate into yearly statuses and the market's constants.

    `sheet`, `column` and `series` choose where the file has several. The last notice says what was taken.

    `values` is a history of one kind of ship's second-hand value, whose effect is then fitted too. With
    `values_column` or `values_sheet` alone, it is in the same file.
    """
    read = read_series(path, column, sheet, series)
    years, remarks = _yearly_means(read, first_year, last_year)
    statuses, levels = _statuses(read.file, years["level"], logarithmic)
    fitted = estimate(statuses)
    quantiles = {"expected": 0.5, "low": (1 - CONFIDENCE) / 2, "high": (1 + CONFIDENCE) / 2}
    years["status"] = statuses
    for name, quantile in quantiles.items():
        years[name] = [np.nan, *(fitted.market.next_status(status, quantile) for status in statuses[:-1])]
    constants = pd.DataFrame(
        [
            (
                name,
                getattr(fitted.market, name),
                *fitted.ranges.get(name, (np.nan,) * 2),
                getattr(Market(), name),
            )
            for name in ("mean", "reversion", "volatility", "volatility_growth", "max_step")
        ],
        columns=["constant", "value", "low", "high", "default"],
    )
    notices = [*read.notices, *(f"{read.file}: {remark}" for remark in remarks)]
    effects = {"charter_rate": fit_effect(statuses, years["level"], statuses[-1])}
    if values or values_column or values_sheet:
        worth = read_series(values or path, values_column, values_sheet or (None if values else sheet))
        effects["secondhand_price"], taken = _value_effect(worth, years)
        notices += taken
    for name in (name for name, effect in effects.items() if effect is None):
        notices.append(f"No effect on {name} was fitted, as some year's level is 0 or less.")
    return MarketFit(
        read.file,
        read.column,
        fitted.market,
        years,
        constants,
        levels,
        logarithmic,
        fitted.rejects_defaults,
        (*notices, _taken(read, years["year"])),
        read.sheet,
        read.name,
        {name: effect for name, effect in effects.items() if effect},
    )


def _value_effect(values: Series, rates: pd.DataFrame) -> tuple[Effect | None, list[str]]:
    """On the years that both histories have. Also returns the notices."""
    years, remarks = _yearly_means(values, None, None)
    both = years.merge(rates[["year", "status"]], on="year")
    if len(both) < FEWEST_YEARS:
        message = f"The values and the rates have {len(both)} whole years in common."
        raise InputError(Fault(message, f"A fit needs {FEWEST_YEARS}.", values.file))
    notices = [*values.notices, *(f"{values.file}: {remark}" for remark in remarks)]
    effect = fit_effect(both["status"], both["level"], rates["status"].iloc[-1])
    return effect, [*notices, _taken(values, both["year"]).replace("Fitted to", "Values fitted to", 1)]


def _taken(series: Series, years: "pd.Series[int]") -> str:
    sheet = "" if series.sheet is None else f"the sheet {quoted(series.sheet)}, "
    is_whole = not series.left_out and {date.year for date in series.levels} == set(years)
    return (
        f"{series.file}: Fitted to {sheet}{series.taken}, for {years.min()}–{years.max()}."
        f"{' Nothing was left out.' if is_whole else ''}"
    )


def _yearly_means(series: Series, first: int | None, last: int | None) -> tuple[pd.DataFrame, list[str]]:
    """Each month counts once, however often it was quoted. Also returns remarks on the years."""
    quotes = pd.DataFrame(
        [(date.year, date.month, level) for date, level in series.levels.items()],
        columns=["year", "month", "level"],
    )
    is_wanted = quotes["year"].between(first or 0, last or 9999)
    unwanted, quotes = quotes["year"][~is_wanted].unique(), quotes[is_wanted]
    months = quotes.groupby(["year", "month"])["level"].agg(["mean", "size"]).groupby("year")
    years = months.agg(quotes=("size", "sum"), level=("mean", "mean"), months=("size", "size")).reset_index()
    is_thin = years["months"] < LEAST_COVER * years["months"].median()
    is_partial = is_thin & years["year"].isin([years["year"].min(), years["year"].max()])
    kept = years[~is_partial].drop(columns="months").reset_index(drop=True)
    causes = [notice for notice in series.notices if "Left out" in notice]
    if len(kept) < FEWEST_YEARS:
        message = f"A fit needs at least {FEWEST_YEARS} whole years, and the history has {len(kept)}."
        raise InputError(
            Fault(message, "Use a longer one, or keep the default constants.", series.file), *causes
        )
    present = set(kept["year"])
    if gaps := [str(year) for year in range(min(present), max(present)) if year not in present]:
        remedy = "Fill the gap, or keep to one side of it with --first-year or --last-year."
        raise InputError(Fault(f"The history has nothing for {listed(gaps)}.", remedy, series.file), *causes)
    remarks = {
        "Left out, as only part of the year is there": list(years["year"][is_partial]),
        "Left out, as asked": list(unwanted),
        "Taken, though months are missing": list(years["year"][is_thin & ~is_partial]),
    }
    return kept, [f"{words}: {listed(list(map(str, named)))}." for words, named in remarks.items() if named]


def _statuses(
    file: str, levels: "pd.Series[float]", logarithmic: bool
) -> tuple[list[float], tuple[float, float]]:
    """The worst of n years gets the status 1 / (n + 1), since a worse one may yet come; likewise the best."""
    if logarithmic and levels.min() <= 0:
        raise InputError(Fault("A year's mean is 0 or less, and has no logarithm.", "Leave out --log.", file))
    scores = np.log(levels.to_numpy()) if logarithmic else levels.to_numpy()
    if np.ptp(scores) <= 1e-12 * np.abs(scores).max():
        raise InputError(
            Fault("Every year has the same level.", "Choose another column with --column.", file)
        )
    margin = np.ptp(scores) / (len(scores) - 1)
    ends = np.array([scores.min() - margin, scores.max() + margin])
    if not logarithmic and levels.min() > 0:
        ends[0] = max(ends[0], 0.0)  # No status may stand for a rate below 0.
    statuses = ((scores - ends[0]) / np.ptp(ends)).round(4).tolist()
    bottom, top = (np.exp(ends) if logarithmic else ends).tolist()
    return statuses, (bottom, top)
