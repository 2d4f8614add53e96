"""The `[fan]` block of a case."""

from typing import Annotated, Literal

from pydantic import Field

from scenarios.core.records import Amount, Count, Name, Positive, Record, Share, unit

Correlation = Annotated[float, Field(ge=-1, le=1)]
Strength = Annotated[float, Field(ge=-100, le=100)]
Distribution = Literal["triangular", "uniform", "normal", "lognormal", "observed", "market"]


class Factor(Record):
    """One uncertain quantity. The defaults give a triangular change of up to 50% either way."""

    multipliers: tuple[Name, ...] = unit(
        "", "The multipliers that it moves, or the status; its own name if empty.", ()
    )
    strengths: dict[Name, Strength] = unit(
        "×", "By multiplier: how much of the factor's change it takes; 1 if not listed.", {}
    )
    per: Literal["case", "trade", "cargo"] = unit("", "Demand may be drawn per trade or cargo.", "case")
    distribution: Distribution = unit(
        "", "Its shape; market lets the status move as [market] says.", "triangular"
    )
    low: Amount = unit("×", "Lowest value (triangular, uniform).", 0.5)
    mode: Amount = unit("×", "Likeliest value (triangular).", 1.0)
    high: Amount = unit("×", "Highest value (triangular, uniform).", 1.5)
    mean: Positive = unit("×", "Mean (normal, lognormal).", 1.0)
    deviation: Amount = unit("×", "Standard deviation (normal, lognormal).", 0.2)
    values: tuple[Amount, ...] = unit("×", "Equally likely values (observed).", ())


class FanSettings(Record):
    """How `fan:N`, and a study on factors, sample them. Without factors, those of Skålnes et al. are used."""

    years: Annotated[int, Field(ge=1, le=100)] = unit("years", "Length of every scenario.", 5)
    known_years: Count = unit("years", "Years after this one that hold no surprise.", 0)
    branch_years: tuple[Annotated[int, Field(ge=1)], ...] = unit(
        "years from now", "The first year of each later draw; evenly spread if empty.", ()
    )
    persistence: Share = unit("share", "How much of one draw carries over into the next.", 0.0)
    draw_every: Annotated[int, Field(ge=1)] = unit("years", "How long a draw holds in a simulation.", 1)
    seed: Count = unit("", "The same seed gives the same scenarios.", 0)
    factors: dict[Name, Factor] = unit("", "The uncertain quantities, by name.", {})
    correlations: dict[Name, dict[Name, Correlation]] = unit(
        "−1 to 1", "By pair of factors; a factor with itself means among its trades or cargoes.", {}
    )
    other_correlations: Correlation = unit("−1 to 1", "For every pair that is not listed.", 0.0)
    correlation_scale: Share = unit("share", "Multiplies every correlation; 0 turns them off.", 1.0)
