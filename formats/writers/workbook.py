"""A result as one XLSX workbook with native charts."""

import io
from decimal import Decimal
from typing import Any

import xlsxwriter

from engine.solvers.interface import Point
from formats.document.faults import Document, listed
from formats.results.control import s_curve_document
from formats.results.crash_plan import crash_plan_page, schedules_page
from formats.results.curve import curve_document
from formats.results.result import Result
from formats.results.schedule import schedule_document
from formats.results.wording import span, unit_name
from formats.writers import tables
from formats.writers.charts.axes import Axis
from formats.writers.inputs import InputSheet, input_sheets, left_out
from formats.writers.tables import Column, Table

_MOST_ROWS, _MOST_COLUMNS = 1_048_575, 16_000
_MOST_CHANGES, _MOST_DURATIONS = 60_000, 500_000
"""Rows of the crash plan and cells of all durations. The workbook is built in memory."""
_BLUE, _RED = "#14507a", "#b3261e"


class Book:
    """Text is only ever written as text, so nothing in it becomes a formula or a link."""

    def __init__(self) -> None:
        self._buffer = io.BytesIO()
        self.book: Any = xlsxwriter.Workbook(self._buffer, {"in_memory": True})
        self.bold = self.book.add_format({"bold": True, "font_size": 14})
        style = {
            "bold": True,
            "font_color": "white",
            "bg_color": _BLUE,
            "text_wrap": True,
            "valign": "top",
        }
        self.headers = [
            self.book.add_format({**style, "align": side, "indent": int(side == "left")})
            for side in ("left", "right")
        ]

    def add_table(self, name: str, table: Table) -> None:
        sheet = self.book.add_worksheet(name)
        rows = table.rows[:_MOST_ROWS]
        for place, column in enumerate(table.columns):
            decimals = table.decimals(column)
            style = self.book.add_format(
                {"num_format": f"#,##0.{'0' * decimals}".rstrip(".")}
                if column.numeric
                else {"indent": 1}
            )
            sheet.write_string(0, place, column.title, self.headers[column.numeric])
            width = max(map(len, column.title.split()))
            for number, row in enumerate(rows, 1):
                value = row.get(column.key)
                if isinstance(value, bool):
                    sheet.write_string(number, place, "yes" if value else "no", style)
                elif isinstance(value, str):
                    sheet.write_string(number, place, value, style)
                elif value is not None:
                    sheet.write_number(
                        number, place, float(value) if isinstance(value, Decimal) else value, style
                    )
                width = max(width, len(str(value)) + decimals)
            sheet.set_column(place, place, min(width + 5, 50))
        sheet.set_row(0, 30)
        sheet.freeze_panes(1, 1)
        sheet.repeat_rows(0)
        sheet.set_landscape()
        sheet.fit_to_pages(1, 0)

    def add_input(self, given: InputSheet) -> None:
        sheet = self.book.add_worksheet(given.name)
        sheet.set_tab_color(_BLUE)
        # Text columns stop a spreadsheet from turning 0010 into 10, or 1,2 into a number.
        text = self.book.add_format({"num_format": "@"})
        for place, title in enumerate(given.header):
            cells = [row[place] for row in given.rows if place < len(row)]
            is_text = not any(isinstance(cell, int | Decimal) for cell in cells)
            width = max(len(str(cell or "")) for cell in (*cells[:1000], *title.split()))
            is_list = title in ("ID", "Predecessors", "Predecessor", "Successor", "WBS")
            sheet.set_column(place, place, min(width + 5, 40), text if is_list else None)
            sheet.write_string(0, place, title, self.headers[not is_text])
        for number, row in enumerate(given.rows, 1):
            for place, cell in enumerate(row):
                if isinstance(cell, int | Decimal) and Decimal(f"{float(cell):.15g}") == cell:
                    sheet.write_number(number, place, float(cell))
                elif cell is not None:
                    # A number with more digits than a spreadsheet keeps stays whole as text.
                    sheet.write_string(
                        number, place, f"{cell:f}" if isinstance(cell, Decimal) else str(cell)
                    )
        sheet.set_row(0, 30)
        sheet.freeze_panes(1, 1)

    def chart(self, title: str, name: str, table: Table, keys: list[str], unit: str) -> Any:
        """Plots `keys` against the table's first column, with axes that fit the values."""
        chart = self.book.add_chart({"type": "scatter", "subtype": "straight"})
        places = {column.key: place for place, column in enumerate(table.columns)}
        for key, line in zip(
            keys, ({"color": _BLUE}, {"color": _RED, "dash_type": "dash"}), strict=False
        ):
            chart.add_series(
                {
                    "name": [name, 0, places[key]],
                    "categories": [name, 1, 0, len(table.rows), 0],
                    "values": [name, 1, places[key], len(table.rows), places[key]],
                    "line": {"width": 2, **line},
                }
            )
        grid = {"visible": True, "line": {"color": "#dddddd"}}
        for setter, own, label in (
            (chart.set_x_axis, [table.columns[0].key], unit),
            (chart.set_y_axis, keys, None),
        ):
            axis = Axis.around([float(row[key]) for row in table.rows for key in own], 6)
            limits = {"min": axis.low, "max": axis.high, "major_unit": axis.step}
            setter(
                {
                    **limits,
                    "name": label,
                    "major_gridlines": grid,
                    "num_format": f"#,##0.{'0' * axis.decimals}".rstrip("."),
                }
            )
        chart.set_title({"name": title, "name_font": {"size": 12}})
        chart.set_legend({"position": "bottom"} if len(keys) > 1 else {"none": True})
        chart.set_size({"width": 640, "height": 290})
        return chart

    def finished(self) -> bytes:
        self.book.close()
        return self._buffer.getvalue()


