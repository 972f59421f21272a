"""Finds the summary rows, whether they are marked, numbered, indented or only add up."""

import re
from collections.abc import Iterator
from decimal import Decimal
from typing import NamedTuple

from formats.document.faults import Fault, listed
from formats.readers.sheets.grid import Row, plain_text
from formats.readers.sheets.records import Link, Record
from formats.readers.sheets.tables.shapes import shape_of
from formats.readers.sheets.words.vocabulary import squeezed

_CODE = re.compile(r"(\d+(?:\.\d+)*)\.?\s")
_DEEPEST = 100
_SHORT_HEADER = 8
"""A column that is just called Level may hold floors."""
_FIGURES = ("normal_duration", "normal_cost", "mode_duration", "point_duration")


class Outline(NamedTuple):
    """`under` has the rows below each summary, summaries among them, and `wbs` each task's."""

    under: dict[Record, list[Record]]
    wbs: dict[Record, str]
    titles: dict[str, str]
    """The summaries' names, by their codes."""


class _Levels(NamedTuple):
    """With `is_stated`, a row that has deeper ones after it is a summary, whatever its figures."""

    depths: list[int]
    is_stated: bool
    how: str
    codes: list[str] | None = None


def outline_of(
    rows: list[Record],
    links: list[Link],
    headings: list[Row],
    faults: list[Fault],
    warnings: list[str],
) -> Outline:
    for levels in _possible_levels(rows, links):
        under = _summaries(rows, levels, faults, warnings)
        if under:
            break
    else:
        levels, under = _Levels([], False, ""), {}
    under |= {own: [] for own in rows if own.values.get("summary") and own not in under}
    if under:
        numbers = listed([own.origin.row.number for own in rows if own in under], 20)
        warnings.append(
            f"{rows[0].origin.layout.sheet.place()}: rows that are summaries "
            f"({levels.how or 'they are marked'}) "
            f"were left out, and their links apply to their tasks: {numbers}"
        )
    titles = {
        code[:1000]: row.values["name"][:1000]
        for code, row in zip(levels.codes or (), rows, strict=False)
        if code and row in under and row.values.get("name")
    }
    return Outline(under, _wbs(rows, under, levels.codes, headings), titles)


def _possible_levels(rows: list[Record], links: list[Link]) -> Iterator[_Levels]:
    table = rows[0].origin.layout
    codes = [own.values.get("wbs", "") for own in rows]
    are_codes = table.one("wbs") and len(set(codes) - {""}) == sum(map(bool, codes)) > len(rows) / 2
    if column := table.one("outline"):
        depths = [int(own.values.get("outline", "99")[:3]) for own in rows]
        is_stated = len(squeezed(column.header)) > _SHORT_HEADER or column.meaning.chosen
        yield _Levels(depths, is_stated, "by their level", codes if are_codes else None)
    if table.one("parent"):
        yield _Levels(_by_parent(rows), True, "others name them as parent")
    if are_codes:
        yield _Levels(_by_code(codes), True, "by their outline number", codes)
    in_names = [
        found[1] if (found := _CODE.match(own.values.get("name", own.key))) else "" for own in rows
    ]
    for numbers in ([own.key for own in rows], in_names):
        if any("." in own for own in numbers):
            yield _Levels(_by_code(numbers), False, "by their outline number", numbers)
    for column in filter(None, (table.one("name"), table.one("id"))):
        depths = [own.origin.row.indent(column.index) for own in rows]
        if len(set(depths)) > 1:
            yield _Levels(depths, False, "the rows below them are indented")
    yield from _by_figures(rows, links)


def _by_code(codes: list[str]) -> list[int]:
    """1.1 is under 1, and under 1.0."""
    depths, above = [], list[str]()
    for code in codes:
        while above and not code.startswith(f"{above[-1]}."):
            above.pop()
        depths.append(len(above))
        above.append(re.sub(r"(\.0+)*\.?$", "", code))
    return depths


