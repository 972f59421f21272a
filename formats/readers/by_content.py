"""Tells a file's kind from its content, and hands it to that kind's reader."""

import re

from formats.document.faults import Document, UnsupportedTypeError
from formats.document.jsonio import parse
from formats.document.limits import Limits
from formats.readers.draft import Draft
from formats.readers.encoding import text_in
from formats.readers.options import with_fields

_ZIP, _OLD_EXCEL = b"PK\x03\x04", b"\xd0\xcf\x11\xe0"
_JSON_START = re.compile(r'\s*(\{|\[\s*[]{["0-9])')


def draft_of(raw: bytes, options: Document, limits: Limits, is_json: bool | None = None) -> Draft:
    """`options` are loaded `ReadOptions`. Without `is_json` the content decides."""
    warnings: list[str] = []
    if not is_json and raw.startswith(_OLD_EXCEL):
        raise UnsupportedTypeError(
            "this is an old or password-protected Excel file: save it as plain XLSX or CSV"
        )
    is_workbook = not is_json and raw.startswith(_ZIP)
    text = "" if is_workbook else text_in(raw, options.get("encoding"), warnings)
    if is_json or (is_json is None and _JSON_START.match(text)):
        return Draft(with_fields(parse(text, limits), options), warnings)

    # Imported here because JSON, the usual case, needs no vocabulary.
    from formats.readers.sheets.reader import read_spreadsheet

    return read_spreadsheet(raw if is_workbook else text, options, limits, warnings)
