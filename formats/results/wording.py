"""Results in sentences, for the terminal, the page and the report."""

from collections.abc import Sequence
from decimal import Decimal

from formats.document.faults import Document
from formats.document.numbers import Number, money_places, readable

_MOST_NAMED = 8
_COUNTED_UNITS = ("minute", "hour", "shift", "day", "week", "month", "year", "period")


def unit_name(heading: Document, plural: bool = True) -> str:
    unit: str = heading.get("time_unit") or "period"
    single = unit.removesuffix("s")
    if "working_days" in heading:
        single = "working day" if heading["working_days"] else "calendar day"
    return single + "s" * plural if single.lower().endswith(_COUNTED_UNITS) else unit


def span(heading: Document, length: Number | float) -> str:
    return f"{readable(length)} {unit_name(heading, length != 1)}"


def amount(heading: Document, value: Number) -> str:
    return f"{readable(value, money_places([value]))} {heading.get('currency') or ''}".rstrip()


def some(texts: Sequence[str], between: str = ", ") -> str:
    """The first few, and how many more there are."""
    more = len(texts) - _MOST_NAMED
    return between.join([*texts[:_MOST_NAMED], *[f"and {more:,} more"] * (more > 0)])


def when(heading: Document, point: Document) -> str:
    """A point's duration, with its date if it has one."""
    day = f" ({point['finish_date']})" if "finish_date" in point else ""
    return span(heading, point["duration"]) + day


def unhurried(curve: Document) -> str:
    """What the longest duration is called. With progress it is no longer the plan's."""
    return "forecast" if "status_time" in curve else "normal"


def answer(curve: Document) -> str:
    return _best(curve) + _ties(curve)


def _best(curve: Document) -> str:
    best, normal = curve["optimum"], curve["points"][-1]
    day = f", finishing on {best['finish_date']}," if "finish_date" in best else ""
    found = "The best duration" if curve["optimum_proven"] else "The best duration found"
    opening = (
        f"{found} is {span(curve, best['duration'])}{day} at a total "
        f"cost of {amount(curve, best['total_cost'])}"
    )
    if best["duration"] != normal["duration"]:
        saving = normal["total_cost"] - best["total_cost"]
        free = next(p for p in curve["points"] if p["direct_cost"] == normal["direct_cost"])
        anyway = f" {span(curve, free['duration'])} can be reached at no extra direct cost."
        is_free = free is not normal and normal["proven_optimal"]
        return (
            f"{opening}, which saves {amount(curve, saving)} against the {unhurried(curve)} "
            f"{span(curve, normal['duration'])}.{anyway * is_free}"
        )
    if len(curve["points"]) == 1:
        return f"{opening}. The project cannot be shortened."
    if normal["indirect_cost"] == curve["points"][0]["indirect_cost"] and not (
        normal["penalty"] or curve["points"][0]["bonus"]
    ):
        return (
            f"{opening}. With no indirect cost per {unit_name(curve, False)}, "
            "shortening saves nothing."
        )
    than = "no less than" if curve.get("equally_cheap") else "more than"
    kind = unhurried(curve)
    if not curve["optimum_proven"]:
        return f"{opening}. That is the {kind} duration, but a shorter one may yet be cheaper."
    return f"{opening}. That is the {kind} duration: shortening would cost {than} it saves."


def _ties(curve: Document) -> str:
    if not (ties := curve.get("equally_cheap")):
        return ""
    if len(ties) == 1:
        return f" Finishing in {span(curve, ties[0])} costs the same."
    return f" {len(ties):,} other durations, down to {span(curve, ties[0])}, cost the same."


def holding(curve: Document) -> str:
    """For which indirect rates the optimum stays the best."""
    low, high = curve["optimum_holds"]["from"], curve["optimum_holds"]["to"]
    rate = f"indirect cost per {unit_name(curve, False)}"
    if daily := curve.get("indirect_cost_per_calendar_day"):
        rate += f", on top of the {amount(curve, daily)} for each date,"
    opening = f"{span(curve, curve['optimum']['duration'])} stays the best"
    if not all(own["proven_optimal"] for own in curve["points"]):
        opening = f"Of the schedules found, {opening}"
    if high is None:
        at_any = f"{opening} at any {rate}"
        return f"{at_any} above {amount(curve, low)}." if low else f"{at_any.rstrip(',')}."
    between = f"between {amount({}, low)} and" if low else "at most"
    return f"{opening} while the {rate} is {between} {amount(curve, high)}."


def against_due(curve: Document, point: Document) -> str:
    """Such as "3 days after the due date"."""
    late = Decimal(str(point["duration"])) - Decimal(str(curve["due"]))
    due = f"the due date, {curve['due_date']}" if "due_date" in curve else "the due time"
    if not late:
        return f"on {due}"
    return f"{span(curve, abs(late).normalize())} {'after' if late > 0 else 'before'} {due}"


def reconciled(found: Document) -> str:
    if not found["compared"]:
        return "The file has no early dates to compare."
    return (
        f"{found['matching']:,} of {found['compared']:,} dates match the file's. It finishes on "
        f"{found['stored_finish']}, and its normal schedule here on {found['computed_finish']}."
    )
