"""Takes a file out of a gzip or zip archive. A workbook, though a zip, is left as it is."""

import gzip
import io
import zlib
from typing import IO
from zipfile import BadZipFile, ZipFile

from formats.document.faults import TooLargeError, UnreadableError, listed

ZIP, _GZIP = b"PK\x03\x04", b"\x1f\x8b"
_OF_A_WORKBOOK = ("[content_types].xml", "mimetype", "xl/workbook.xml")
_DAMAGED = (
    OSError,
    EOFError,
    zlib.error,
    BadZipFile,
    NotImplementedError,
    RuntimeError,
    ValueError,
)


def unpacked(raw: bytes, most_bytes: int) -> bytes:
    try:
        if raw.startswith(_GZIP):
            with gzip.open(io.BytesIO(raw)) as file:
                return _within(file, most_bytes)  # type: ignore[arg-type]
        if raw.startswith(ZIP) and (name := _schedule_in(raw)):
            with ZipFile(io.BytesIO(raw)) as archive, archive.open(name) as member:
                return _within(member, most_bytes)
    except _DAMAGED as error:
        raise UnreadableError(f"the archive is damaged, cut off or locked ({error})") from None
    return raw


def _schedule_in(raw: bytes) -> str | None:
    try:
        names = ZipFile(io.BytesIO(raw)).namelist()
    except _DAMAGED:
        return None
    if any(name.lower() in _OF_A_WORKBOOK for name in names):
        return None
    found = [n for n in names if n.lower().endswith((".xer", ".xml")) and "__MACOSX" not in n]
    if len(found) > 1:
        raise UnreadableError(f"the archive must hold one schedule, and has {listed(found)}")
    return found[0] if found else None


def _within(file: IO[bytes], most_bytes: int) -> bytes:
    content = file.read(most_bytes + 1)
    if len(content) > most_bytes:
        raise TooLargeError(f"the archive unpacks to more than the limit of {most_bytes:,} bytes")
    return content
