"""Each view as text for a terminal."""

from collections.abc import Callable

from crashcurve.commands.terminal import printable, table_text
from formats.document.faults import Document
from formats.results.wording import amount, reconciled, span
from formats.writers import tables
from formats.writers.tables import Table

_Block = str | Table


def text_of(view: str, document: Document, heading: Document) -> str:
    blocks = _BLOCKS[view](document, heading)
    return "\n\n".join(
        printable(b) if isinstance(b, str) else table_text(b.compact()) for b in blocks if b
    )


def _curve(curve: Document, heading: Document) -> list[_Block]:
    table = tables.curve_table(curve)
    for row in table.rows:
        row["optimum"] = "<- optimum" if row["optimum"] else ""
    table.columns[-1] = table.columns[-1]._replace(title="")
    ends = (
        f"Normal {span(heading, curve['normal_duration'])}, "
        f"crash {span(heading, curve['crash_duration'])}."
    )
    dates = reconciled(curve["reconciliation"]) if "reconciliation" in curve else ""
    return [f"{curve['name']}. {ends}" if curve["name"] else ends, dates, table, curve["summary"]]


def _point(point: Document, heading: Document) -> str:
    day = f" ({point['finish_date']})" if "finish_date" in point else ""
    costs = (amount(heading, point[key]) for key in ("direct_cost", "total_cost"))
    bound = (
        ""
        if point["proven_optimal"]
        else f" (not proven least; no less than {amount(heading, point['lower_bound'])})"
    )
    return (
        f"{span(heading, point['duration'])}{day}: direct cost {next(costs)}{bound}, "
        f"total cost {next(costs)}."
    )


def _schedule(schedule: Document, heading: Document) -> list[_Block]:
    nodes = [tables.node_table(schedule)] if "nodes" in schedule else []
    links = [tables.link_table(schedule)] if "links" in schedule else []
    return [_point(schedule, heading), tables.activity_table(schedule), *nodes, *links]


def _cheapest(found: Document, heading: Document) -> list[_Block]:
    best = found["least_total"]
    sooner = (
        f"Finishing sooner costs less in all. {_point(best, heading)}"
        if best["duration"] != found["duration"]
        else ""
    )
    return [f"The cheapest way to finish by {found['by']}:", *_schedule(found, heading), sooner]


def _earliest(found: Document, heading: Document) -> list[_Block]:
    budget = f"a {found['basis']} cost of {amount(heading, found['budget'])}"
    return [f"The earliest finish for {budget}:", *_schedule(found, heading)]


def _statement(statement: Document, heading: Document) -> list[_Block]:
    title = (
        f"Acceleration from {span(heading, statement['from'])} to {span(heading, statement['to'])}"
    )
    saving = "To check it, save it with --format json and run `crashcurve verify`."
    return [
        title,
        tables.statement_table(statement),
        tables.changes_table(statement),
        statement["note"],
        saving,
    ]


def _validation(found: Document, project: Document) -> list[_Block]:
    blocks: list[_Block] = []
    columns = [
        tables.Column(key, key.capitalize()) for key in ("column", "header", "field", "unit")
    ]
    for sheet in found["sheets"]:
        name = f"Sheet {sheet['sheet']}" if sheet["sheet"] else "The file"
        rows = [
            {
                **c,
                "field": c["field"] or "(ignored)",
                "unit": f"{c['unit'] or ''} {c['multiple'] if c['multiple'] > 1 else ''}".strip(),
            }
            for c in sheet["columns"]
        ]
        blocks.append(
            f"{name}: {sheet['rows']:,} rows of {sheet['holds']} below row {sheet['header_row']}."
        )
        blocks.append(Table("Columns", columns, rows))
    if dates := found.get("reconciliation"):
        blocks += [
            tables.differences_table(dates) if dates["differences"] else "",
            reconciled(dates),
        ]
    heading = {"time_unit": "day" if "start_date" in project else None} | project | found
    ends = (
        f"normal {span(heading, found['normal_duration'])}, "
        f"crash {span(heading, found['crash_duration'])}"
    )
    return [*blocks, f"Valid: {len(project['activities']):,} activities, {ends}."]


def _preview(found: Document, _: Document) -> list[_Block]:
    names = [own["column"] for own in found["columns"]]
    columns = [tables.Column(key, key) for key in ("Row", *names)]
    guesses = {own["column"]: own["field"] or "(ignored)" for own in found["columns"]}
    rows = [
        {"Row": str(own["row"]), **dict(zip(names, own["cells"], strict=False))}
        for own in found["rows"]
    ]
    sheet = f"Sheet {found['sheet']}. " if found["sheet"] else ""
    header = (
        f"The header ends in row {found['header_row']}."
        if found["header_row"]
        else "There is no header."
    )
    advice = 'To change a guess: --columns "column C=normal_duration,column D=ignore"'
    return [
        sheet + header,
        Table("Preview", columns, [{"Row": "read as", **guesses}, *rows]),
        advice,
    ]


_BLOCKS: dict[str, Callable[[Document, Document], list[_Block]]] = {
    "curve": _curve,
    "schedule": _schedule,
    "schedules": lambda page, _: [tables.durations_table(page)],
    "crash-plan": lambda plan, _: [tables.crash_plan_table(plan)],
    "paths": lambda paths, h: [
        f"{paths['count']} paths at {span(h, paths['duration'])}.",
        tables.paths_table(paths),
    ],
    "s-curve": lambda s_curve, _: [tables.s_curve_table(s_curve)],
    "control": lambda card, _: [f"Control card at time {card['time']}", tables.control_table(card)],
    "acceleration": _statement,
    "cheapest": _cheapest,
    "earliest": _earliest,
    "validation": _validation,
    "preview": _preview,
}
