"""A market fit in words, tables and files."""

from functools import partial
from pathlib import Path
from typing import Any

import pandas as pd

from scenarios.core.files import write_text
from scenarios.features.catalogue import Settings
from scenarios.history.effects import Effect
from scenarios.history.fit import MarketFit
from scenarios.history.likelihood import CONFIDENCE, STEPS_FOR_GROWTH
from scenarios.tables.spelling import tidy
from sim.output.formats import Columns, Table, number, percent, tabulate, whole
from sim.output.spreadsheets import write_csv
from sim.output.terminal import print_table, say
from sim.report.shared.json_rows import json_rows

_BAR_WIDTH = 24
_BUNCHED = 0.3


def _two(value: float) -> str:
    return number(value, 2)


def source_words(fit: MarketFit) -> str:
    series = f" of '{fit.series}'" if fit.series else ""
    sheet = f", sheet '{tidy(fit.sheet)}'" if fit.sheet else ""
    return f"'{fit.column}'{series} in {Path(fit.file).name}{sheet}"


def years_table(fit: MarketFit) -> Table:
    decimals = 0 if fit.years["level"].abs().max() >= 100 else 2
    frame = fit.years.assign(bar=["█" * round(status * _BAR_WIDTH) for status in fit.years["status"]])
    columns: Columns = {
        "year": ("Year", str),
        "quotes": ("Quotes", whole),
        "level": ("Mean level", lambda level: number(level, decimals)),
        "status": ("Status", _two),
        "bar": ("", None),
        "expected": ("Foreseen", _two),
        "low": ("from", _two),
        "high": ("to", _two),
    }
    bottom, top = (number(level, decimals) for level in fit.levels)
    caption = (
        f"Status 0 is a level of {bottom} and status 1 of {top}, on a "
        f"{'logarithmic' if fit.logarithmic else 'linear'} scale. Foreseen is the fitted market's median and "
        f"{CONFIDENCE:.0%} range, given the year before."
    )
    return tabulate(frame, columns, source_words(fit), caption)


def constants_table(fit: MarketFit) -> Table:
    columns: Columns = {
        "constant": ("Constant", None),
        "value": ("Fitted", _two),
        "low": (f"{CONFIDENCE:.0%} range from", _two),
        "high": ("to", _two),
        "default": ("Default", _two),
    }
    caption = "One with no range is not fitted"
    caption += (
        f": volatility_growth needs {STEPS_FOR_GROWTH + 1} years."
        if len(fit.years) <= STEPS_FOR_GROWTH
        else "."
    )
    return tabulate(fit.constants, columns, "The market's constants", caption)


def effects_table(fit: MarketFit) -> Table:
    frame = pd.DataFrame(_effect_rows(fit), columns=["multiplier", "low", "high", *Effect._fields[1:]])
    columns: Columns = {"multiplier": ("Multiplier", None), "low": ("At status 0", _two)}
    columns |= {"high": ("At status 1", _two), "today": ("1 stands for", _level)}
    columns |= {
        "worst_error": ("Worst miss", percent),
        "explained": ("Explained", partial(percent, decimals=0)),
    }
    caption = (
        f"Each is 1 in {fit.years['year'].max()}, so the case's tables should hold that year's prices. "
        "If the history is a freight index, charter_rate takes hire to follow it."
    )
    if fit.logarithmic:
        caption += " An effect is a straight line, which cannot follow the scale of --log exactly."
    return tabulate(frame, columns, "The market's effects", caption)


def _level(level: float) -> str:
    """The statuses are rounded, so further digits would mislead."""
    return number(float(f"{level:.3g}"), 0 if level >= 100 else 2)


def _effect_rows(fit: MarketFit) -> list[dict[str, Any]]:
    return [
        {"multiplier": name, "low": effect.ends[0], "high": effect.ends[1]}
        | {key: getattr(effect, key) for key in Effect._fields[1:]}
        for name, effect in fit.effects.items()
    ]


def verdict(fit: MarketFit) -> str:
    """How much the history can say."""
    ranges = {row["constant"]: (row["low"], row["high"]) for row in json_rows(fit.constants)}
    (low, high), spread = ranges["reversion"], ranges["volatility"]
    sentences = [
        f"{len(fit.years)} years are {len(fit.years) - 1} yearly steps, however often the level was quoted.",
        f"They allow a market that goes anywhere from {low:.0%} to {high:.0%} of the way back to its mean "
        f"in a year, with a volatility from {spread[0]:.2f} to {spread[1]:.2f}.",
        "On this scale, they speak against the default constants."
        if fit.rejects_defaults
        else "They cannot tell this fit from the default constants.",
        "Plan at both ends of the ranges before you rely on one.",
    ]
    if not fit.logarithmic and fit.years["status"].median() < _BUNCHED:
        sentences.append("A few boom years press the others to the bottom of the scale: try --log too.")
    return " ".join(sentences)


def print_fit(fit: MarketFit) -> None:
    print_table(years_table(fit))
    print_table(constants_table(fit))
    if fit.effects:
        print_table(effects_table(fit))
    say(verdict(fit))


def fit_fields(fit: MarketFit) -> dict[str, Any]:
    return {
        "sheet": fit.sheet,
        "column": fit.column,
        "series": fit.series,
        "market": fit.market.model_dump(exclude={"effects", "relative_to_today"}),
        "effects": {name: list(effect.ends) for name, effect in fit.effects.items()},
        "effect_fits": _effect_rows(fit),
        "constants": json_rows(fit.constants),
        "confidence": CONFIDENCE,
        "rejects_defaults": fit.rejects_defaults,
        "levels": list(fit.levels),
        "years": json_rows(fit.years),
        "verdict": verdict(fit),
        "notices": list(fit.notices),
    }


def market_block(fit: MarketFit, relative_to_today: bool = False) -> str:
    """TOML to put in place of a case's `[market]` keys, and of the effects that were fitted."""
    first, last = fit.years["year"].min(), fit.years["year"].max()
    lines = [
        f"# Fitted to {first}-{last} of {tidy(Path(fit.file).name)!a}.",
        "# Merge this into your settings. Keep your other effects, and any relative_to_today.",
        "[market]",
        *["relative_to_today = true"] * relative_to_today,
        f"status = {fit.market.status:g}  # in {last}",
    ]
    for row in json_rows(fit.constants):
        remark = (
            "not fitted"
            if row["low"] is None
            else f"{CONFIDENCE:.0%} range {row['low']:g} to {row['high']:g}"
        )
        lines.append(f"{row['constant']} = {row['value']:g}  # {remark}")
    lines += ["", "[market.effects]"] if fit.effects else []
    for name, effect in fit.effects.items():
        lines.append(
            f"{name} = {list(effect.ends)}  # 1 in {last}, for a level of about {_level(effect.today)}"
        )
    return "\n".join(lines) + "\n"


def write_fit(fit: MarketFit, block: Path, path: Path, settings: Settings) -> None:
    write_text(block, market_block(fit, settings.market.relative_to_today))
    write_csv(path, fit.path(settings.start_year))
