"""From a planning program's file to a draft of the project."""

from datetime import datetime, timedelta
from functools import partial

from formats.document.faults import Document, Fault, listed, refuse
from formats.document.limits import Limits
from formats.readers.draft import Draft, Stored, StoredDates
from formats.readers.kinds import P6_XML, XER, Original
from formats.readers.options import with_fields
from formats.readers.schedules.drafting import Drafting
from formats.readers.schedules.ms_project import read_ms_project
from formats.readers.schedules.p6_xml import read_p6_xml
from formats.readers.schedules.programme import Programme
from formats.readers.schedules.xer import read_xer
from formats.readers.schedules.xer_tables import Xer
from formats.readers.schedules.xml_tree import Xml


def programme_in(original: Original, limits: Limits) -> Programme:
    if original.kind == XER:
        return read_xer(Xer(original.content, original.encoding), original.project)
    root = Xml(original.content).root
    if original.kind == P6_XML:
        return read_p6_xml(root, original.project)
    return read_ms_project(root, limits.links)


def read_schedule(original: Original, options: Document, limits: Limits) -> Draft:
    programme = programme_in(original, limits)
    if not 0 < (count := len(programme.tasks)) <= limits.activities:
        raise refuse(
            "/activities",
            f"the project has {count:,} activities; the limit is 1 to {limits.activities:,}",
        )
    drafting = Drafting(programme, _status_in(options))
    open_tasks = [task for task in programme.tasks if not task.actual_finish]
    for task in open_tasks:
        if task.quirk:
            programme.note(f"not modelled: {task.quirk}, for", task.id)
        if task.is_as_late_as_possible:
            programme.note(
                "these are as late as possible in the file, and as early as possible in results",
                task.id,
            )
    warnings = [f"{text}: {listed(ids)}" if ids else text for text, ids in programme.notes.items()]
    dates = {
        task.id: Stored(*task.stored, task.is_as_late_as_possible, task.quirk)
        for task in open_tasks
    }
    return Draft(
        with_fields(drafting.document, options),
        warnings,
        explain=partial(_located, drafting.places),
        original=original,
        stored=StoredDates(dates, programme.finish),
    )


def _status_in(options: Document) -> datetime | None:
    if not isinstance(text := options.get("status_date"), str) or not "19" < text < "25":
        return None
    hours, minutes = map(int, (text[11:] or "24:00").split(":"))
    return datetime.fromisoformat(text[:10]) + timedelta(hours=hours, minutes=minutes)


def _located(places: dict[str, str], faults: list[Fault]) -> list[Fault]:
    def place_of(pointer: str) -> str | None:
        parts = pointer.split("/")
        return places.get("/".join(parts[:3])) or places.get("/".join(parts[:4]))

    return [
        fault._replace(detail=f"{place}: {fault.detail}")
        if (place := place_of(fault.pointer))
        else fault
        for fault in faults
    ]
