"""Turns a plan and its progress into the project that remains, still counted from time 0."""

from collections.abc import Sequence
from dataclasses import replace
from fractions import Fraction
from typing import NamedTuple

import numpy as np

from engine.model.costs import Option, Options, Step, convex_pieces, normal_option
from engine.model.network import Network
from engine.model.ordering import neighbours
from engine.model.project import Project
from engine.model.units import NEVER, Flags, Money


class Actual(NamedTuple):
    """What is known of a started activity. `share` is its completed part, from 0 to 1."""

    activity: int
    start: int
    finish: int | None = None
    remaining: int | None = None
    remaining_crash: int | None = None
    share: Money | None = None
    cost: Money | None = None
    mode: str | None = None


class Recovery(NamedTuple):
    """The remaining project, and the plan's links that were broken or can no longer be kept."""

    project: Project
    out_of_sequence: list[int]
    unkeepable: list[int]


def planned_option(options: Options, actual: Actual) -> Option:
    """The option that a started activity is held to: its reported mode, or the normal one."""
    if actual.mode is None:
        return normal_option(options)
    return next(option for option in options if option.mode == actual.mode)


def remaining_duration(actual: Actual, planned: int, status_time: int) -> int:
    if actual.finish is not None:
        return 0
    if actual.remaining is not None:
        return actual.remaining
    if actual.share is not None:
        return round(planned * (1 - actual.share))
    return max(planned - (status_time - actual.start), 0)


def completed_share(actual: Actual, planned: int, status_time: int) -> Money:
    if actual.finish is not None:
        return 1
    if actual.share is not None:
        return actual.share
    remaining = remaining_duration(actual, planned, status_time)
    return max(1 - Fraction(remaining, planned), Fraction(0)) if planned else int(not remaining)


def recover(plan: Project, status_time: int, actuals: Sequence[Actual]) -> Recovery:
    network, options = plan.network, list(plan.options)
    limits = np.column_stack((network.not_before, network.finish_after)).ravel()
    limits[: 2 * len(plan.ids) : 2] = np.maximum(network.not_before[: len(plan.ids)], status_time)
    happened = np.zeros(len(limits), dtype=bool)
    for actual in actuals:
        start = 2 * actual.activity
        options[actual.activity] = _remaining_options(options[actual.activity], actual, status_time)
        happened[start], limits[start] = True, actual.start
        if actual.finish is not None:
            happened[start + 1], limits[start + 1] = True, actual.finish

    # A node has happened once every arrow into it has, and then it is a time like any other.
    into_node = np.flatnonzero(network.head >= 2 * len(plan.ids))
    happened[2 * len(plan.ids) :] = True
    awaited = network.head[into_node[~happened[network.tail[into_node]]]]
    happened[awaited] = happened[awaited + 1] = False
    past = into_node[happened[network.head[into_node]]]
    for event in (network.head[past], network.head[past] + 1):
        np.maximum.at(limits, event, limits[network.tail[past]])

    asked = limits[network.tail] + network.lag
    earliest = np.where(happened[network.tail], asked, status_time + network.lag)
    unmet = (earliest > limits[network.head]) | (~happened[network.tail] & (network.lag >= 0))
    out_of_sequence = np.flatnonzero(happened[network.head] & unmet).tolist()

    remaining = replace(plan, options=options)
    open_links = ~happened[network.head]
    unkeepable = _unkeepable(remaining, limits.tolist(), happened, open_links)
    open_links[unkeepable] = False
    fixed = open_links & happened[network.tail]
    np.maximum.at(limits, network.head[fixed], asked[fixed])
    kept = open_links & ~fixed
    finished = happened[1::2]
    left = Network(
        network.tail[kept],
        network.head[kept],
        network.lag[kept],
        not_before=limits[0::2].copy(),
        finish_after=np.where(finished, 0, limits[1::2]),
        finish_by=np.where(finished, NEVER, network.finish_by),
        started=happened[0::2].copy(),
    )
    done = frozenset(np.flatnonzero(finished).tolist())
    return Recovery(replace(remaining, network=left, finished=done), out_of_sequence, unkeepable)


def _remaining_options(options: Options, actual: Actual, status_time: int) -> Options:
    planned = planned_option(options, actual)
    share = completed_share(actual, planned.duration, status_time)
    spent = planned.cost * share if actual.cost is None else actual.cost
    cost = spent + planned.cost * (1 - share)
    if actual.finish is not None:
        return (Option(actual.finish - actual.start, cost, mode=planned.mode),)
    remaining = remaining_duration(actual, planned.duration, status_time)
    duration = status_time - actual.start + remaining
    if planned.mode is not None:
        return (Option(duration, cost, mode=planned.mode),)
    steps = [step for option in options for step in option.steps]
    return convex_pieces(duration, cost, _pro_rata(steps, planned.duration, remaining, actual))


def _pro_rata(steps: list[Step], planned: int, remaining: int, actual: Actual) -> list[Step]:
    """Each step shrinks with the work left. A reported crash limit cuts or extends the last."""
    scaled: list[Step] = []
    saved = before = 0
    most = remaining if actual.remaining_crash is None else remaining - actual.remaining_crash
    for place, (width, slope) in enumerate(steps, 1):
        saved += width
        reach = min(round(Fraction(saved * remaining, planned or 1)), most)
        if place == len(steps) and actual.remaining_crash is not None:
            reach = most
        if reach > before:
            scaled.append((reach - before, slope))
        before = reach
    return scaled


def _unkeepable(project: Project, times: list[int], happened: Flags, links: Flags) -> list[int]:
    """Links that would hold a running activity past its remaining duration, whatever is done."""
    network = project.network
    if not (links & happened[network.head & ~1]).any():
        return []
    chosen = np.flatnonzero(links)
    into = neighbours(network.size, network.head[chosen] >> 1, chosen)
    tails, heads, lags = network.tail.tolist(), network.head.tolist(), network.lag.tolist()
    shortest, longest = project.shortest.tolist(), project.longest.tolist()
    found = []
    for activity in np.argsort(network.rank).tolist():
        start, finish = 2 * activity, 2 * activity + 1
        latest = times[start] + longest[activity] if happened[start] else NEVER
        for link in into[activity]:
            asked = times[tails[link]] + lags[link]
            if asked > latest:
                found.append(link)
            else:
                times[heads[link]] = max(times[heads[link]], asked)
        times[start] = max(times[start], times[finish] - longest[activity])
        times[finish] = max(times[finish], times[start] + shortest[activity])
    return found
