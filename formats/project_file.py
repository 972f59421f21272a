"""The way in: a file goes to its reader, and the reader's draft to the one validation."""

from collections.abc import Sequence
from typing import NamedTuple

from formats.document.faults import Document, InvalidError
from formats.document.limits import Limits
from formats.document.numbers import periods
from formats.project.case import Case, Imported
from formats.project.validation import ROUNDED, accept, without_collection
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
            **({"reconciliation": case.imported.reconciliation} if case.imported else {}),
        }


@without_collection()
def read_project(
    raw: bytes, options: Document, limits: Limits, is_json: bool | None = None
) -> Reading:
    """`options` are loaded `ReadOptions`, and perhaps the bytes of `crash_data`.

    Without `is_json` the content decides.
    """
    draft = draft_of(raw, options, limits, is_json)
    if "crash_data" in options:
        from formats.readers.crash_data import add_crash_data

        add_crash_data(draft, options, limits)
    try:
        case = accept(draft.data, limits, draft.warnings)
    except InvalidError as error:
        raise InvalidError(draft.explain(error.faults)) from None
    if draft.faults:
        raise InvalidError(draft.explain([]))
    if draft.original and draft.stored:
        from formats.results.reconciliation import reconciliation_of

        case.warnings[:] = _for_a_planner(case)
        kind, content, *_ = draft.original
        how: Document = {name: options[name] for name in ("project", "encoding") if name in options}
        case.imported = Imported(kind, content, how, reconciliation_of(case, draft.stored))
    return Reading(case, list(draft.sheets), draft.warnings)


def _for_a_planner(case: Case) -> list[str]:
    """Minutes are kept however days are rounded, and a real update breaks many links."""
    kept = [
        own for own in case.warnings if not own.startswith(ROUNDED) and "out of sequence" not in own
    ]
    if case.recovery and (count := len(case.recovery.out_of_sequence)):
        is_retained = case.document["progress"].get("out_of_sequence") == "retained"
        rule = "retained logic" if is_retained else "progress override"
        kept.append(f"work went ahead out of sequence on {count:,} links, which follow {rule}")
    if (case.project.shortest == case.project.longest).all():
        kept.append(
            "the file has no crash data: set the crash_percent option with the crash_premium "
            "option or the crash_slope option, or fill in a template for the crash_data option"
        )
    return kept
