"""Finding a port by its name, its UN/LOCODE, or its name and country."""

import re
import tomllib
import unicodedata
from collections import defaultdict
from collections.abc import Iterable
from dataclasses import dataclass
from difflib import get_close_matches
from functools import cache
from pathlib import Path
from typing import Any

from scenarios.ports.searoute_data import PortRecord, Position, port_records
from scenarios.ports.sphere import great_circle, points_at

_CODE = re.compile(r"[A-Z]{2} ?[A-Z0-9]{3}|[a-z]{2} ?[a-z0-9]{3}")
"""In one letter case, so that a word such as 'India' is never taken for a code."""
_NO_ACCENT_TO_DROP = str.maketrans({"ø": "o", "æ": "ae", "ł": "l", "ı": "i", "đ": "d", "ð": "d", "þ": "th"})
_ONE_PORT = 30
"""Miles within which the records of one code are of one place."""


@dataclass(frozen=True)
class Port:
    """`position` is None where the list's records of it disagree."""

    code: str
    name: str
    country: str
    position: Position | None

    def __str__(self) -> str:
        return f"{self.name} ({self.code}, {self.country})"


class PortDirectory:
    def __init__(self, records: Iterable[PortRecord], corrections: dict[str, Any]) -> None:
        by_code = _corrected(records, corrections)
        self._by_code = {code: _port(same) for code, same in by_code.items()}
        self._by_name: dict[str, list[Port]] = defaultdict(list)
        for code in sorted(by_code.keys() - corrections["namesakes"]):
            names = [record.name for record in by_code[code]] + corrections["other_names"].get(code, [])
            # The list has 'Seattle (Wa)' and 'Semarang, Java'.
            for key in {_plain(form) for name in names for form in (name, re.split(r"[,(/]", name)[0])}:
                self._by_name[key].append(self._by_code[code])
        self._by_code |= {other: self._by_code[code] for other, code in corrections["other_codes"].items()}
        self._countries = {
            _plain(name): port.code[:2]
            for port in self._by_code.values()
            for name in (port.code[:2], port.country)
        } | {
            _plain(name): code for code, names in corrections["other_country_names"].items() for name in names
        }

    def find(self, place: str) -> list[Port]:
        """Every port that it fits."""
        name, country = self._split(place)
        found = [*self._by_name.get(_plain(place), ()), *self._named(_plain(name), country)]
        found = found or self._named(_plain(re.sub(r"(?i)^port of ", "", name)), country)
        if (meant := self._countries.get(_plain(place))) is not None:  # 'Brazil' is a town in Indiana too.
            found = [port for port in found if port.code.startswith(meant)]
        if _CODE.fullmatch(place) and (coded := self._by_code.get(place.upper().replace(" ", ""))):
            found.append(coded)
        return list(dict.fromkeys(found))

    def nearest(self, place: str, likeness: float = 0.6) -> list[Port]:
        """The ports of the name or code that is most like it, in its country if it gives one."""
        name, country = self._split(place[:100])
        code = name.upper().replace(" ", "")
        if code in self._by_code:
            return [self._by_code[code]]
        if _plain(name) in self._by_name:
            return self._by_name[_plain(name)]
        if name.isupper() and _CODE.fullmatch(name) and code[:2] in self._countries.values():
            codes = [other for other in self._by_code if other[:2] == code[:2]]
            if close := get_close_matches(code, codes, 1, max(likeness, 0.8)):
                return [self._by_code[close[0]]]
        names = [key for key in self._by_name if self._named(key, country)]
        close = get_close_matches(_plain(name), names, 1, likeness)
        return self._named(close[0], country) if close else []

    def in_country(self, name: str) -> list[Port]:
        country = self._countries.get(_plain(name))
        return [port for code, port in self._by_code.items() if code[:2] == country]

    def _split(self, place: str) -> tuple[str, str]:
        """The name, and the code of the country that follows it. That is empty if none does."""
        parts = re.fullmatch(r"(.+)[,(]([^,()]+)\)?", place)
        country = self._countries.get(_plain(parts[2])) if parts else None
        return (parts[1].strip(), country) if parts and country else (place, "")

    def _named(self, key: str, country: str) -> list[Port]:
        return [port for port in self._by_name.get(key, ()) if port.code.startswith(country)]


@cache
def port_directory() -> PortDirectory:
    corrections = tomllib.loads(Path(__file__).with_name("corrections.toml").read_text("utf-8"))
    return PortDirectory(port_records(), corrections)


def _corrected(records: Iterable[PortRecord], corrections: dict[str, Any]) -> dict[str, list[PortRecord]]:
    by_code: dict[str, list[PortRecord]] = defaultdict(list)
    for record in records:
        if record.code not in corrections["dropped"] and record.code not in corrections["other_codes"]:
            by_code[record.code].append(record)
    countries = {code[:2]: same[0].country for code, same in by_code.items()}
    for port in corrections["ports"]:
        code, (east, north) = port["code"], port["position"]
        by_code[code] = [PortRecord(code, port["name"], countries[code[:2]], (east, north))]
    return by_code


def _port(records: list[PortRecord]) -> Port:
    first = records[0]
    agree = all(great_circle(*points_at([first.position, r.position])) <= _ONE_PORT for r in records[1:])
    return Port(first.code, first.name, first.country, first.position if agree else None)


def _plain(name: str) -> str:
    """Equal for names that differ only in case, accents, spacing and punctuation."""
    letters = unicodedata.normalize("NFKD", name.casefold().translate(_NO_ACCENT_TO_DROP))
    letters = re.sub(r"\bsaint\b", "st", letters)
    return "".join(filter(str.isalnum, letters))
