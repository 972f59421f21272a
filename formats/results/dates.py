"""The dates of a schedule. Friday evening and Monday morning are one time, but two days."""

import numpy as np

from engine.analysis.schedule import Schedule
from engine.model.calendar import Calendar
from engine.model.ordering import neighbours
from engine.model.units import Ints
from formats.document.faults import Document
from formats.project.case import Case


def last_reported(progress: Document) -> str:
    """The latest date on which work is reported, or no text."""
    moments = (
        entry.get(name)
        for entry in progress.get("activities", ())
        for name in ("actual_start", "actual_finish")
    )
    return max((moment for moment in moments if isinstance(moment, str)), default="")


def finish_dates(calendar: Calendar, durations: list[int], progress: Document) -> list[str]:
    """The project's last day. Work that was done on a day off counts for that day."""
    days, worked = calendar.finish_dates(np.array(durations, np.int64)), last_reported(progress)
    return [max(day, worked) for day in days]


def event_dates(case: Case, calendar: Calendar, schedule: Schedule) -> tuple[list[str], list[str]]:
    """The early and the late date of each start and finish in turn.

    What has happened keeps its reported date. What takes no time has one date: the last day
    worked before it, unless its `not_before` or what leads up to it falls on a later one.
    """
    plan, times = case.plan.network, schedule.early
    early, reported = _plain_dates(calendar, times), _reported(case)
    for event, day in reported.items():
        early[event] = day
    instants = times[0::2] == times[1::2]
    held = (times[0::2] == plan.not_before) & (plan.not_before > 0)
    mornings = calendar.start_dates(times[0::2])
    touching = (times[plan.tail] == times[plan.head]) & (plan.lag >= 0) & instants[plan.head >> 1]
    drivers = neighbours(plan.size, plan.head[touching] >> 1, plan.tail[touching])
    for activity in sorted(np.flatnonzero(instants).tolist(), key=plan.rank.__getitem__):
        start, finish = 2 * activity, 2 * activity + 1
        days = [early[finish], *([mornings[activity]] if held[activity] else [])]
        if times[finish] < plan.finish_by[activity]:
            days += [early[event] for event in drivers[activity]]
        early[finish] = reported.get(finish) or max(reported.get(start, ""), *days)
        early[start] = reported.get(start, early[finish])
    late = _plain_dates(calendar, schedule.late)
    for event in np.flatnonzero(schedule.late == times).tolist():
        late[event] = early[event]
    return early, late


def _plain_dates(calendar: Calendar, times: Ints) -> list[str]:
    starts, finishes = calendar.start_dates(times[0::2]), calendar.finish_dates(times[1::2])
    return [day for pair in zip(starts, finishes, strict=True) for day in (min(pair), pair[1])]


def _reported(case: Case) -> dict[int, str]:
    entries = case.document.get("progress", {}).get("activities", ())
    index = {name: place for place, name in enumerate(case.plan.ids)} if entries else {}
    return {
        2 * index[entry["id"]] + end: entry[name]
        for entry in entries
        for end, name in enumerate(("actual_start", "actual_finish"))
        if isinstance(entry.get(name), str)
    }
