"""The `[fan]` block of a case."""

from scenarios.records import Record


class FanSettings(Record):
    """How `fan:N` samples its scenarios."""
