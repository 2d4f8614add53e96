"""What a table's columns hold, as its record declares."""

import types
from dataclasses import dataclass
from functools import cache
from typing import Annotated, Any, Literal, Union, get_args, get_origin

from pydantic import BaseModel
from pydantic.fields import FieldInfo

from scenarios.core.records import CalendarYear

Kind = Literal["text", "code", "names", "flag", "year", "whole", "number"]
"""A code, such as an IMO number, is text that the table can do without, and is never at fault."""
_PER_CARGO = "cargo_"
_YEAR_BOUNDS = get_args(CalendarYear)[1].metadata


@dataclass(frozen=True)
class Column:
    """`name` is the heading, and `field` the record's. A `per_cargo` column is headed `<name>_<cargo>`."""

    name: str
    field: str
    kind: Kind
    unit: str = ""
    note: str = ""
    required: bool = False
    default: Any = None
    per_cargo: bool = False
    later: bool = False
    daily_for: str = ""
    needed_with: str = ""
    also: tuple[str, ...] = ()

    @property
    def is_numeric(self) -> bool:
        return self.kind in ("year", "whole", "number")


def bare_type(annotation: Any) -> tuple[Any, list[Any]]:
    """A type without its `| None` and its `Annotated`, and the bounds that the latter held."""
    arguments = get_args(annotation)
    if get_origin(annotation) is Annotated:
        inner, bounds = bare_type(arguments[0])
        return inner, [
            *bounds,
            *(bound for extra in arguments[1:] for bound in getattr(extra, "metadata", ())),
        ]
    if get_origin(annotation) in (Union, types.UnionType):
        choices = [argument for argument in arguments if argument is not type(None)]
        if len(choices) == 1:
            return bare_type(choices[0])
    return annotation, []


def kind_of(annotation: Any) -> Kind:
    bare, bounds = bare_type(annotation)
    if bare is int:
        return "year" if all(bound in bounds for bound in _YEAR_BOUNDS) else "whole"
    if get_origin(bare) in (tuple, list, frozenset):
        return "names"
    return "number" if bare is float else "flag" if bare is bool else "text"


def annotation_of(info: FieldInfo) -> Any:
    """The field's type with the bounds that pydantic took off it."""
    return Annotated[info.annotation, info]


@cache
def columns_of(record: type[BaseModel]) -> tuple[Column, ...]:
    return tuple(_column(field, info) for field, info in record.model_fields.items())


def _column(field: str, info: FieldInfo) -> Column:
    per_cargo = field.startswith(_PER_CARGO) and get_origin(info.annotation) is dict
    extra = info.json_schema_extra if isinstance(info.json_schema_extra, dict) else {}
    return Column(
        name=field.removeprefix(_PER_CARGO) if per_cargo else info.alias or field,
        field=field,
        kind="number" if per_cargo else "code" if extra.get("code") else kind_of(annotation_of(info)),
        unit=str(extra.get("unit", "")),
        note=info.description or "",
        required=info.is_required() or bool(extra.get("needed_with")),
        default=None if info.is_required() or per_cargo else info.default,
        per_cargo=per_cargo,
        later=bool(extra.get("later")),
        daily_for=str(extra.get("daily_for", "")),
        needed_with=str(extra.get("needed_with", "")),
        also=tuple(filter(None, str(extra.get("also", "")).split("|"))),
    )


SPREAD = "multipliers"
"""A record's field of this name has a column for each multiplier."""


def multiplier_column(name: str, note: str = "") -> Column:
    return Column(name, name, "number", "×", note, default=1.0)
