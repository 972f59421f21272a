"""Runs a marshmallow schema, and words its errors so that each names its item."""

import re
from collections.abc import Iterator, Mapping
from difflib import get_close_matches
from functools import cache
from typing import Any, TypeAlias

from marshmallow import Schema, ValidationError, missing

from formats.document.faults import MOST_FAULTS, Document, Fault, InvalidError, shown
from formats.document.fields import UNKNOWN, Record

Path: TypeAlias = tuple[str | int, ...]


def load_partly(record: Record, data: object, whole: str) -> tuple[Document, list[Fault]]:
    """What could be read, and the faults in the rest. `whole` names the document in messages."""
    if not isinstance(data, dict):
        return {}, [Fault("", f"the {whole} must be a JSON object, not {shown(data)}")]
    try:
        return record.deserialize(data), []
    except ValidationError as error:
        faults = []
        for path, message in _flattened(error.messages, ()):
            faults.append(fault_at(data, path, message))
            if len(faults) == MOST_FAULTS:
                break
        return error.valid_data if isinstance(error.valid_data, dict) else {}, faults


def load(record: Record, data: object, whole: str) -> Document:
    document, faults = load_partly(record, data, whole)
    if faults:
        raise InvalidError(faults)
    return document


def load_options(schema: type[Schema], given: Mapping[str, object]) -> Document:
    """Query parameters or command flags, under their Python names and with defaults filled in."""
    record = _record_of(schema)
    loaded = load(record, dict(given), "options")
    values = (
        (field.name, loaded.get(name, field.load_default)) for name, field in record.known.items()
    )
    given = {str(name): value for name, value in values if value is not missing}
    return {name: value() if callable(value) else value for name, value in given.items()}


_record_of = cache(Record)
_USUALLY_MEANT = {
    "duration": ["normal_duration", "remaining_duration"],
    "cost": ["normal_cost", "actual_cost"],
    "min_duration": ["crash_duration"],
    "max_duration": ["normal_duration"],
    "max_cost": ["crash_cost"],
    "cost_per_day": ["cost_slope"],
    "crash_cost_per_day": ["cost_slope"],
    "crash_cost_per_period": ["cost_slope"],
    "successors": [],
    "successor": [],
    "start": ["actual_start", "start_date"],
    "finish": ["actual_finish"],
    "status_date": ["status_time"],
    "data_date": ["status_time"],
    "tasks": ["activities"],
    "depends_on": ["predecessors"],
    "dependencies": ["predecessors"],
}
"""Where the nearest spelling is another thing, or even the opposite."""


def fault_at(document: Document, path: Path, message: str) -> Fault:
    """A fault whose `message` follows the name of the field at `path`."""
    pointer = "".join("/" + str(part)[:200].replace("~", "~0").replace("/", "~1") for part in path)
    subject, rest = _subject(document, path)
    field = "".join(f"[{part}]" if isinstance(part, int) else f".{_word(part)}" for part in rest)
    sentence = f"{field.lstrip('.')} {message}" if field else message
    return Fault(pointer, f"{subject}{': ' if field else ' '}{sentence}" if subject else sentence)


def _word(name: str) -> str:
    return name if name.isidentifier() and len(name) < 40 else shown(name)


def _subject(document: Document, path: Path) -> tuple[str, Path]:
    """The activity or link that `path` lies in, and the path within it."""
    prefix = ""
    if path[:2] == ("progress", "activities") and len(path) > 2 and isinstance(path[2], int):
        prefix, document, path = "progress of ", document["progress"], path[1:]
    if len(path) < 2 or path[0] not in ("activities", "links") or not isinstance(path[1], int):
        return "", path
    item = document[str(path[0])][path[1]]
    item = item if isinstance(item, dict) else {}
    if path[0] == "links":
        ends = item.get("predecessor"), item.get("successor")
        name = f"number {path[1] + 1}" if None in ends else f"{shown(ends[0])} → {shown(ends[1])}"
        return f"link {name}", path[2:]
    name = shown(item["id"]) if item.get("id") not in (None, "") else f"number {path[1] + 1}"
    return f"{prefix}activity {name}", path[2:]


def _flattened(messages: Any, path: Path) -> Iterator[tuple[Path, str]]:
    if isinstance(messages, dict):
        for key, inner in messages.items():
            yield from _flattened(inner, (*path, key))
    elif messages[0] == UNKNOWN:
        yield path, UNKNOWN + _hint(str(path[-1])[:60], list(messages[1]))
    else:
        yield path, messages[0]


def _hint(given: str, known: list[str]) -> str:
    """A name is suggested only if it is near, and where several are as near, all of them."""
    name = re.sub(r"(?<=[a-z])(?=[A-Z])|[ -]", "_", given).lower()
    if name in _USUALLY_MEANT:
        nearest = [own for own in _USUALLY_MEANT[name] if own in known]
    else:
        words = set(name.split("_"))
        nearest = [own for own in known if own == name]
        nearest = nearest or [own for own in known if words <= set(own.split("_"))]
        nearest = nearest or get_close_matches(name, known, n=1, cutoff=0.7)
    if nearest:
        return f"; the nearest is {' or '.join(nearest)}"
    return f"; the fields here are {', '.join(known)}" if known else ""
