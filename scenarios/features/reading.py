"""A case as the features' checks see it, while it is being read."""

from dataclasses import dataclass, field
from typing import Any, NamedTuple

from scenarios.core.errors import Fault, Loss
from scenarios.tables.names import Names, names_in, respell
from scenarios.tables.records import RecordTable
from scenarios.tables.settings import Document
from scenarios.tables.source import Source


class Assumptions(NamedTuple):
    """What looking up places added to the settings and the notices. A change looks again."""

    eu_places: tuple[str, ...] = ()
    notices: tuple[str, ...] = ()


@dataclass
class Reading:
    """A check may respell its parts, and leaves its faults in the source."""

    source: Source
    document: Document
    settings: Any
    tables: dict[str, RecordTable[Any]]
    multipliers: Names | None = None
    """None where some class or trade could not be read."""
    has_hire: bool = False
    """Whether a feature has found ships that earn a hire of its own."""
    assumed: Assumptions = field(default_factory=Assumptions)

    def fault(self, key: tuple[str, ...], message: str, remedy: str = "") -> None:
        """In the settings."""
        self.source.faults.append(self.document.fault(key, message, remedy))

    @property
    def states_emissions(self) -> bool:
        fuels, keys = self.tables["fuels"], self.settings and self.settings.emissions
        return bool(fuels.records or not fuels.complete or (keys and keys != type(keys)()))

    def doubt_description(self, fault: Fault) -> None:
        """A case that states no emissions may have such a column for its own sake, and must still open."""
        if self.states_emissions:
            self.source.faults.append(fault)
        else:
            self.source.note(Loss(f"{fault} As it is, it has no effect."))

    def set_emissions(self, **keys: Any) -> None:
        emissions = self.settings.emissions.model_copy(update=keys)
        self.settings = self.settings.model_copy(update={"emissions": emissions})

    def respell_classes(self, table: str) -> RecordTable[Any]:
        """Give a table's classes the spelling of the classes table. An unknown one is a fault."""
        if self.tables["classes"].values("name") and (names := names_in(self.tables["classes"])):
            self.tables[table] = respell(self.source, self.tables[table], "ship_class", names, "class")
        return self.tables[table]
