"""Results in sentences, for the terminal, the page and the report."""

from decimal import Decimal

from formats.document.faults import Document
from formats.document.numbers import Number, places, readable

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
    needed = places([value])
    return f"{readable(value, needed + needed % 2)} {heading.get('currency') or ''}".rstrip()


def answer(curve: Document) -> str:
    best, normal = curve["optimum"], curve["points"][-1]
    day = f", finishing on {best['finish_date']}," if "finish_date" in best else ""
    found = "The best duration" if curve["optimum_proven"] else "The best duration found"
    opening = (
        f"{found} is {span(curve, best['duration'])}{day} at a total "
        f"cost of {amount(curve, best['total_cost'])}"
    )
    if best["duration"] != normal["duration"]:
        saving = Decimal(normal["total_cost"] - best["total_cost"]).normalize()
        free = next(p for p in curve["points"] if p["direct_cost"] == normal["direct_cost"])
        anyway = f" {span(curve, free['duration'])} can be reached at no extra direct cost."
        return (
            f"{opening}, which saves {amount(curve, Decimal(f'{saving:f}'))} against "
            f"the normal {span(curve, normal['duration'])}.{'' if free is normal else anyway}"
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
    return f"{opening}. That is the normal duration: shortening would cost more than it saves."


def reconciled(found: Document) -> str:
    if not found["compared"]:
        return "The file has no early dates to compare."
    return (
        f"{found['matching']:,} of {found['compared']:,} dates match the file's. It finishes on "
        f"{found['stored_finish']}, and its normal schedule here on {found['computed_finish']}."
    )
