"""A case with a `[fan]` block of one's own, where `change` would add to the default factors."""

from dataclasses import replace

from scenarios import load_case
from scenarios.markets.factor_settings import FanSettings


def with_fan(case="tiny", **block):
    case = load_case(case)
    return replace(case, settings=case.settings.model_copy(update={"fan": FanSettings(**block)}))
