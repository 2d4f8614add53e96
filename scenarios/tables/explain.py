"""Pydantic's findings, in a planner's words."""

from pydantic_core import ErrorDetails

from scenarios.core.records import FIRST_YEAR, LAST_YEAR
from scenarios.tables.spelling import quoted

_BOUNDS = {
    "greater_than": ("gt", "more than"),
    "greater_than_equal": ("ge", "at least"),
    "less_than": ("lt", "less than"),
    "less_than_equal": ("le", "at most"),
}
_CALENDAR = (FIRST_YEAR, LAST_YEAR)
_KINDS = {
    "finite_number": "a finite number",
    "model_type": "a section of keys",
    "dict_type": "a section of keys",
    "tuple_type": "a list in [ ]",
    "list_type": "a list in [ ]",
    "string_type": "text in quotation marks",
    "float_type": "a number",
    "int_type": "a whole number",
}


def explain(error: ErrorDetails, in_percent: bool = False) -> tuple[str, str]:
    """The message and the remedy. `in_percent` if the user wrote the value as a percentage."""
    kind, value, context = error["type"], error["input"], error.get("ctx", {})
    if kind == "missing":
        return "A value is needed here.", ""
    if kind in _BOUNDS:
        key, words = _BOUNDS[kind]
        if in_percent:
            return f"It is {value * 100:.10g}%, but must be {words} {context[key]:.0%}.", "Check the number."
        is_percentage = (
            key in ("lt", "le") and context[key] == 1 and isinstance(value, float) and value <= 100
        )
        remedy = f"For {value:g}%, write {value / 100:g}." if is_percentage else ""
        if context[key] in _CALENDAR:
            remedy = "That is probably not a calendar year. Write all four digits, as in 2030."
        shown = f"{value:.12g}" if isinstance(value, float) else quoted(value).strip("'")
        return f"It is {shown}, but must be {words} {context[key]:g}.", remedy
    if kind == "tuple_type" and isinstance(value, dict):
        return (
            "It must be a list.",
            "In TOML, head each entry with [[double brackets]]. In keys, count from 1.",
        )
    if kind == "tuple_type" and str(value).startswith("["):
        return (
            "A list cannot stand in one cell.",
            "Give each item a key of its own, ending in .1, .2 and so on.",
        )
    if kind in _KINDS:
        remedy = "In a sheet, give each item a key of its own, ending in .1, .2 and so on."
        return f"It is {quoted(value)}, but must be {_KINDS[kind]}.", remedy * (kind == "tuple_type")
    if kind == "value_error":
        return f"{str(context['error']).rstrip('.')}.", ""
    return f"{quoted(value)} does not fit. {error['msg']}.", ""
