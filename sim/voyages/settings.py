"""The `[voyage]` table of a study file."""

from collections.abc import Mapping
from typing import Annotated, Any, Literal

from pydantic import Field, ValidationError

from scenarios.core.errors import Fault, InputError, suggest
from scenarios.core.records import Amount, Count, Record, Share, unit

Days = Annotated[float, Field(ge=0, le=365)]


class VoyageSettings(Record):
    """How voyages are dated and priced, and how hard each window is solved. None is chosen by size."""

    start_window: Days = unit("days", "Time within which a voyage must start, centred on its date.", 30.0)
    separation: Share = unit("share", "Least time between two starts, relative to the even spacing.", 0.5)
    speeds: Literal["free", "design"] = unit("", "Any within the class's range, or its design speed.", "free")
    spot_premium: Annotated[float, Field(ge=1, le=100)] = unit("× rate", "Hire of a spot ship.", 2.0)
    replan_days: Annotated[float, Field(ge=1, le=365)] | None = unit("days", "Time between solves.", None)
    look_ahead: Days | None = unit("days", "How far a window reaches beyond the next solve.", None)
    leeway: Amount | None = unit("× spacing", "How far a solve may move a start from its timetable.", None)
    gap: Share = unit("share of cost", "A window's search stops at this gap.", 0.005)
    node_limit: Count | None = unit("nodes", "It also stops this many nodes after its first schedule.", None)


def read_voyage_settings(stated: Mapping[str, Any]) -> VoyageSettings:
    try:
        return VoyageSettings.model_validate(stated)
    except ValidationError as error:
        raise InputError(*map(_fault, error.errors())) from None


def _fault(detail: Mapping[str, Any]) -> Fault:
    key = str(detail["loc"][0])
    if detail["type"] == "extra_forbidden":
        return Fault(f"[voyage] has no setting '{key}'.", suggest(key, VoyageSettings.model_fields))
    return Fault(f"'{key}' in [voyage] cannot be {detail['input']!r}.", f"{detail['msg']}.")
