"""The words in which people write units."""

import re
import unicodedata
from fractions import Fraction
from functools import lru_cache

CURRENCIES = {
    **dict.fromkeys(("$", "us$", "usd"), "$"),
    **dict.fromkeys(("€", "eur"), "€"),
    **dict.fromkeys(("£", "gbp"), "£"),
    **dict.fromkeys(("¥", "jpy", "cny", "rmb"), "¥"),
    **dict.fromkeys(("kr", "nok", "dkk", "sek"), "kr"),
    **{code: code.upper() for code in ("chf", "sgd", "krw", "inr", "aud", "cad", "hkd")},
}
_SPELLINGS = {
    "$": f"dollar dollars euro euros {' '.join(CURRENCIES)}",
    "knots": "knot kn kt kts",
    "miles": "mile nm nmi nautical naut",
    "tonnes": "tonne t mt ton tons metric",
    "days": "day d tag jour",
    "years": "year y yr yrs annum jahr",
    "ships": "ship vessel vessels",
    "voyages": "voyage sailing sailings",
    "units": "unit cargo teu feu ffe ceu rt43 rt dwt cbm m3 lm",
    "share": "fraction",
    "×": "x factor",
    "%": "pct percent percentage",
    "thousand": "thousands k tsd ths thsd thous",
    "million": "millions m mm mn mln mil mill mio",
    "billion": "billions bn bln",
    "km": "kms kilometre kilometres kilometer kilometers",
    "kmh": "kph kmph",
    "mph": "",
    "statute": "",
    "hours": "hour h hr hrs",
    "weeks": "week wk wks",
    "months": "month mo mos mth mths",
    "kg": "kgs kilo kilos kilogram kilograms",
    "cents": "cent",
    "bps": "bp",
}
MEANING = {spelling: word for word, others in _SPELLINGS.items() for spelling in (word, *others.split())}
SCALES = {"thousand": Fraction(10**3), "million": Fraction(10**6), "billion": Fraction(10**9)}
_KILOMETRE, _STATUTE_MILE = Fraction(1000, 1852), Fraction(1_609_344, 1_852_000)
EXACT = {
    "km": ("miles", _KILOMETRE),
    "statute": ("miles", _STATUTE_MILE),
    "kmh": ("knots", _KILOMETRE),
    "mph": ("knots", _STATUTE_MILE),
    "hours": ("days", Fraction(1, 24)),
    "weeks": ("days", Fraction(7)),
    "months": ("years", Fraction(1, 12)),
    "kg": ("tonnes", Fraction(1, 1000)),
    "cents": ("$", Fraction(1, 100)),
    "bps": ("share", Fraction(1, 10_000)),
}
"""For a unit that is a fixed multiple of one of ours: ours, and the multiple."""
_MEASURES = (
    "bbl barrel barrels litre litres liter liters ltr gallon gallons gal lb lbs metre metres meter meters"
)
MEASURES = frozenset(f"{_MEASURES} ft feet".split())
"""Any of these can be a case's unit of cargo, and none can be another of our units."""
_FOREIGN = (
    "ldt lwt gram grams ms mi minute minutes mins sec seconds quarter quarters qtr "
    "lakh lakhs crore crores hundred hundreds mmbtu gj mj mwh kwh worldscale ws"
)
FOREIGN = frozenset(_FOREIGN.split()) | MEASURES
"""Units that are known for what they are, and never converted."""
PERIODS = frozenset(("years", "quarter", "qtr", "months", "weeks", "days", "hours"))
PER = "/"
_QUALIFIERS = (
    "laden loaded summer design service nominal real average avg mean typical current today total all "
    "est estimate estimated approx assumed budget actual contract contracted price prices terms yyyy"
)
_QUALIFIER = re.compile(rf"{_QUALIFIERS.replace(' ', '|')}|(19|20)\d\d")
_FILLERS = ("and", "of", "in", "us")

