"""From a file to its text, whatever the encoding."""

import codecs
import re
from pathlib import Path

from scenarios.core.errors import Fault, InputError
from scenarios.core.inputs import protect
from scenarios.tables.spelling import quoted

_MARKS = (
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
)
_CODE_PAGES = ["cp1252", "cp1250", "cp1251", "cp1253", "cp1254", "gbk", "cp932", "cp949", "cp950"]
_SAVE_AS_UTF8 = "Save the file as UTF-8 ('CSV UTF-8' in Excel)."
_SAMPLE = 100_000


def read_bytes(path: Path, limit: int) -> bytes:
    # Only a regular file: a pipe or a device might never end.
    if not path.is_file():
        message = "This is not a file." if path.exists() else "There is no such file."
        raise InputError(Fault(message, "Check the path.", str(path)))
    protect(path)
    try:
        with path.open("rb") as file:
            data = file.read(limit + 1)
    except OSError as error:
        raise InputError(Fault(f"The file cannot be read: {error.strerror}.", "", str(path))) from None
    if len(data) > limit:
        message = f"The file is over the limit of {limit / 1e6:g} MB."
        raise InputError(Fault(message, "Check that it is the right file.", str(path)))
    return data


class Decoder:
    """Decodes the files of one case. They share one code page, so that a name reads the same in each."""

    def __init__(self, notices: list[str]) -> None:
        self._notices = notices
        self._code_page: str | None = None

    def decode(self, data: bytes, file: str) -> str:
        encoding = next((name for mark, name in _MARKS if data.startswith(mark)), None) or _unmarked(data)
        try:
            text = data.decode(encoding)
        except UnicodeDecodeError as error:
            if encoding != "utf-8" or _is_mostly_utf8(data):
                row = data[: error.start].count(b"\n") + 1
                message = f"The file's encoding is {encoding.upper()}, but a character here is not."
                raise InputError(Fault(message, f"Type it again. {_SAVE_AS_UTF8}", file, row)) from None
            text = self._from_code_page(data, file)
        return text.lstrip("\ufeff")

    def _from_code_page(self, data: bytes, file: str) -> str:
        self._code_page = self._code_page or _guess_code_page(data[:_SAMPLE])
        try:
            text = data.decode(self._code_page)
        except UnicodeDecodeError:
            raise InputError(Fault("This is not text in a known encoding.", _SAVE_AS_UTF8, file)) from None
        sample = next((cell for cell in re.split(r"[,;\t\r\n]", text[:_SAMPLE]) if not cell.isascii()), "…")
        self._notices.append(
            f"{file}: The file does not state its encoding, and was read as {self._code_page}. "
            f"If {quoted(sample)} looks wrong, save the file as UTF-8."
        )
        return text


def _unmarked(data: bytes) -> str:
    start = data[:2000]
    even, odd = start[0::2].count(0), start[1::2].count(0)
    if abs(even - odd) > len(start) / 5:
        return "utf-16-be" if even > odd else "utf-16-le"
    return "utf-8"


def _is_mostly_utf8(data: bytes) -> bool:
    text = data[:_SAMPLE].decode(errors="replace")
    broken = text.count("\ufffd")
    return len(text) - len(text.encode("ascii", errors="ignore")) - broken > broken


def _guess_code_page(data: bytes) -> str:
    """Western text has an accent here and there; other scripts have runs of high bytes."""
    if not re.search(rb"[\x80-\xff]{3}|[\x81\x8d\x8f\x90\x9d]|(?:[\x81-\x9f][\x40-\xfc]){2}", data):
        return "cp1252"
    from charset_normalizer import from_bytes  # Slow to import, and seldom needed.

    foreign = b" ".join(cell for cell in re.split(rb"[,;\t\r\n]", data) if not cell.isascii())
    best = from_bytes(foreign, cp_isolation=_CODE_PAGES).best()
    return best.encoding if best else "cp1252"
