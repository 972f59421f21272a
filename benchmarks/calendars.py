"""Curves on three calendars."""

import random
import resource
from concurrent.futures import ProcessPoolExecutor
from multiprocessing import get_context

import numpy as np

from benchmarks.measuring import duration, header, require, row, timed
from benchmarks.networks import validated
from engine.solvers.calendars.picks import Pricing
from engine.solvers.calendars.program import Program
from engine.solvers.calendars.windows import Window, Windows
from engine.solvers.interface import Curve
from engine.sweep import sweep
from formats.document.faults import Document
from formats.project.case import Case
from harness.projects import layered

_WEEK = ["Mon", "Tue", "Wed", "Thu", "Fri", "Sat", "Sun"]
_HOLIDAYS = ["2027-03-26", "2027-03-29", "2027-05-03", "2027-12-24", "2027-12-27", "2028-04-14"]
_SAMPLES, _PEER_SECONDS = 3, 20


def on_three_calendars(size: int, part_days: bool = False) -> Document:
    """A square network: 50 % on five days, 30 % on six, 20 % on seven. A fifth of links overlap."""
    rng, project = random.Random(size), layered(size, round(size**0.5))
    for activity in project["activities"]:
        if name := rng.choices([None, "six", "seven"], [5, 3, 2])[0]:
            activity["calendar"] = name
        activity["predecessors"] = [
            {"id": own, "type": rng.choice(["SS", "FF"]), "lag": rng.randint(1, 8)}
            if rng.random() < 0.2
            else own
            for own in activity.get("predecessors", ())
        ]
        if part_days:
            normal = activity["normal_duration"] + rng.choice([0] * 8 + [0.25, 0.5])
            activity |= {"normal_duration": normal, "crash_duration": normal - normal // 5}
    hours = {"hours": ["07:00-12:00", "12:30-17:30"]} if part_days else {}
    calendars = {
        "six": {"workdays": _WEEK[:6], "holidays": _HOLIDAYS[:2], **hours},
        "seven": {"workdays": _WEEK},
    }
    dates = {"start_date": "2027-03-01", "calendar": {"holidays": _HOLIDAYS}}
    return {**project, **dates, "calendars": calendars}


def calendars() -> None:
    """The whole curve in whole days on one core, against a plain integer program per duration."""
    header("Activities", "Durations", "Crashcurve", "Peak memory", "Plain HiGHS", "Ratio")
    for size in (60, 300, 1000, 5000):
        with ProcessPoolExecutor(1, get_context("spawn")) as own_process:
            seconds, curve, megabytes = own_process.submit(_measured, size, False).result()
        theirs, is_done = (
            _plain(validated(on_three_calendars(size)), curve) if size < 5000 else (0, 0)
        )
        over = "" if is_done else "over "
        peer = (over + duration(theirs), f"{over}{theirs / seconds:,.0f}x") if theirs else ("", "")
        row(size, len(curve.points), duration(seconds), f"{megabytes:.0f} MB", *peer)


def part_days() -> None:
    """The same with a ten-hour calendar, a fifth of durations in part days and 20 % crashable."""
    header("Activities", "Durations", "Seconds", "Proven", "Median gap", "Widest gap")
    for size in (60, 300, 1000):
        seconds, curve, _ = _measured(size, True)
        base = curve.points[-1].cost
        gaps = [float((p.cost - p.lower_bound) / (p.cost - base or 1)) for p in curve.points]
        proven = sum(point.bound is None for point in curve.points)
        row(size, len(gaps), f"{seconds:.1f}", proven, f"{np.median(gaps):.2%}", f"{max(gaps):.2%}")


def _measured(size: int, with_part_days: bool) -> tuple[float, Curve, float]:
    for own in (10, size):
        case = validated(on_three_calendars(own, with_part_days))
        seconds, curve = timed(lambda case=case: sweep(case.project, case.extent))
    return seconds, curve, resource.getrusage(resource.RUSAGE_SELF).ru_maxrss / 1024


def _plain(case: Case, curve: Curve) -> tuple[float, bool]:
    """Estimated from a few durations, with every activity in the program."""
    project, windows = case.project, Windows(case.project)
    total, is_done = 0.0, True
    for share in range(1, 2 * _SAMPLES, 2):
        point = curve.points[share * len(curve.points) // (2 * _SAMPLES)]
        high = windows.for_any_costs(point.duration).high
        window = Window(windows.soonest, high, np.ones(project.network.size, dtype=bool))
        seconds, outcome = timed(
            lambda own=window: Program(project, windows, own).solve(_PEER_SECONDS)
        )
        total, is_done = total + seconds, is_done and outcome.complete
        if outcome.complete and outcome.picks is not None:
            found = Pricing(project).points([outcome.picks], [point.duration])[0]
            require(found and found.cost == point.cost, "HiGHS gives another cost")
    return total / _SAMPLES * len(curve.points), is_done
