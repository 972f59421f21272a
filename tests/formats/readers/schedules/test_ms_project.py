"""One small file for each of MS Project's rules. 1 March 2027 is a Monday."""

import pytest

import crashcurve
from harness.schedules import ms_project, ms_task
from tests.formats.readers.schedules.test_p6 import ends


def at(text):
    return f"2027-03-{text}:00"


def link(uid, kind=1, lag=0, unit=7):
    return {"PredecessorUID": uid, "Type": kind, "LinkLag": lag, "LagFormat": unit}


def off(first, last, **rule):
    period = {"FromDate": at(f"{first}T00:00"), "ToDate": at(f"{last}T23:59")}
    return {"Exceptions": {"Exception": {"TimePeriod": period, "DayWorking": 0, **rule}}}


WEEK = ms_task(1, 40)
SATURDAYS = {
    "UID": 2,
    "Name": "Ann",
    "BaseCalendarUID": 1,
    "WeekDays": {"WeekDay": {"DayType": 7, "DayWorking": 1}},
}
RULES = {
    "FF": ([WEEK, ms_task(2, 8, link(1, 0, 4800))], {}, "08T17:00"),
    "SS": ([WEEK, ms_task(2, 8, link(1, 3, 2400))], {}, "02T12:00"),
    "SF": ([WEEK, ms_task(2, 8, link(1, 2, 9600))], {}, "02T17:00"),
    "elapsed lag": ([WEEK, ms_task(2, 8, link(1, 1, 28800, 8))], {}, "08T17:00"),
    "percent lag": ([WEEK, ms_task(2, 8, link(1, 1, -40, 19))], {}, "04T17:00"),
    "elapsed duration": ([WEEK, ms_task(2, 48, 1, DurationFormat=40)], {}, "07T17:00"),
    "summaries": (
        [
            WEEK,
            ms_task(2, 0, 1, Summary=1),
            ms_task(3, 16, OutlineLevel=2),
            ms_task(4, 8, OutlineLevel=2),
            ms_task(5, 8, 2),
        ],
        {},
        "10T17:00",
    ),
    "a summary's limit": (
        [
            ms_task(1, 0, ConstraintType=4, ConstraintDate=at("03T08:00")),
            ms_task(2, 8, OutlineLevel=2),
        ],
        {},
        "03T17:00",
    ),
    "inactive": ([ms_task(1, 40, Active=0), ms_task(2, 8, 1)], {}, "01T17:00"),
    "manual": ([WEEK, ms_task(2, 8, 1, Manual=1, Start=at("03T08:00"))], {}, "03T17:00"),
    "levelled": ([ms_task(1, 8, LevelingDelay=28800, Start=at("03T08:00"))], {}, "03T17:00"),
    "a deadline is soft": ([ms_task(1, 40, Deadline=at("02T17:00"))], {}, "05T17:00"),
    "holidays": ([WEEK], {"calendar": off("02", "03", Type=1)}, "09T17:00"),
    "every other Tuesday": (
        [ms_task(1, 88)],
        {"calendar": off("01", "31", Type=6, Period=2, DaysOfWeek=4)},
        "17T17:00",
    ),
    "the first Friday of March": (
        [WEEK],
        {"calendar": off("01", "31", Type=3, Month=2, MonthItem=8, MonthPosition=0)},
        "08T17:00",
    ),
    "a calendar of its own inherits": (
        [ms_task(1, 40, CalendarUID=2)],
        {"calendar": off("02", "02"), "calendars": [SATURDAYS]},
        "06T17:00",
    ),
    "its resource's calendar": (
        [ms_task(1, 48)],
        {
            "calendars": [SATURDAYS],
            "Resources": {"Resource": {"UID": 5, "Type": 1, "CalendarUID": 2}},
            "Assignments": {"Assignment": {"TaskUID": 1, "ResourceUID": 5}},
        },
        "06T17:00",
    ),
    "progress": (
        [ms_task(1, 40, ActualStart=at("01T08:00"), RemainingDuration="PT32H0M0S")],
        {"StatusDate": at("03T17:00")},
        "09T17:00",
    ),
}


@pytest.mark.parametrize("rule", RULES)
def test_the_last_task_ends_as_project_has_it(rule):
    tasks, more, end = RULES[rule]
    assert list(ends(ms_project(tasks, **more)).values())[-1] == end


def test_costs_are_in_hundredths():
    assert (
        crashcurve.read(ms_project([ms_task(1, 8, Cost=12345)])).activities[0]["normal_cost"]
        == 123.45
    )


@pytest.mark.parametrize(
    ("task", "words"),
    [
        (ms_task(1, 8, 9), 'Task number 1, .* predecessor "9"'),
        (ms_task(1, 8, CalendarUID=9), 'calendar "9"'),
    ],
)
def test_refusals_name_the_task(task, words):
    with pytest.raises(crashcurve.InvalidProject, match=words):
        crashcurve.read(ms_project([task]))
