"""Units beside a heading or a number. One that is a fixed multiple of ours is converted, and no other."""

import math
import re
from fractions import Fraction
from functools import lru_cache

from scenarios.tables.unit_words import (
    CURRENCIES,
    EXACT,
    FOREIGN,
    MEANING,
    MEASURES,
    PER,
    PERIODS,
    SCALES,
    is_qualifier,
    is_unit_word,
    tokens,
)

_BRACKET = re.compile(r"[(\[{]([^()\[\]{}]*)[)\]}]")
_CAMEL_HUMP = re.compile(r"(?<=[a-z]{2})(?=[A-Z])")
_ASIDE = re.compile(
    r"@.*|=.*|\b(?:at|via|from|incl|including|excl|excluding|with)\b.*|\bm ?& ?r\b", re.IGNORECASE
)
_QUANTITY = re.compile(
    r"(?<![\w/.,'’])(?<!per )(?!(?:19|20)\d\d\b|[24]0 ?(?:'|ft)|1?[,.' ]?000|10+ ?(?:[km]\b|\$|usd))"
    r"\d+(?:[.,]\d+)?[ -]?(?:%|(?:[km] ?)?[^\W\d_]+\b)",
    re.IGNORECASE,
)
"""A size or a term, such as `82k dwt` or `12m`. It describes the figure, and is not its unit."""
_ALTERING = {"long", "short", "round", "roundtrip", "return", "cubic"}
_ITEMS = {"car", "cars", "box", "container", "vehicle", "trailer"}
_SCALABLE = {"$", "units", "tonnes", "miles"}


def bare_name(heading: str) -> str:
    """Without any bracket, and without a closing %."""
    return " ".join(_BRACKET.sub(" ", heading).removesuffix("%").split())


def brackets(heading: str) -> list[str]:
    return [inside.strip() for inside in _BRACKET.findall(heading)]


def split_heading(heading: str) -> tuple[str, str]:
    """`Speed (laden) [kn]` is the name `Speed (laden)` and the unit `kn`."""
    units = [inside for inside in brackets(heading) if holds_unit(inside)]
    name = _BRACKET.sub(lambda match: " " if match[1].strip() in units else match[0], heading).strip()
    if name.endswith("%"):
        name, units = name[:-1], [*units, "%"]
    return " ".join(name.split()), " ".join(units)


def holds_unit(text: str) -> bool:
    return any(map(is_unit_word, tokens(text)))


def is_only_unit(text: str) -> bool:
    parts = tokens(spaced(text))
    return any(map(is_unit_word, parts)) and all(part == PER or is_unit_word(part) for part in parts)


def spaced(name: str) -> str:
    """`DistanceKm` is two words, and `kUSD` one."""
    return _CAMEL_HUMP.sub(" ", name)


def unit_within(name: str, unit: str) -> str:
    """The words of a user's own name that bear on a column in `unit`: `Daily hire, kUSD` has `k usd/day`."""
    parts, ours = tokens(_without_asides(spaced(name))), _meanings(unit)
    above, below = [], []
    for place, part in enumerate(parts):
        word, before, after = MEANING.get(part, part), parts[place - 1 : place], parts[place + 1 : place + 2]
        if before == [PER] and is_unit_word(part):
            below.append(part)
        elif word in SCALES:
            # A lone letter is an initial, as in M/V, unless it comes last or stands by a unit.
            if len(part) > 1 or not after or any(map(is_unit_word, [*before, *after])) or "$" in name:
                above.append(part)
        elif word in PERIODS:
            if ours & PERIODS and (len(part) > 1 or not after):
                above.append(part)
        elif (
            word in EXACT
            or word in FOREIGN
            or word == "%"
            or (word == "$" and "$" in ours)
            or (part in ("m3", "cbm") and "tonnes" in ours)
        ):
            above.append(part)
        elif part in ("kt", "mt", "teu", "feu", "ffe") and "units" in ours:
            above.append("Mt" if part == "mt" and "Mt" in name else part)
    return " ".join(above) + "".join(PER + part for part in below)


def _without_asides(text: str) -> str:
    return _QUANTITY.sub(" ", _ASIDE.sub(" ", text))


