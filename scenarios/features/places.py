"""Looking up a case's places: which are in the EU, and the distances that it leaves out."""

from collections.abc import Iterable, Iterator
from dataclasses import replace
from itertools import permutations
from typing import Any

from scenarios.core.errors import Loss
from scenarios.core.records import Name, Record, unit
from scenarios.features.ets import Places
from scenarios.features.feature import Feature
from scenarios.features.reading import Assumptions, Reading
from scenarios.features.trades import Distance
from scenarios.tables.settings import Document
from scenarios.tables.spelling import fold

_SWITCH = "look_up_places"


class PlaceKeys(Record):
    look_up_places: bool = unit(
        "yes/no", "Fill in EU membership and missing distances from the ports' names.", False
    )
    places: dict[str, Name] = unit("", "The port that a name of your own stands for, by its UN/LOCODE.", {})


class PlaceEmissionKeys(Record):
    non_eu_places: Places = unit("", "Places that a look-up must not count as in the EU.", ())


def stand_ins(settings: Any, document: Document | None) -> dict[str, dict[str, Any]]:
    """For the required cells that the case may leave empty, by table. The check replaces them."""
    is_written = document is not None and fold(_SWITCH) in map(fold, document.values)
    asks = settings.look_up_places if settings else is_written
    return {"trades": {"distance": 1.0}} if asks else {}


def without_assumed_places(settings: Any, assumed: Assumptions) -> Any:
    """The settings as the user gave them."""
    own = tuple(place for place in settings.emissions.eu_places if place not in assumed.eu_places)
    return settings.model_copy(update={"emissions": settings.emissions.model_copy(update={"eu_places": own})})


def _check(reading: Reading) -> None:
    if reading.settings is None:
        return
    # After a change, what was looked up before may be for other places.
    distances = reading.tables["distances"]
    reading.tables["distances"] = replace(distances, records=tuple(_given(distances.records)))
    if not reading.settings.look_up_places:
        _check_without_look_up(reading)
    elif reading.tables["trades"].complete and distances.complete:
        with reading.source.collecting():
            _look_up(reading)


def _check_without_look_up(reading: Reading) -> None:
    trades, settings = reading.tables["trades"], reading.settings
    if any(trade.assumed_cells for trade in trades.records):
        reading.fault(
            (_SWITCH,), "Some trades have no distance of their own.", "Give them one, or leave it on."
        )
    keys = {("places",): settings.places, ("emissions", "non_eu_places"): settings.emissions.non_eu_places}
    idle = (
        reading.document.fault(key, "It has no effect.", f"Set {_SWITCH} = true.")
        for key in keys
        if keys[key]
    )
    _keep(reading, Assumptions(notices=tuple(map(Loss, idle))))


def _look_up(reading: Reading) -> None:
    # Only a case that asks pays for these imports.
    from scenarios.ports.survey import PlaceSurvey

    settings, trades, distances = reading.settings, reading.tables["trades"], reading.tables["distances"]
    survey = PlaceSurvey(reading.source, reading.document, settings.places, trades)
    miles, legs = survey.distances(distances.records, _ballast_legs(trades.records, settings.max_loop))
    eu_places = survey.eu_places(settings.emissions.eu_places, settings.emissions.non_eu_places)
    filled = (
        trade.assuming(distance=miles[index]) if index in miles else trade
        for index, trade in enumerate(trades.records)
    )
    added = (
        Distance(origin=origin, destination=destination, distance=length).assuming(distance=length)
        for (origin, destination), length in legs.items()
    )
    reading.tables["trades"] = replace(trades, records=tuple(filled))
    rows = distances.rows and (*distances.rows, *[0] * len(legs))  # No row of the file has the added legs.
    reading.tables["distances"] = replace(distances, records=(*distances.records, *added), rows=rows)
    if eu_places:
        reading.set_emissions(eu_places=(*settings.emissions.eu_places, *eu_places))
    _keep(reading, Assumptions(eu_places, survey.notices()))


def _keep(reading: Reading, assumed: Assumptions) -> None:
    reading.assumed = assumed
    reading.source.notices += assumed.notices


def _given(legs: Iterable[Any]) -> Iterator[Any]:
    return (leg for leg in legs if not leg.assumed_cells)


def _ballast_legs(trades: Iterable[Any], max_loop: int) -> Iterator[tuple[str, str]]:
    """Those that a loop can have. A trade by itself sails back by its own distance."""
    for one, following in permutations(trades, 2) if max_loop > 1 else ():
        if not one.classes or any(map(following.admits, one.classes)):
            yield one.destination, following.origin


FEATURE = Feature(name="places", has_rows=False, check=_check)
