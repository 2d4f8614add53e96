"""Bad input, described so that the user can mend it."""

from collections.abc import Iterable
from dataclasses import dataclass
from difflib import get_close_matches


@dataclass(frozen=True)
class Fault:
    """One thing wrong with the input. `row` counts as a spreadsheet does: the first line is 1."""

    message: str
    remedy: str = ""
    file: str | None = None
    row: int | None = None
    column: str | None = None

    def __str__(self) -> str:
        place = [self.file, self.row and f"row {self.row}", self.column and f"column '{self.column}'"]
        where = ", ".join(part for part in place if part)
        text = f"{self.message} {self.remedy}".strip()
        return f"{where}: {text}" if where else text


class InputError(ValueError):
    """All the faults found in some input. The command line prints them and exits with status 2."""

    def __init__(self, *faults: Fault | str) -> None:
        self.faults = tuple(Fault(fault) if isinstance(fault, str) else fault for fault in faults)
        super().__init__(*self.faults)

    def __str__(self) -> str:
        return "\n".join(str(fault) for fault in self.faults)


class Loss(str):
    """A notice that something was set aside which was probably meant to count. `check` warns of it."""

    __slots__ = ()


def suggest(name: str, valid: Iterable[str]) -> str:
    """A remedy for an unknown name: the nearest valid one, or else the choices."""
    by_folded = {choice.casefold(): choice for choice in valid}
    nearest = get_close_matches(name.casefold(), by_folded, n=1)
    if nearest:
        return f"Did you mean '{by_folded[nearest[0]]}'?"
    choices = list(by_folded.values())
    if not choices:
        return "Remove it."
    return f"Use one of: {', '.join(choices[:30])}{', …' if len(choices) > 30 else ''}."
