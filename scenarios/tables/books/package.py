"""The zip archive that an .xlsx or .ods workbook is."""

import io
import zipfile

from scenarios.core import limits
from scenarios.core.errors import Fault, InputError

_MOST_REPEATED_TEXT = 20 * limits.MAX_WORKBOOK_BYTES


def unpack(data: bytes, file: str) -> dict[str, bytes]:
    with zipfile.ZipFile(io.BytesIO(data)) as archive:
        members = archive.infolist()
        if sum(member.file_size + 1000 for member in members) > limits.MAX_WORKBOOK_BYTES:
            message = f"Unpacked, the workbook is over the limit of {limits.MAX_WORKBOOK_BYTES / 1e6:g} MB."
            raise InputError(Fault(message, "Copy the tables into a new workbook.", file))
        # A member that understates its size fails its checksum here.
        parts = {
            member.filename.lower(): archive.open(member).read(member.file_size + 1) for member in members
        }
    if any(b"<!ENTITY" in part for part in parts.values()):
        raise ValueError("XML entities expand without bound")
    return parts


def refuse_long_text(file: str, characters: int) -> None:
    """A workbook stores a text once, however many cells show it."""
    if characters > _MOST_REPEATED_TEXT:
        raise InputError(Fault("The sheet's text is over the limit.", "Shorten the longest cell.", file))
