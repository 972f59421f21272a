"""The project calendar. 2027-03-25 is a Thursday, and Easter follows."""

import pytest

from formats.document.faults import InvalidError
from formats.results.answers import cheapest_document
from harness.projects import activity
from tests.support.solving import curve, faults, rows, schedule, solved


def project(*activities, **more):
    easter = {"holidays": ["2027-03-26", "2027-03-29"]}
    return {"start_date": "2027-03-25", "calendar": easter, "activities": list(activities), **more}


def dates(document):
    return {
        name: (r["early_start_date"][5:], r["early_finish_date"][5:])
        for name, r in rows(solved(document)).items()
    }


def test_a_finish_date_is_the_last_day_worked():
    work = [
        activity("A", 1),
        activity("B", 3.5, after="A"),
        activity("C", 0.5, after="B"),
        activity("M", 0, after="C"),
        activity("S", 0),
    ]
    assert dates(project(*work)) == {
        "A": ("03-25", "03-25"),
        "B": ("03-30", "04-02"),
        "C": ("04-02", "04-02"),
        "M": ("04-02", "04-02"),
        "S": ("03-25", "03-25"),
    }


def test_other_weeks_and_a_start_on_a_day_off():
    assert dates(project(activity("A", 2), start_date="2027-03-27"))["A"] == ("03-30", "03-31")
    six = {"workdays": ["mon", "Tuesday", 3, 4, 5, "Sat"]}
    assert dates(project(activity("A", 4), calendar=six))["A"] == ("03-25", "03-29")
    weeks = project(activity("A", 2, not_before="2027-03-26"), calendar=six, time_unit="weeks")
    assert dates(weeks)["A"] == ("03-26", "04-08")


def test_limits_and_terms_as_dates():
    work = activity("A", 6, 2, 10, not_before="2027-03-28", finish_by="2027-04-04")
    result = solved(
        project(work, deadline={"due": "2027-04-01T00:00:00", "penalty_per_period": 15})
    )
    best = curve(result)["optimum"]
    assert (best["duration"], best["finish_date"], best["penalty"]) == (4, "2027-04-01", 0)
    assert rows(result)["A"]["early_finish_date"] == "2027-04-02"
    assert schedule(result, "2027-03-31")["duration"] == 3


def test_progress_as_dates():
    done = {"id": "A", "actual_start": "2027-03-25", "actual_finish": "2027-03-30"}
    met = {"id": "M", "actual_start": "2027-03-30", "actual_finish": "2027-03-30"}
    work = [activity("A", 1), activity("M", 0, after="A"), activity("B", 1, after="M")]
    late = project(*work, progress={"status_time": "2027-03-31", "activities": [done, met]})
    assert dates(late) == {
        "A": ("03-25", "03-30"),
        "M": ("03-30", "03-30"),
        "B": ("04-01", "04-01"),
    }
    assert curve(solved(late))["warnings"] == []


@pytest.mark.parametrize(
    ("changes", "cause"),
    [
        ({"start_date": "25.03.2027"}, "a date such as"),
        ({"start_date": "2027-02-30"}, "a date such as"),
        ({"start_date": None}, "needs a start_date"),
        ({"start_date": "9999-12-30"}, "after the year 9999"),
        ({"time_unit": "hour"}, "must be day or week"),
        ({"calendar": {"workdays": [0, 1]}}, "1 (Monday) to 7"),
        ({"deadline": {"due": "2027-03-01"}}, "before start_date"),
        ({"deadline": {"due": "2027-04-01T15:00"}}, "a date such as"),
        (
            {"activities": [activity("A", 3, finish_by="2027-03-30")]},
            "earliest finish is 3 (2027-03-31)",
        ),
    ],
)
def test_faults(changes, cause):
    (detail,) = faults(project(activity("A", 5)) | changes).values()
    assert cause in detail


@pytest.mark.parametrize("moment", ["20270331", 20270331])
def test_a_date_without_dashes_is_not_taken_for_periods(moment):
    found = faults(project(activity("A", 5, finish_by=moment), deadline={"due": moment}))
    assert found.keys() == {"/deadline/due", "/activities/0/finish_by"}
    assert all("write it as 2027-03-31" in detail for detail in found.values())
    with pytest.raises(InvalidError, match="looks like a date"):
        cheapest_document(solved(project(activity("A", 5))), int(moment))
