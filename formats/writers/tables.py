"""Result documents as tables. The terminal, CSV, the workbook and the report all show these."""

from collections.abc import Iterator
from typing import Any, NamedTuple

from formats.document.faults import Document
from formats.document.numbers import places, readable


class Column(NamedTuple):
    """`kind` is text, time, money, number, or mixed where each row has decimals of its own."""

    key: str
    title: str
    kind: str = "text"

    @property
    def numeric(self) -> bool:
        return self.kind != "text"


class Table(NamedTuple):
    title: str
    columns: list[Column]
    rows: list[Document]

    def values(self) -> Iterator[list[Any]]:
        return ([row.get(column.key) for column in self.columns] for row in self.rows)

    def decimals(self, column: Column) -> int:
        """The places that show the column in full; cents come in pairs."""
        values = (row.get(column.key) for row in self.rows if column.numeric)
        needed = places([value for value in values if value is not None])
        return needed + needed % 2 if column.kind == "money" else needed

    def texts(self) -> Iterator[list[str]]:
        decimals = [
            None if column.kind == "mixed" else self.decimals(column) for column in self.columns
        ]
        return (list(map(_text, values, decimals)) for values in self.values())

    def without(self, *keys: str) -> "Table":
        return self._replace(columns=[column for column in self.columns if column.key not in keys])

    def compact(self) -> "Table":
        """For people: without the columns that say nothing about this project."""
        idle = [key for key in _OPTIONAL if not any(row.get(key) for row in self.rows)]
        if all(row.get("proven_optimal", True) for row in self.rows):
            idle += ["proven_optimal", "lower_bound"]
        keys = {column.key for column in self.columns}
        idle += [key.removesuffix("_at") + "_date" for key in keys if key.endswith("_at")]
        return self.without(*idle)


_OPTIONAL = ("name", "penalty", "bonus")
_TIMES = (
    "duration waiting shortened_by early_start early_finish late_start late_finish total_float "
    "free_float float_to_due float lag early late slack time length duration_from duration_to "
    "project_duration normal_duration crash_duration"
)
_AMOUNTS = (
    "direct_cost indirect_cost penalty bonus total_cost cost_per_period_saved lower_bound cost "
    "additional_cost additional_direct_cost early_cost late_cost normal_cost crash_cost cost_slope"
)
_KIND_OF = {
    **dict.fromkeys(_TIMES.split(), "time"),
    **dict.fromkeys(_AMOUNTS.split(), "money"),
    "share_percent": "number",
    "crash_rule": "number",
}
_TITLES = {
    "id": "ID",
    "wbs": "WBS",
    "cost_per_period_saved": "Per period saved",
    "proven_optimal": "Proven",
    "duration_from": "From",
    "duration_to": "To",
    "share_percent": "Share %",
    "early_cost": "Early starts",
    "late_cost": "Late starts",
}


def _text(value: Any, decimals: int | None) -> str:
    if value is None or isinstance(value, bool):
        return {None: "", True: "yes", False: "no"}[value]
    return value if isinstance(value, str) else readable(value, decimals)


def _table(title: str, rows: list[Document], keys: str) -> Table:
    """A key that ends in ? is a column only if some row has it."""
    wanted = [key for key in keys.split() if key[-1] != "?" or any(key[:-1] in row for row in rows)]
    names = [key.rstrip("?") for key in wanted]
    columns = [
        Column(key, _TITLES.get(key, key.replace("_", " ").capitalize()), _KIND_OF.get(key, "text"))
        for key in names
    ]
    return Table(title, columns, rows)


def curve_table(curve: Document) -> Table:
    rows = [
        {**point, "optimum": point["duration"] == curve["optimum"]["duration"]}
        for point in curve["points"]
    ]
    return _table(
        "Cost curve",
        rows,
        "duration finish_date? direct_cost indirect_cost penalty "
        "bonus total_cost cost_per_period_saved "
        "proven_optimal lower_bound optimum",
    )


def overview_table(curve: Document, chosen: Document) -> Table:
    named = {
        "Normal": curve["points"][-1],
        "Optimum": curve["optimum"],
        "Crash": curve["points"][0],
    }
    if all(point["duration"] != chosen["duration"] for point in named.values()):
        named["Chosen"] = chosen
    rows = sorted(
        ({**point, "case": name} for name, point in named.items()), key=lambda row: -row["duration"]
    )
    return _table(
        "Overview",
        rows,
        "case duration finish_date? direct_cost indirect_cost penalty bonus total_cost",
    )