def workbook_of(result: Result, point: Point) -> bytes:
    """The schedule and the S-curve are those at `point`."""
    curve, schedule = curve_document(result.case, result.curve), schedule_document(result, point)
    count, unit = len(result.curve.points), unit_name(curve).capitalize()
    plan = crash_plan_page(result, 0, count, _MOST_CHANGES)
    columns = min(max(_MOST_DURATIONS // len(schedule["activities"]), 1), _MOST_COLUMNS)
    every = schedules_page(result, 0, columns)
    costs, spending = (
        tables.curve_table(curve).compact(),
        tables.s_curve_table(s_curve_document(result, point)),
    )
    book = Book()
    summary = book.book.add_worksheet("Summary")
    book.add_table("Curve", costs)
    book.add_table("Schedule", tables.activity_table(schedule).compact())
    if "nodes" in schedule:
        book.add_table("Nodes", tables.node_table(schedule))
    book.add_table("Crash plan", tables.crash_plan_table(plan).compact())
    book.add_table("All durations", _durations(every))
    book.add_table("S-curve", spending)
    for given in input_sheets(result.case.document):
        book.add_input(given)

    at = span(curve, schedule["duration"])
    notes = [curve["summary"], f"The sheets Schedule and S-curve are for {at}.", *curve["warnings"]]
    notes += [
        f"{name} has only the first {page['next']:,} of {page['total']:,} durations; "
        f"`crashcurve {command} --format csv` writes the rest."
        for name, command, page in (
            ("Crash plan", "crash-plan", plan),
            ("All durations", "schedules", every),
        )
        if page["next"] is not None
    ]
    notes.append(
        "The sheets from Activities on are the input. Change them and give this file to "
        "Crashcurve again; the other sheets are then passed over."
    )
    if long := left_out(result.case.document):
        notes.append(f"These activities' metadata is too long for a cell: {listed(long)}.")
    summary.hide_gridlines(2)
    summary.fit_to_pages(1, 1)
    summary.set_column(0, 0, 70)
    summary.write_string(0, 0, curve["name"] or "Time-cost trade-off", book.bold)
    wrapped = book.book.add_format({"text_wrap": True, "valign": "top"})
    for row, note in enumerate(notes, 1):
        summary.write_string(row, 0, note, wrapped)
        summary.set_row(row, 15 * (len(note) // 70 + 1))
    charts = (
        book.chart("Total cost", "Curve", costs, ["total_cost"], unit),
        book.chart("Direct cost", "Curve", costs, ["direct_cost"], unit),
        book.chart(
            "Cumulative direct cost", "S-curve", spending, ["early_cost", "late_cost"], unit
        ),
    )
    for place, chart in enumerate(charts):
        summary.insert_chart(len(notes) + 2 + 15 * place, 0, chart)
    return book.finished()


def _durations(page: Document) -> Table:
    """A row for each activity, and a column for each project duration."""
    steps = page["schedules"]
    columns = [
        Column("id", "ID"),
        *(Column(str(step["duration"]), f"At {step['duration']}", "time") for step in steps),
    ]
    rows = [
        {"id": name, **{str(s["duration"]): s["durations"][name] for s in steps}}
        for name in steps[0]["durations"]
    ]
    return Table("All durations", columns, rows)
