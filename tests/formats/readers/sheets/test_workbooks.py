"""What only a workbook can do: sheets, typed cells, formulas and compression."""

import io
import tracemalloc
import zipfile
from contextlib import nullcontext
from datetime import datetime

import pytest
import xlsxwriter

from formats.document.faults import TooLargeError
from formats.document.limits import Limits
from harness.workbooks import workbook
from tests.support.sheets import activities, reading, refusal

TABLE = [["ID", "Duration"], ["A", 2], ["B", 3]]


def test_the_table_on_a_later_sheet_and_links_on_their_own():
    links = [
        ["Predecessor", "Successor", "Relationship type", "Lag (d)"],
        ["A", "B", "Start to Start", 1],
    ]
    found = reading(
        workbook(
            Cover=[["Pump house"]],
            Logic=links,
            Tasks=[[], [None, "Title"], *([None, *row] for row in TABLE)],
        )
    )
    assert found.case.document["links"] == [
        {"predecessor": "A", "successor": "B", "type": "SS", "lag": 1}
    ]
    assert found.case.warnings == ['sheets that were ignored: "Cover"']
    links[1][1] = "Z"
    assert 'sheet "Logic", row 2, column B' in refusal(workbook(Tasks=TABLE, Logic=links))


def test_two_tables_need_a_choice():
    raw = workbook(Old=TABLE[:2], New=TABLE)
    assert "choose one with the sheet option" in refusal(raw)
    assert len(activities(raw, sheet="New")) == 2


def test_typed_cells():
    def zeros(book):
        book["S"]["A3"].number_format = "0000"

    rows = [
        ["ID", "Duration", "Predecessors", "Finish by"],
        [7.0, 0.1 + 0.2],
        [10, 1, 7.0],
        ["007", 1, 10, datetime(2027, 3, 5)],
    ]
    found = activities(workbook(zeros, S=rows), start_date="2027-03-01")
    assert [(a["id"], a.get("predecessors")) for a in found] == [
        ("7", None),
        ("0010", ["7"]),
        ("007", ["0010"]),
    ]
    assert (str(found[0]["normal_duration"]), found[2]["finish_by"]) == ("0.3", "2027-03-05")


@pytest.mark.parametrize(
    ("header", "cell", "message"),
    [
        ("i-j", datetime(2026, 1, 2), "turned an arrow such as 1-2 into the date 2026-01-02"),
        ("Predecessors", 1.2, "turned this list into 1.2"),
        ("Cost", datetime(2026, 5, 1), "turned this into the date"),
        ("Cost", "#DIV/0!", "shows the error #DIV/0!"),
        ("Cost", "=B2*3", "formula with no saved value"),
    ],
)
def test_spoilt_cells_are_named(header, cell, message):
    found = refusal(workbook(S=[["ID", "Duration", header], ["A", 1, cell]]))
    assert found.startswith(f'sheet "S", row 2, column C ("{header}")')
    assert message in found


def with_formula(value):
    with xlsxwriter.Workbook(buffer := io.BytesIO()) as book:
        sheet = book.add_worksheet()
        sheet.write_row(0, 0, ["ID", "Duration", "Cost"])
        sheet.write_row(1, 0, ["A", 4])
        sheet.write_formula(1, 2, "=B2*3", None, value)
    return buffer.getvalue()


def test_a_formulas_saved_value_counts_but_a_placeholder_does_not():
    assert activities(with_formula(12))[0]["normal_cost"] == 12
    assert "formula with no saved value" in refusal(with_formula(0))


def rezipped(raw, change, part="sheet1"):
    with (
        zipfile.ZipFile(io.BytesIO(raw)) as source,
        zipfile.ZipFile(buffer := io.BytesIO(), "w", zipfile.ZIP_DEFLATED) as copy,
    ):
        for name in source.namelist():
            copy.writestr(name, change(source.read(name)) if part in name else source.read(name))
    return buffer.getvalue()


def test_a_wrong_declared_size_loses_no_row():
    raw = rezipped(workbook(S=TABLE), lambda xml: xml.replace(b'ref="A1:B3"', b'ref="A1:B2"'))
    assert len(activities(raw)) == 2


def test_bombs_and_damage():
    padded = rezipped(workbook(S=TABLE), lambda xml: xml + b" " * 2**21)
    with pytest.raises(TooLargeError, match="unpacks to more than"):
        reading(padded, Limits(unpacked_bytes=2**20))
    crowded = rezipped(
        workbook(S=TABLE), lambda xml: xml.replace(b"</row>", b"<c/>" * 10**5 + b"</row>")
    )
    with pytest.raises(TooLargeError, match="cells"):
        reading(crowded, Limits(activities=100))
    entities = rezipped(workbook(S=TABLE), lambda xml: b'<!DOCTYPE x [<!ENTITY a "b">]>' + xml)
    assert "damaged" in refusal(entities)
    assert "damaged" in refusal(padded[:500])


@pytest.mark.parametrize(
    ("part", "anchor", "bloat", "is_read"),
    [
        ("styles", b"<cellStyles", b"<dxf><font><b/></font></dxf>" * 10**6, True),
        ("styles", b"<fonts", b"<font><b/></font>" * 10**6, False),
        ("sheet1", b"<pageMargins", b'<mergeCell ref="D1:D2"/>' * 10**6, False),
        ("sheet1", b"<pageMargins", b"<x " + b'a="1" ' * 10**6 + b"/>", False),
        ("sheet1", b"<pageMargins", b"".join(b"<x%d/>" % n for n in range(10**5)), False),
        ("sheet1", b"</sheetData", b'<row><c r="XFD9"><v>1</v></c></row>' * 100, False),
        ("workbook.xml", b"</workbook", (b"<x>" + b"y" * 10**6 + b"</x>") * 9, False),
    ],
    ids=lambda value: str(value)[:20],
)
def test_whatever_a_workbook_is_bloated_with_takes_little_memory(part, anchor, bloat, is_read):
    raw = rezipped(workbook(S=TABLE), lambda xml: xml.replace(anchor, bloat + anchor, 1), part)
    tracemalloc.start()
    try:
        with nullcontext() if is_read else pytest.raises(TooLargeError):
            assert len(reading(raw, Limits(activities=100)).case.plan.ids) == 2
        assert tracemalloc.get_traced_memory()[1] < 30 * 2**20
    finally:
        tracemalloc.stop()


@pytest.mark.parametrize("options", [{}, {"constant_memory": True}, {"date_1904": True}])
def test_shared_inline_and_rich_text_and_both_epochs(options):
    with xlsxwriter.Workbook(buffer := io.BytesIO(), options) as book:
        book.add_chartsheet().set_chart(chart := book.add_chart({"type": "line"}))
        chart.add_series({"values": "=Sheet1!$C$2:$C$2"})
        sheet = book.add_worksheet("Sheet1")
        sheet.write_row(0, 0, ["ID", "Name", "Duration", "Not before"])
        sheet.write_formula(1, 0, '="A"', None, "A")
        sheet.write_rich_string(1, 1, "Dig & ", book.add_format({"bold": True}), "fill")
        sheet.write_number(1, 2, 2.5)
        sheet.write_datetime(1, 3, datetime(2027, 3, 5), book.add_format({"num_format": "d mmm"}))
    (found,) = activities(buffer.getvalue(), start_date="2027-03-01")
    assert list(map(str, found.values())) == ["A", "Dig & fill", "2.5", "2027-03-05"]