def input_table(rows: list[Document]) -> Table:
    keys = (
        "id name arrow? predecessors? normal_duration? crash_duration? normal_cost? crash_cost? "
        "cost_slope? cost_points? modes? calendar? milestone? not_before? finish_not_before? "
        "finish_by? due? "
        "penalty_per_period? penalty_per_calendar_day?"
    )
    return _table("Inputs", rows, keys)


def progress_table(entries: list[Document]) -> Table:
    """As they were given, because a time may be a date."""
    keys = (
        "id mode? actual_start? actual_finish? remaining_duration? remaining_crash_duration? "
        "percent_complete? actual_cost?"
    )
    return _table("Progress", [{k: str(v) for k, v in entry.items()} for entry in entries], keys)


def activity_table(schedule: Document) -> Table:
    return _table(
        "Activities",
        schedule["activities"],
        "id name wbs? calendar? mode? state? duration waiting? shortened_by crash_rule? cost "
        "early_start "
        "early_finish late_start late_finish "
        "total_float free_float float_to_due? critical early_start_date? early_finish_date? "
        "late_start_date? late_finish_date? "
        "early_start_at? early_finish_at? late_start_at? late_finish_at?",
    )


def differences_table(reconciliation: Document) -> Table:
    return _table(
        "Dates that differ", reconciliation["differences"], "id end stored computed cause"
    )


def link_table(schedule: Document) -> Table:
    return _table("Links", schedule["links"], "predecessor successor type lag float driving")


def calendar_table(rows: list[Document]) -> Table:
    return _table("Calendars", rows, "calendar workdays hours? holidays? extra_workdays?")


def node_table(schedule: Document) -> Table:
    return _table("Nodes", schedule["nodes"], "id early late slack early_date? late_date?")


def durations_table(page: Document) -> Table:
    rows = [
        {
            "project_duration": step["duration"],
            "id": name,
            "duration": duration,
            **({"mode": step["modes"][name]} if name in step.get("modes", ()) else {}),
        }
        for step in page["schedules"]
        for name, duration in step["durations"].items()
    ]
    return _table("Schedules", rows, "project_duration id duration mode?")


def crash_plan_table(plan: Document) -> Table:
    rows = [
        {"project_duration": step["duration"], "direct_cost": step["direct_cost"], **change}
        for step in plan["steps"]
        for change in step["changes"] or [{}]
    ]
    keys = (
        "project_duration direct_cost id name duration_from duration_to "
        "mode_from? mode_to? shortened_by additional_cost crash_rule?"
    )
    return _table("Crash plan", rows, keys)


def changes_table(statement: Document) -> Table:
    keys = (
        "id name duration_from duration_to mode_from? mode_to? "
        "shortened_by additional_cost share_percent"
    )
    return _table("Activities that change", statement["activities"], keys)


def s_curve_table(s_curve: Document) -> Table:
    rows = [
        {**point, "early_cost": point["early"], "late_cost": point["late"]}
        for point in s_curve["points"]
    ]
    return _table("S-curve", rows, "time date? early_cost late_cost")


def paths_table(paths: Document) -> Table:
    rows = [
        {"length": path["length"], "activities": " > ".join(path["activities"])}
        for path in paths["paths"]
    ]
    return _table("Longest paths", rows, "length activities")


def figures_table(title: str, document: Document, keys: str, kind: str) -> Table:
    """Single figures, one to a row."""
    reasons = document.get("reasons", {})
    rows = [
        {
            "figure": key.replace("_", " ").capitalize(),
            "value": document[key],
            **({"reason": reasons[key]} if key in reasons else {}),
        }
        for key in keys.split()
    ]
    table = _table(title, rows, "figure value reason?")
    table.columns[1] = Column("value", "Value", kind)
    return table


def control_table(card: Document) -> Table:
    keys = (
        "budget planned_value earned_value actual_cost cost_index time_index cost_increase_percent "
        "estimated_final_cost earned_schedule time_based_index time_delay "
        "planned_duration estimated_final_duration"
    )
    return figures_table("Control card", card, keys, "mixed")


def statement_table(statement: Document) -> Table:
    terms = [key for key in ("penalty_avoided", "bonus_gained") if statement[key]]
    keys = (
        "direct_cost_from direct_cost_to additional_direct_cost "
        f"indirect_cost_saved {' '.join(terms)} net_cost"
    )
    table = figures_table("Acceleration statement", statement, keys, "money")
    for row, side in zip(table.rows, ("from", "to"), strict=False):
        row["figure"] = f"Direct cost at {statement[side]}"
    return table
