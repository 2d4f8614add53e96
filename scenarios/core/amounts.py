"""Sums and shares as people type them, on the command line and in a policy's options."""

from contextlib import suppress

_SCALES = {"k": 1e3, "m": 1e6, "b": 1e9}


def dollars(text: str | float) -> float:
    """Read -25000000, -25e6 or -25M. A comma is refused, as its meaning depends on the country."""
    plain = str(text).strip().lower().replace("$", "").replace("−", "-")
    scale = _SCALES.get(plain[-1:])
    try:
        return float(plain[:-1]) * scale if scale else float(plain)
    except ValueError:
        raise ValueError(f"'{text}' is not a sum of dollars. Write 25000000, 25e6 or 25M.") from None


def share(text: str | float) -> float:
    """Read 0.95 or 95%."""
    plain = str(text).strip()
    try:
        return float(plain[:-1]) / 100 if plain.endswith("%") else float(plain)
    except ValueError:
        raise ValueError(f"'{text}' is not a share. Write 0.05 or 5%.") from None


def typed_value(text: object) -> object:
    """A whole number, a sum such as -50M, a share such as 95%, or else the text itself."""
    if not isinstance(text, str):
        return text
    for parse in (int, dollars, share):
        with suppress(ValueError):
            return parse(text)
    return {"true": True, "false": False}.get(text.lower(), text)
