"""The base of every typed input, and the kinds of value that inputs hold."""

from collections.abc import Mapping, Sequence
from typing import Annotated, Any, ClassVar, Protocol, Self

from pydantic import BaseModel, ConfigDict, Field

Amount = Annotated[float, Field(ge=0)]
Positive = Annotated[float, Field(gt=0)]
Share = Annotated[float, Field(ge=0, le=1)]
Count = Annotated[int, Field(ge=0)]
FIRST_YEAR, LAST_YEAR = 1900, 2500
CalendarYear = Annotated[int, Field(ge=FIRST_YEAR, le=LAST_YEAR)]
Name = Annotated[str, Field(min_length=1)]


class Record(BaseModel):
    """Frozen, finite, and strict about unknown keys."""

    model_config = ConfigDict(frozen=True, extra="forbid", allow_inf_nan=False, populate_by_name=True)

    row_names: ClassVar[tuple[tuple[str, ...], ...]] = (("name",),)
    """The sets of fields by which a change can name a row of this table."""

    def assuming(self, **values: Any) -> Self:
        """A copy with values in required fields that the user left empty. They are its `assumed_cells`."""
        return self.model_construct(self.model_fields_set - values.keys(), **(dict(self) | values))

    @property
    def assumed_cells(self) -> dict[str, Any]:
        """The required fields that the user did not give, with their values."""
        fields, given = type(self).model_fields, self.model_fields_set
        return {name: value for name, value in self if name not in given and fields[name].is_required()}


def unit(
    name: str,
    meaning: str,
    default: Any = ...,
    *,
    alias: str | None = None,
    code: bool = False,
    later: bool = False,
    daily_for: str = "",
    needed_with: str = "",
    also: str = "",
) -> Any:
    """A field with the unit and the note that workbooks and error messages show.

    A `later` column came after the first release, so an old table may hold a heading like it. A column may
    stand in for the yearly one that it is `daily_for`, or be `needed_with` a table and optional without.
    `also` has other headings for it, joined by |.
    """
    extra: dict[str, Any] = {"unit": name, "code": code, "later": later or bool(daily_for)}
    extra |= {"daily_for": daily_for, "needed_with": needed_with, "also": also}
    return Field(default, alias=alias, description=meaning, json_schema_extra=extra)


class CaseLike(Protocol):
    """A case, for the modules that it is put together from."""

    @property
    def settings(self) -> Any: ...
    @property
    def classes(self) -> Sequence[Any]: ...
    @property
    def class_named(self) -> Mapping[str, Any]: ...
    @property
    def fleet(self) -> Sequence[Any]: ...
    @property
    def trades(self) -> Sequence[Any]: ...
    @property
    def trade_changes(self) -> Sequence[Any]: ...

    @property
    def values(self) -> Sequence[Any]: ...

    @property
    def fuels(self) -> Sequence[Any]: ...

    @property
    def payments(self) -> Sequence[Any]: ...

    @property
    def trends(self) -> Sequence[Any]: ...
