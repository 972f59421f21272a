"""The way in: a file goes to its reader, and the reader's draft to the one validation."""

from collections.abc import Sequence
from typing import NamedTuple

from formats.document.faults import Document, InvalidError
from formats.document.limits import Limits
from formats.document.numbers import periods
from formats.project.case import Case
from formats.project.validation import accept, without_collection
from formats.readers.by_content import draft_of


class Reading(NamedTuple):
    """`sheets` says how a spreadsheet's columns were understood."""

    case: Case
    sheets: list[Document]
    warnings: Sequence[str] = ()
    """Those of the case's warnings that come from the file, and not from the project."""

    def document(self) -> Document:
        case = self.case
        return {
            "project": case.document,
            "normal_duration": periods(case.extent.normal),
            "crash_duration": periods(case.extent.crash),
            **{name: own for name, own in case.heading().items() if name == "working_days"},
            "warnings": case.warnings,
            "sheets": self.sheets,
        }


@without_collection()
def read_project(
    raw: bytes, options: Document, limits: Limits, is_json: bool | None = None
) -> Reading:
    """`options` are loaded `ReadOptions`. Without `is_json` the content decides."""
    draft = draft_of(raw, options, limits, is_json)
    try:
        case = accept(draft.data, limits, draft.warnings)
    except InvalidError as error:
        raise InvalidError(draft.explain(error.faults)) from None
    if draft.faults:
        raise InvalidError(draft.explain([]))
    return Reading(case, list(draft.sheets), draft.warnings)
