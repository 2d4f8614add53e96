"""Trades that the company may enter. One that it has entered binds every later year."""

from scenarios.core.records import Record, unit
from scenarios.features.feature import Feature, Figure, StateKind


class OptionalColumns(Record):
    optional: bool = unit("yes/no", "Served only once the company enters it.", False)


FEATURE = Feature(
    name="optional_trades",
    figures=(Figure("trades_entered", "Optional trades served", sailed=True),),
    states=(StateKind("entered", lambda today, label: label.detail in today.state.entered),),
)