def _by_parent(rows: list[Record]) -> list[int]:
    depths, above = [], list[Record]()
    for record in rows:
        parent = record.values.get("parent")
        while above and parent not in (above[-1].key, above[-1].values.get("name", above[-1].key)):
            above.pop()
        depths.append(len(above))
        above.append(record)
    return depths


def _by_figures(rows: list[Record], links: list[Link]) -> Iterator[_Levels]:
    """For a list that has lost its indents: rows that stand out, or that add up the next ones."""
    linked = {key for own in links for key in (own.predecessor, own.successor)}
    evident = _evident(rows, linked)
    with_crash_data = sum("crash_duration" in own.values or _can_crash(own) for own in rows)
    if 2 * with_crash_data > len(rows) or evident:
        depths, tops = _rolled_up(
            rows,
            evident
            or {own for own in rows if not _can_crash(own) and "crash_duration" not in own.values},
            evident,
        )
        if tops and (
            not evident
            or evident <= {a for a, x, y in zip(rows, depths, depths[1:], strict=False) if y > x}
        ):
            yield _Levels(depths, True, "their cost is that of the rows below")
    if evident:
        yield _Levels(
            [int(own not in evident) for own in rows], True, "they stand out from the rest"
        )
    if linked:
        alone = {own for own in rows if own.key not in linked and not _can_crash(own)}
        yield _Levels(
            _rolled_up(rows, alone, evident)[0], True, "their cost is that of the rows below"
        )


def _evident(rows: list[Record], linked: set[str]) -> set[Record]:
    """Marked summaries, P6's bands, and headings that have a number of their own."""
    if marked := {own for own in rows if own.values.get("summary")}:
        return marked
    free = [own for own in rows[:-1] if own.key not in linked and "summary" not in own.values]
    named = [own for own in rows if "name" in own.values]
    shapes = {shape_of(own.key) for own in named} if 2 * len(named) > len(rows) else None
    bands = {
        own
        for own in free
        if shapes and "name" not in own.values and shape_of(own.key) not in shapes
    }
    bare = [
        own
        for own in free
        if not own.options
        and not any(map(own.values.get, _FIGURES))
        and "normal_duration" not in own.values
    ]
    is_loud = all(own.values.get("name", "").isupper() for own in rows)
    titles = {
        own
        for own in bare
        if (name := own.values.get("name", "")).endswith(":") or (name.isupper() and not is_loud)
    }
    return bands | (set(bare) if len(bare) > 1 and bare[0] is rows[0] and linked else titles)


def _rolled_up(
    rows: list[Record], eligible: set[Record], evident: set[Record]
) -> tuple[list[int], bool]:
    """The depths, and whether every row that costs anything is under some summary."""
    # From the end: the rows at the top level so far, each with their total cost up to it.
    stack: list[tuple[int, Decimal]] = [(len(rows), Decimal(0))]
    places, rises, tops = {Decimal(0): 0}, [0] * (len(rows) + 1), set[int]()
    for place in reversed(range(len(rows))):
        record, cost = rows[place], _number(rows[place], "normal_cost")
        bottom = (
            places.get(stack[-1][1] - cost, len(stack))
            if record in eligible and cost
            else len(stack)
        )
        count = len(stack) - 1 - bottom
        is_enough = count > 1 or (count == 1 and (record in evident or stack[-1][0] in tops))
        if (
            is_enough
            and record.values.get("summary") is not False
            and _spans(record, [rows[at] for at, _ in stack[bottom + 1 :][-200:]])
        ):
            rises[place + 1] += 1
            rises[stack[bottom][0]] -= 1
            tops.add(place)
            for _, total in stack[bottom + 1 :]:
                places.pop(total, None)
            del stack[bottom + 1 :]
        stack.append((place, stack[-1][1] + cost))
        places[stack[-1][1]] = len(stack) - 1
    depths, depth = [], 0
    for rise in rises[:-1]:
        depths.append(depth := depth + rise)
    return depths, all(at in tops or not _number(rows[at], "normal_cost") for at, _ in stack[1:])


