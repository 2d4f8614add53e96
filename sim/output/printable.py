"""Text from users' files, made safe for a terminal. Imports nothing heavy."""

import re

_CONTROL_CODES = re.compile(r"[\x00-\x09\x0b-\x1f\x7f-\x9f]")


def printable(text: str) -> str:
    """The text with a space for each control code but the newline."""
    return _CONTROL_CODES.sub(" ", text)
