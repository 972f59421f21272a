"""Joins the rows of one activity: its modes, its cost points, or a row for each of its links."""

from formats.document.faults import Fault, listed, shown
from formats.readers.sheets.records import Link, Record, Records

_LABELS = ("mode", "point")


def merged(
    records: Records, faults: list[Fault], warnings: list[str]
) -> tuple[list[Record], list[Link]]:
    """One record for each activity. Rows that share an id and disagree are left apart."""
    heads: list[Record] = []
    by_key: dict[str, Record] = {}
    head_of: dict[Record, Record] = {}
    linked = {link.owner or link.origin.row.number for link in records.links}
    repeated: dict[str, None] = {}
    has_options = bool(records.rows and records.rows[0].origin.layout.any_of(*_LABELS))
    for record in records.rows:
        head = by_key.get(record.key) if record.key else (heads[-1] if heads else None)
        if head and _repeats(head, record) and linked & {record, record.origin.row.number}:
            repeated[head.key] = None
        elif head and has_options:
            head.options += [record] if head.options else [head, record]
        else:
            heads.append(head := record)
            by_key.setdefault(record.key, record)
        head_of[record] = head
    if repeated:
        warnings.append(f"these have a row for each link, and each counts once: {listed(repeated)}")
    key = ""
    for record in records.options:
        if owner := by_key.get(key := record.key or key):
            owner.options.append(record)
        else:
            faults.append(record.origin.at("id").fault(f"{shown(key)} is an unknown activity"))
    return heads, _once(records.links, head_of)


def _repeats(head: Record, record: Record) -> bool:
    """Whether the row says nothing new. Two activities may share a name, but then not in a row."""
    table = head.origin.layout
    is_apart = not table.one("id") and head.origin.row.number + 20 < record.origin.row.number
    is_unnamed = not record.key and "normal_duration" in record.values and not table.sheet.merged
    return record.values.items() <= head.values.items() and not is_apart and not is_unnamed


def _once(links: list[Link], head_of: dict[Record, Record]) -> list[Link]:
    """Less those that a further row of the activity repeats, or its predecessor's successors."""
    kept, seen = [], set[object]()
    pairs = {(own.predecessor, own.successor) for own in links if own.owner}
    for link in links:
        if link.owner is None:
            is_mirror = (
                link.successor_origin is None and (link.predecessor, link.successor) in pairs
            )
            kept += [] if is_mirror else [link]
            continue
        head, same = head_of[link.owner], (link.predecessor, link.successor, *link.details.items())
        if head is link.owner or same not in seen:
            kept.append(link if head is link.owner else link._replace(owner=head))
        seen.add(same)
    return kept
