"""Units that people write beside a heading or a number. They are checked, and never converted."""

import re
from functools import lru_cache

CURRENCIES = {
    **dict.fromkeys(("$", "us$", "usd"), "$"),
    **dict.fromkeys(("€", "eur"), "€"),
    **dict.fromkeys(("£", "gbp"), "£"),
    **dict.fromkeys(("¥", "jpy", "cny"), "¥"),
    **dict.fromkeys(("kr", "nok", "dkk", "sek"), "kr"),
}
_SPELLINGS = {
    "$": f"dollar dollars {' '.join(CURRENCIES)}",
    "knots": "knot kn kt kts",
    "miles": "mile nm nmi nautical",
    "tonnes": "tonne t mt ton tons",
    "days": "day d daily",
    "years": "year y yr yrs annum annual yearly pa",
    "ships": "ship vessel vessels",
    "voyages": "voyage",
    "units": "unit cargo teu feu ceu rt43 rt dwt cbm",
    "share": "fraction",
    "×": "x factor",
}
_MEANING = {spelling: word for word, spellings in _SPELLINGS.items() for spelling in spellings.split()}
_FILLERS = {"a", "per", "and", "of", "in", "us"}
_HEADING = re.compile(r"([^(\[]+)[(\[]([^()\[\]]*)[)\]]")


def split_heading(heading: str) -> tuple[str, str]:
    """`Speed (knots)` is the name `Speed` and the unit `knots`."""
    if match := _HEADING.fullmatch(heading):
        return match[1].strip(), match[2].strip()
    return (heading[:-1].strip(), "%") if heading.endswith("%") else (heading, "")


def _meanings(unit: str) -> set[str]:
    tokens = re.findall(r"\w+|[^\w\s/.,()\[\]-]", unit.casefold().replace("p.a.", "pa"))
    return {_MEANING.get(token, token) for token in tokens if token not in _FILLERS}


def is_ratio(unit: str) -> bool:
    """Whether a percentage makes sense in this unit."""
    return not unit or unit.startswith(("share", "×", "0 to 1", "status"))


@lru_cache(maxsize=256)
def agrees(written: str, unit: str) -> bool:
    """Whether what the user wrote says nothing that `unit` does not: `USD` agrees with `$ a year`."""
    allowed = _meanings(unit) | ({"%", "share", "×"} if is_ratio(unit) else set())
    return _meanings(written) <= allowed | ({"tonnes"} if "units" in allowed else set())


@lru_cache(maxsize=256)
def currency_in(written: str) -> str | None:
    tokens = re.findall(r"[a-z]+|\S", written.casefold())
    return next((CURRENCIES[token] for token in tokens if token in CURRENCIES), None)