def essence(written: str, unit: str) -> str:
    """A heading's unit without its remarks: `USD a year, incl. drydock` is `USD a year`.

    An unknown word is a remark, unless it is what the unit is counted by, or might make it another unit.
    """
    if conversion(written, unit) is not None:
        return written
    parts, kept = tokens(_without_asides(written)), []
    for place, part in enumerate(parts):
        is_divisor = parts[place - 1 : place] == [PER]
        if is_divisor and part in _ITEMS and "units" in _meanings(unit):
            kept.append("unit")
        elif is_divisor or not part.isalpha() or part in _ALTERING or is_unit_word(part):
            kept += [] if MEANING.get(part) == "ships" and not is_divisor else [part]
    return written if "Mt" in written.split() else " ".join(kept)


def _meanings(unit: str) -> set[str]:
    return {MEANING.get(token, token) for token in tokens(unit) if token != PER}


def _sides(unit: str) -> tuple[list[str], list[str]]:
    """The words of the numerator and of the denominator."""
    parts = tokens(unit)
    cut = parts.index(PER) if PER in parts else len(parts)
    above, below = parts[:cut], [part for part in parts[cut:] if part != PER]
    if not above and len(below) > 1:  # As in `annual $000`.
        above, below = below[1:], below[:1]
    return above, below


def is_ratio(unit: str) -> bool:
    """Whether a percentage makes sense in this unit."""
    return not unit or unit.startswith(("share", "×", "0 to 1", "status"))


@lru_cache(maxsize=256)
def is_percent(written: str) -> bool:
    return "%" in _meanings(written)


@lru_cache(maxsize=256)
def conversion(written: str, unit: str) -> Fraction | None:
    """What turns a number in `written` into one in `unit`. None if nothing does so exactly.

    What the user leaves unsaid is taken to be ours: `USD` is 1 for `$ a year`. A percentage is 1 too.
    """
    allowed = _meanings(unit) | ({"%", "share", "×"} if is_ratio(unit) else set())
    measured = {MEANING.get(token, token) for token in _sides(unit)[0]} - _points_in_time(unit)
    above, below = _sides(written)
    if "units" in allowed:
        allowed |= {"tonnes", *MEASURES}
        if "Mt" in written.split(PER)[0].split() and "years" in allowed and "units" in measured:
            return None  # Of a year's cargo, it is as often million tonnes as metric tonnes.
        above = [word for part in above for word in (("thousand", "t") if part == "kt" else (part,))]
    if any(MEANING.get(part, part) not in {*allowed, "ships"} and not is_qualifier(part) for part in below):
        return None
    words = {MEANING.get(part, part) for part in above if not is_qualifier(part)} - allowed
    scales, others = words & SCALES.keys(), words - SCALES.keys()
    if len(scales) > 1 or len(others) > 1 or (scales and not measured & _SCALABLE):
        return None
    if {"m", "mm", "mil"} & set(above) and "$" not in measured and len(above) == 1:
        return None  # Metres, miles or millions.
    if any(word not in EXACT or EXACT[word][0] not in measured for word in others):
        return None
    if others and any(_is_ours_too(part, measured, others) for part in above):
        return None
    return math.prod([*(SCALES[word] for word in scales), *(EXACT[w][1] for w in others)], start=Fraction(1))


def _points_in_time(unit: str) -> set[str]:
    """Week 3 is not day 21."""
    return {MEANING[unit]} if unit in ("day", "year") else set()


def _is_ours_too(part: str, measured: set[str], others: set[str]) -> bool:
    """`km nm` contradicts itself, and `statute miles` and `US$ cents` do not."""
    return MEANING.get(part) in measured and not others & {"statute", "cents"}


def agrees(written: str, unit: str) -> bool:
    return conversion(written, unit) == 1


@lru_cache(maxsize=256)
def currency_in(written: str) -> str | None:
    named = {"euro": "€", "euros": "€"} | CURRENCIES
    return next((named[token] for token in tokens(written) if token in named), None)


def box_in(written: str) -> str | None:
    """TEU or FEU, the two cargo units of which one is taken for the other."""
    boxes = {"teu": "TEU", "feu": "FEU", "ffe": "FEU"}
    return next((boxes[token] for token in tokens(written) if token in boxes), None)