_CODES = "|".join(code for code in CURRENCIES if code.isalpha())
_THOUSAND = r"(?<!\d)(?<!\d[,.' ])(?:[x×] ?)?(?:1[,.' ]?)?000"
_PHRASES = [
    (re.compile(pattern), replacement)
    for pattern, replacement in {
        r"_": " ",
        r"\bper ?cent\b": "%",
        rf"{_THOUSAND}[,.' ]?000(?:'?s)?(?!\d)|\b1e\+?0?6\b|\b10\^6": " million ",
        rf"{_THOUSAND}(?:'?s\b)?(?!\d)|\b1e\+?0?3\b|\b10\^3": " thousand ",
        r"\bkm ?(?:/|per| ) ?h(?:ours?|r)?\b": "kmh",
        r"\bnm ?/ ?h(?:ours?|r)?\b": "knots",
        r"\bcu(?:bic|\.)? ?(?:m|met(?:re|er)s?)\b": "cbm",
        r"\bw/m\b": "rt",
        r"\b(?:dd?[./-])?mm?m?[./-](?:dd?[./-])?yy(?:yy)?\b|\byyyy[./-]mm(?:[./-]dd)?\b": "yyyy",
        r"(?:/| per) ?24 ?h(?:ours|rs?)?\b": "/day",
        r"(?<!\d)20 ?(?:'|ft\b|foot\b)": "teu",
        r"(?<!\d)40 ?(?:'|ft\b|foot\b)": "feu",
        r"(?<=co2) ?(?:e|eq)\b": "",
        r"\b([tg])co2\b": r"\1 co2",
        r"\bmj ?(?:/|per) ?kg\b": "gj/t",
        r"(?<=[a-z]{4})km\b": " km",
        r"\blane[ -]?m(?:et(?:re|er)s?)?\b": "lm",
        r"\bn\.m\b": "nm",
        r"\bm\.t\b|\bm/t\b": "mt",
        rf"\bt({_CODES})\b": r"thousand \1",
        rf"\b(k|m|mm|mn|bn)({_CODES}|teu|ceu|dwt|tonnes|tons)\b": r"\1 \2",
        rf"\b({_CODES})(k|m|mm|mn|mio|bn)\b": r"\1 \2",
        rf"(\$|\b(?:{_CODES})) ?b\b|\bb ?(\$|(?:{_CODES})\b)": r"\1\2 bn",
        r"\bm?tpd\b": "t/day",
        r"\b([km]?)tp[ay]\b": r"\1 t/year",
        r"\bp[./]?a\b|\b(?:annual|annually|yearly)\b": "/year",
        r"\bp[./]?d(?:pr)?\b|\bdaily\b|\bdayrate\b|\bper ?diem\b": "/day",
        r"\b(hour|week|month|quarter)ly\b": r"/\1",
        r"\bpcm\b": "/month",
        r"\bpmt\b": "/tonne",
        r"\bper(?=(?:day|year|month|week|hour)\b)|\b(?:per|pro|par|an?|each)\b": PER,
    }.items()
]
_TOKEN = re.compile(r"co2|rt43|m3|[^\W\d]+|\d+|[^\w\s.,:;'’\"`*()\[\]{}–—-]")


def tokens(text: str) -> list[str]:
    """`kUSD p.a.` is k, usd, / and year."""
    return list(_tokens(text[:200]))


@lru_cache(maxsize=4096)
def _tokens(text: str) -> tuple[str, ...]:
    text = unicodedata.normalize("NFKC", text).casefold().replace("’", "'")
    for pattern, replacement in _PHRASES:
        text = pattern.sub(replacement, text)
    return tuple(token for token in _TOKEN.findall(text) if token not in _FILLERS)


def is_unit_word(token: str) -> bool:
    return token in MEANING or token in FOREIGN


def is_qualifier(token: str) -> bool:
    """A word such as `laden` or `2026`, which describes a figure and leaves its unit alone."""
    return bool(_QUALIFIER.fullmatch(token))
