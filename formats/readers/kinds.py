"""Tells a planning program's file by its first bytes."""

import codecs
import re
from typing import NamedTuple

XER, P6_XML, MS_PROJECT = "xer", "p6-xml", "ms-project"
_ROOT = re.compile(rb"\s*(?:<\?.*?\?>\s*|<!.*?>\s*|\]>\s*)*+<(?:\w+:)?(\w+)", re.DOTALL)
_MARKS = ((codecs.BOM_UTF16_LE, "utf-16-le"), (codecs.BOM_UTF16_BE, "utf-16-be"))


class Original(NamedTuple):
    """An uploaded schedule, unpacked, and the options by which it was read."""

    kind: str
    content: bytes
    project: str | None = None
    encoding: str | None = None


def in_single_bytes(raw: bytes) -> tuple[bytes, str | None]:
    """UTF-16 becomes UTF-8, so that all files can be cut and patched as bytes. Also what it was."""
    for mark, name in _MARKS:
        if raw.startswith(mark):
            return raw.decode(name, "replace").encode(), name
    return raw, None


def kind_of(raw: bytes) -> str | None:
    head = in_single_bytes(raw[:8192])[0].removeprefix(codecs.BOM_UTF8)
    if head.lstrip().startswith(b"ERMHDR\t"):
        return XER
    root = _ROOT.match(head)
    return {b"APIBusinessObjects": P6_XML, b"Project": MS_PROJECT}.get(root[1]) if root else None
