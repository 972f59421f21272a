"""Short ways from a project document to its result documents."""

import pytest

from engine.sweep import sweep
from formats.document.faults import InvalidError
from formats.document.limits import Limits
from formats.project.validation import accept
from formats.results.curve import curve_document
from formats.results.result import Result
from formats.results.schedule import schedule_document


def solved(project, seconds=60):
    case = accept(project, Limits())
    return Result(case, sweep(case.project, case.extent, seconds), seconds)


def curve(result):
    return curve_document(result.case, result.curve)


def direct_costs(project):
    return {point["duration"]: point["direct_cost"] for point in curve(solved(project))["points"]}


def schedule(result, duration="normal"):
    return schedule_document(result, result.point(duration))


def rows(result, duration="normal"):
    return {row["id"]: row for row in schedule(result, duration)["activities"]}


def faults(project, **limits):
    with pytest.raises(InvalidError) as refusal:
        accept(project, Limits(**limits))
    return {fault.pointer: fault.detail for fault in refusal.value.faults}
