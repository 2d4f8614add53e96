"""When two spellings are one name, and when one is a slip of the other."""

import re
import unicodedata
from functools import lru_cache

from scenarios.tables.formulas import unescape_formula

_UNSEEN = re.compile(
    r"\x1b\[[0-9;]*m|[\x00-\x08\x0e-\x1b\x7f-\x84\x86-\x9f\u200b\u202a-\u202e\u2066-\u2069\ufeff]"
)
_TYPOGRAPHY = str.maketrans("‘’“”‐‑‒–—−", "''\"\"------")
_NEEDLESS_GAP = re.compile(r"(?<!\d) | (?!\d)")


def tidy(text: str) -> str:
    """On one line, without the characters that cannot be seen or that would steer a terminal."""
    if not (text.isascii() and text.isprintable()):
        text = unicodedata.normalize("NFC", _UNSEEN.sub("", text))
    return " ".join(unescape_formula(text).split())


def words(name: str) -> list[str]:
    if not name.isascii():
        name = unicodedata.normalize("NFKC", name).translate(_TYPOGRAPHY)
    return name.casefold().replace("_", " ").replace("-", " ").split()


@lru_cache(maxsize=4096)
def fold(name: str) -> str:
    """Equal for names that differ only in letter case and spacing. `1-11` and `11-1` stay apart."""
    return _NEEDLESS_GAP.sub("", " ".join(words(name)))


def is_one_slip(typed: str, meant: str) -> bool:
    """Whether one letter is added, missing, wrong, or swapped with its neighbour."""
    if abs(len(typed) - len(meant)) > 1 or min(len(typed), len(meant)) < 3:
        return False
    same = next((i for i, pair in enumerate(zip(typed, meant, strict=False)) if pair[0] != pair[1]), None)
    if same is None:
        return typed != meant
    one, other = typed[same:], meant[same:]
    return other in (one[1:], one[1::-1] + one[2:]) or other[1:] in (one, one[1:])


def quoted(value: object) -> str:
    """A user's value, short enough for a message."""
    text = tidy(str(value)[:200])
    return f"'{text[:57]}…'" if len(text) > 60 else f"'{text}'"


def listed(items: list[str], most: int = 8) -> str:
    more = f" and {len(items) - most:,} more" if len(items) > most else ""
    return ", ".join(items[:most]) + more
