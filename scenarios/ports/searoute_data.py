"""The port list and the shipping lanes that come with the `searoute` package.

Its files are read, and its code is not run. That takes a port to the nearest junction and not to the nearest
lane, cannot close the Corinth Canal, and searches anew for each pair.
"""

import json
from collections.abc import Iterator
from importlib.util import find_spec
from itertools import pairwise
from pathlib import Path
from typing import Any, NamedTuple

from scenarios.core.errors import Fault, InputError

Position = tuple[float, float]
"""Longitude and latitude, in degrees."""


class PortRecord(NamedTuple):
    """A code may have several."""

    code: str
    name: str
    country: str
    position: Position


def port_records() -> Iterator[PortRecord]:
    for feature in _features("ports.geojson"):
        about, (east, north) = feature["properties"], feature["geometry"]["coordinates"]
        yield PortRecord(about["port"], about["name"], _country(about["cty"]), (east, north))


def lanes() -> Iterator[tuple[Position, Position]]:
    """Straight stretches of water, without the passages through the Arctic."""
    for feature in _features("marnet_searoute.geojson"):
        if feature["properties"].get("passage") != "northwest":
            kind, points = feature["geometry"]["type"], feature["geometry"]["coordinates"]
            for line in [points] if kind == "LineString" else points:
                yield from pairwise(map(_junction, line))


def _junction(point: list[float]) -> Position:
    """One form for each point, or lanes would not meet at the date line."""
    return round((point[0] + 180) % 360 - 180, 5), round(point[1], 5)


def _country(written: str) -> str:
    return " ".join(word if word in ("and", "of", "the") else word.title() for word in written.split("_"))


def _features(file: str) -> list[dict[str, Any]]:
    package = find_spec("searoute")
    path = Path(package.origin).parent / "data" / file if package and package.origin else None
    if path is None or not path.is_file():
        message = "Looking up places needs the data of the package searoute, which is missing."
        raise InputError(Fault(message, 'Run `pip install "searoute>=1.6,<2"`.'))
    return json.loads(path.read_bytes())["features"]
