"""The report and the statement, read back from their PDF pages."""

import re
from contextlib import closing
from datetime import date

import pypdfium2
import pytest

import crashcurve
from crashcurve import verify
from harness.projects import ROOT, activity, example, layered

CODE = '#panic("x") *bold* $a$ <b>&amp; \\ // `q`'


def pages(content):
    with closing(pypdfium2.PdfDocument(bytes(content))) as document:
        return [" ".join(own.get_textpage().get_text_range().split()) for own in document]


def test_the_chosen_finish_leads_with_its_price_against_the_plan_and_the_contract():
    terms = {"start_date": "2027-03-01", "due": "2027-06-30", "penalty_per_period": 500}
    curve = crashcurve.solve(ROOT / "examples/clinic.csv", indirect_cost_per_period=1400, **terms)
    cover = {"title": "Option B", "prepared_by": "Site office", "prepared_for": "Health board"}
    first, *_, last = pages(curve.report(80, format="pdf", date=date(2027, 2, 1), **cover))
    assert first.startswith(
        "Time-cost trade-off report Option B Prepared for Health board Prepared by Site office "
        "Date 2027-02-01 Summary Finishing on 2027-06-18, in 80 working days, adds 15,750 EUR"
    )
    assert "8 working days before the due date, 2027-06-30" in first
    assert "The chosen finish costs 400 EUR more" in first
    assert "Health board: name, date and signature" in last
    assert f"<dd>{date.today()}</dd>" in curve.report().decode()


def test_the_short_report_stays_short_and_its_changes_add_up():
    project = layered(1500, 50) | {"start_date": "2027-03-01", "name": "A long name " * 80}
    for place, own in enumerate(project["activities"]):
        own |= {"name": "Wordy " * 150, "wbs": f"{place % 90}.{place % 7}", "due": 400 + place}
    rule = {"match": {"name": "no such thing " * 12}, "max_reduction_percent": 0}
    curve = crashcurve.solve(
        project | {"crash_rules": [rule] * 200}, due=500, pessimistic_percent=110
    )
    assert len(pages(curve.view("report", duration="crash", format="pdf", draws=20))) <= 6
    table = (
        curve.view("report", duration="crash", draws=20)
        .decode()
        .split("Additional cost</th>")[1]
        .split("</table>")[0]
    )
    costs = [re.findall('"n">(.*?)<', row)[-2] for row in table.split("<tr")[1:]]
    assert len(costs) == 21
    whole = curve.acceleration("crash", certificate=False).additional_direct_cost
    assert sum(int(own.replace(",", "")) for own in costs) == whole


def test_money_is_in_cents_for_people_and_exact_for_programs():
    work = {"id": "A", "normal_duration": 6, "crash_duration": 3, "normal_cost": 1000}
    curve = crashcurve.solve({"activities": [work | {"crash_cost": 2000}]})
    for document in (curve.report(5, detail="full"), curve.statement(5)):
        words = re.sub(
            "<svg.*?</svg>|<style.*?</style>|<[^>]*>", " ", document.decode(), flags=re.S
        )
        assert ("1,333.33" in words, re.findall(r"\d\.\d{3}", words)) == (True, [])
    assert b"1333.3333" in curve.view("curve", format="csv")


def test_a_late_project_has_a_forecast_and_no_normal_duration():
    report = {"id": "AAA1", "actual_start": 4}
    curve = crashcurve.solve(example(progress={"status_time": 5, "activities": [report]}))
    assert "against the forecast 76 days" in curve.summary
    assert "normal" not in " ".join(pages(curve.report(format="pdf"))).lower()


def test_the_printed_statement_carries_a_proof_that_verifies():
    content = crashcurve.solve(example()).statement(50, 60, format="pdf")
    assert "Finishing in 50 days, and not in 60 days, adds 290 of direct" in pages(content)[0]
    with closing(pypdfium2.PdfDocument(bytes(content))) as document:
        assert verify.main(bytes(document.get_attachment(0).get_data())) == 0


def test_users_text_stays_text_in_any_script():
    names = [CODE, "Đổ bê tông móng", "Θεμέλια Фундамент"]
    work = [activity(f"{at}", 3, 1, 1, name=name) for at, name in enumerate(names)]
    curve = crashcurve.solve({"name": CODE, "currency": "#x", "activities": work})
    text = " ".join(pages(curve.report("crash", format="pdf", prepared_by="\x00\x1b#y")))
    assert [name for name in (*names, "6 #x", "Prepared by #y") if name not in text] == []
    assert "no font" not in text
    unknown = crashcurve.solve({"name": "\U000e0100\U0010fffd", "activities": work})
    assert "no font for them" in pages(unknown.report(format="pdf"))[0]


def test_a_wide_network_is_cut_into_parts_and_not_shrunk():
    report = crashcurve.solve(layered(60, 2)).report(detail="full").decode()
    parts = re.findall(r'<svg[^>]* width="(\d+)"[^>]*aria-label="Network', report)
    assert (len(parts), max(map(int, parts)) <= 700) == (5, True)


@pytest.mark.parametrize("file", ["clinic.csv", "bridge.csv"])
def test_the_bar_chart_dates_its_ticks_by_evenings_as_the_s_curve_does(file):
    curve = crashcurve.solve(ROOT / "examples" / file, start_date="2027-03-01")
    chart = curve.chart("bars", "normal").decode()
    ticks = re.findall(r'fill="#566270"[^>]*>(\d{4}-\d\d-\d\d)<', chart)
    # Ticks stand at whole weeks: the end of Friday in working days, and of Sunday in dates.
    assert {date.fromisoformat(own).weekday() for own in ticks[1:]} == {
        4 if "clinic" in file else 6
    }