def _summaries(
    rows: list[Record], levels: _Levels, faults: list[Fault], warnings: list[str]
) -> dict[Record, list[Record]]:
    below: dict[Record, list[Record]] = {}
    above: list[tuple[int, Record]] = []
    for depth, record in zip(levels.depths, rows, strict=True):
        while above and above[-1][0] >= depth:
            above.pop()
        for _, parent in above[:_DEEPEST]:
            below.setdefault(parent, []).append(record)
        above.append((depth, record))
    under: dict[Record, list[Record]] = {}
    doubtful = []
    for parent in reversed(below):
        tasks = [own for own in below[parent] if own not in under]
        cost, total = (
            _number(parent, "normal_cost"),
            sum(_number(own, "normal_cost") for own in tasks),
        )
        adds_up = cost > 0 and abs(cost - total) <= len(tasks) * Decimal("0.5") * (
            cost > 100 * len(tasks)
        )
        is_plain = not _can_crash(parent) and not parent.options and _spans(parent, tasks)
        is_bare = "normal_duration" not in parent.values and is_plain
        is_likely = (
            is_bare
            or (adds_up and (is_plain or len(tasks) > 1))
            or (is_plain and not cost and len(tasks) > 1)
        )
        if parent.values.get("summary", levels.is_stated or is_likely):
            under[parent] = below[parent]
            if cost > total and not adds_up:
                warnings.append(
                    f"{parent.origin.layout.sheet.place(parent.origin.row.number)} is a "
                    "summary, so the "
                    f"{cost - total:,f} by which its cost exceeds its tasks' was not counted"
                )
        elif "summary" not in parent.values and is_plain and len(tasks) > 1:
            cause = (
                f"may be a summary ({levels.how}), but its cost is not the {total:,f} of the "
                "rows below: "
                "add a column Summary, with yes or no in this row"
            )
            faults.append(parent.origin.fault(cause))
        elif "summary" not in parent.values:
            doubtful.append(parent.origin.row.number)
    if doubtful:
        warnings.append(
            f"rows that look like summaries ({levels.how}) but have figures of their own were read "
            f"as activities; if they are none, add a column Summary: {listed(doubtful[::-1], 20)}"
        )
    return under


def _wbs(
    rows: list[Record],
    under: dict[Record, list[Record]],
    codes: list[str] | None,
    headings: list[Row],
) -> dict[Record, str]:
    """The code of a task's summary, or else the names of all its summaries, or else its heading."""
    found: dict[Record, str] = {}
    for place, record in enumerate(rows):
        if record in under:
            name = record.values.get("name", record.key)
            path = (
                codes[place]
                if codes and codes[place]
                else ".".join(filter(None, (found.get(record), name)))
            )
            found |= dict.fromkeys(under[record], path)
    titles = {
        row.number: next(plain_text(own) for own in row.cells if own != "") for row in headings
    }
    lines = sorted([*titles, *(own.origin.row.number for own in rows)])
    title, titled = "", {}
    for number in lines if not under else ():
        title = titles.get(number, title)
        titled[number] = title
    by_heading = {own: titled[own.origin.row.number] for own in rows if titled}
    found |= by_heading if len(set(by_heading.values()) - {""}) > 1 else {}
    stated = {own: own.values["wbs"] for own in rows if "wbs" in own.values}
    return stated | found if codes and under else found | stated


def _number(record: Record, field: str) -> Decimal:
    value = record.values.get(field)
    return value if isinstance(value, Decimal) else Decimal(0)


def _can_crash(record: Record) -> bool:
    crash = _number(record, "crash_duration")
    return 0 < crash < _number(record, "normal_duration") or bool(_number(record, "max_reduction"))


def _spans(parent: Record, tasks: list[Record]) -> bool:
    """Whether it lasts as long as each of the tasks, if it has a duration at all."""
    length = _number(parent, "normal_duration")
    return not length or all(_number(own, "normal_duration") <= length for own in tasks)
