"""The base of every typed input, and the kinds of value that inputs hold."""

from collections.abc import Mapping, Sequence
from typing import Annotated, Any, Protocol

from pydantic import BaseModel, ConfigDict, Field

Amount = Annotated[float, Field(ge=0)]
Positive = Annotated[float, Field(gt=0)]
Share = Annotated[float, Field(ge=0, le=1)]
Count = Annotated[int, Field(ge=0)]
CalendarYear = Annotated[int, Field(ge=1900, le=2500)]
Name = Annotated[str, Field(min_length=1)]


class Record(BaseModel):
    """Frozen, finite, and strict about unknown keys."""

    model_config = ConfigDict(frozen=True, extra="forbid", allow_inf_nan=False, populate_by_name=True)


def unit(name: str, meaning: str, default: Any = ..., *, alias: str | None = None, code: bool = False) -> Any:
    """A field with the unit and the note that workbooks and error messages show."""
    return Field(default, alias=alias, description=meaning, json_schema_extra={"unit": name, "code": code})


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
