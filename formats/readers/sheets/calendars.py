"""A workbook's Calendars sheet, and the calendars that a column names in everyday words."""

import re

from formats.document.faults import Document, Fault, InvalidError, listed, shown
from formats.readers.calendar_text import READERS, WEEK, week_from, workdays_in
from formats.readers.sheets.cells.dates import Dates
from formats.readers.sheets.grid import Cell, CellError, Sheet, is_nothing, plain_text, text_of
from formats.readers.sheets.words.vocabulary import CALENDARS, UNITS, squeezed, words_of

_COUNT = re.compile(r"(?<![\d.:])([4-7])(?![\d.:])\s*-?\s*([^\W\d_]+|/|\u00d7|$)")


def calendars_in(
    sheets: list[Sheet], options: Document, warnings: list[str]
) -> tuple[list[Sheet], Document]:
    """The other sheets, and the calendars by name."""
    for sheet in sheets if len(sheets) > 1 else ():
        if squeezed(sheet.name or "") not in CALENDARS["sheet"] or not sheet.rows:
            continue
        titles = [squeezed(plain_text(cell)) for cell in sheet.rows[0].cells]
        fields = [next((f for f in READERS if title in CALENDARS[f]), None) for title in titles]
        if any(fields[1:]):
            if unread := [
                t for t, f in zip(sheet.rows[0].cells[1:], fields[1:], strict=True) if t and not f
            ]:
                warnings.append(
                    f"{sheet.place()}: columns that were ignored: {listed(map(plain_text, unread))}"
                )
            return [own for own in sheets if own is not sheet], _read(sheet, fields, options)
    return sheets, {}


def _read(sheet: Sheet, fields: list[str | None], options: Document) -> Document:
    """A row with no name, or the same again, adds to the calendar above it."""
    dates = Dates((cell for row in sheet.rows for cell in row.cells), options.get("date_order"))
    texts: dict[str, dict[str, list[str]]] = {}
    faults, name = list[Fault](), ""
    for row in sheet.rows[1:]:
        name = plain_text(row.at(0)) or name
        own = texts.setdefault(name, {})
        for index, field in enumerate(fields):
            try:
                if field and index and not is_nothing(row.at(index)):
                    own.setdefault(field, []).append(_text(field, row.at(index), dates))
            except CellError as error:
                faults.append(sheet.fault(row.number, index, "", str(error)))
    if faults:
        raise InvalidError(faults)
    return {
        name: {field: READERS[field](", ".join(parts)) for field, parts in own.items()}
        for name, own in texts.items()
    }


def _text(field: str, cell: Cell, dates: Dates) -> str:
    if field == "workdays":
        count = _days_a_week(text_of(cell))
        return ",".join(WEEK[:count]) if count else text_of(cell)
    if field == "hours" or ":" in text_of(cell):
        return text_of(cell)
    parts = re.split(r"[,;\n]", text_of(cell))
    return dates.read(cell) or ",".join(dates.read(part.strip()) or part for part in parts)


def _days_a_week(text: str) -> int | None:
    """Such as 5 day, 6-day week, 7 days, 5x8 or 24/7."""
    if squeezed(text) in CALENDARS["every_day"]:
        return 7
    found = _COUNT.findall(text)
    counts = {
        int(count)
        for count, unit in found
        if unit.lower() in ("x", "/", "\u00d7")
        or (not unit and text.strip() == count)
        or any(UNITS.get(squeezed(unit)[:end]) == "day" for end in (3, 4, 5, 20))
    }
    return counts.pop() if len(counts) == 1 else None


def is_default(name: str) -> bool:
    return is_nothing(name) or squeezed(name) in CALENDARS["default"]


def name_calendars(
    document: Document, listed_ones: Document, options: Document, warnings: list[str]
) -> list[Fault]:
    """Give the document a calendar for each name in its activities. Faults are for the others."""
    activities, calendars = document["activities"], dict(listed_ones)
    spelt = {name.casefold(): name for name in calendars}
    for activity in (own for own in activities if "calendar" in own):
        name = activity["calendar"]
        activity["calendar"] = name = (
            name if name in calendars else spelt.get(name.casefold(), name)
        )
        if name not in calendars and is_default(name):
            del activity["calendar"]
    names = dict.fromkeys(
        own.get("calendar") for own in activities if own.get("normal_duration") != 0
    )
    is_listed = any(own.get("calendar") in calendars for own in activities)
    if len(names) == 1 and (only := next(iter(names))) and not is_listed:
        _make_it_the_projects(document, only, options, warnings)
    faults, unknown = [], set[str]()
    for place, activity in enumerate(activities):
        name = activity.get("calendar")
        if name is None or name in calendars:
            continue
        if calendar := _understood(name, options):
            calendars[name] = calendar
            holidays = "with" if "holidays" in calendar else "without"
            warnings.append(
                f"the calendar {shown(name)} was taken as {', '.join(calendar['workdays'])}, "
                f"{holidays} holidays; to change that, list it on a Calendars sheet"
            )
            continue
        del activity["calendar"]
        if name not in unknown:
            unknown.add(name)
            cause = (
                f"the calendar {shown(name)} is unknown: write it like 6 days or Mon-Sat, "
                "or list it on a Calendars sheet"
            )
            faults.append(Fault(f"/activities/{place}/calendar", cause))
    if calendars:
        document["calendars"] = calendars
    return faults


def _make_it_the_projects(
    document: Document, name: str, options: Document, warnings: list[str]
) -> None:
    """A calendar that all activities share only dates the results."""
    for activity in document["activities"]:
        activity.pop("calendar", None)
    calendar, is_dated = _understood(name, {}), "start_date" in document or "start_date" in options
    if calendar and is_dated and "workdays" not in options:
        document["calendar"] = calendar
        days = ", ".join(calendar["workdays"])
        warnings.append(
            f"all activities have the calendar {shown(name)}, so the workdays are {days}"
        )
    elif is_dated:
        warnings.append(
            f"all activities have the calendar {shown(name)}, which was taken as the project's: "
            "the workdays and holidays options set its days"
        )


def _understood(name: str, options: Document) -> Document | None:
    """A week of under seven days keeps the project's holidays, unless its name says otherwise."""
    own = [day[:3].title() for day in workdays_in(options.get("workdays", ""))]
    first = next(
        (day for at, day in enumerate(WEEK) if day in own and WEEK[at - 1] not in own), "Mon"
    )
    days = week_from(first, count) if (count := _days_a_week(name)) else workdays_in(name)
    if not days or not set(days) <= set(WEEK):
        return None
    words, keeps = set(words_of(name)), len(days) < 7
    if words & CALENDARS["holidays"]:
        keeps = not words & CALENDARS["without"]
    holidays = READERS["holidays"](options.get("holidays", "")) if keeps else None
    return {"workdays": days, **({"holidays": holidays} if holidays else {})}
