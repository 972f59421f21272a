"""A calendar's fields as a flag or a cell writes them. Validation names whatever is left odd."""

import re
from collections.abc import Callable

from formats.document.faults import Document

WEEK = ("Mon", "Tue", "Wed", "Thu", "Fri", "Sat", "Sun")
_DASH = re.compile(r"\s*[-\u2013]\s*|\s+to\s+", re.IGNORECASE)
_GAP = re.compile(r"[\s,;]+")


def _words(text: str) -> list[str]:
    return _GAP.sub(" ", _DASH.sub("-", text)).split()


def week_from(first: str, count: int) -> list[str]:
    return [WEEK[(WEEK.index(first) + own) % 7] for own in range(count)]


def workdays_in(text: str) -> list[str]:
    """Such as Mon,Wed or Mon-Sat."""
    days = []
    for word in _words(text):
        first, _, last = (part[:3].title() for part in word.partition("-"))
        is_range = first in WEEK and last in WEEK
        days += (
            week_from(first, (WEEK.index(last) - WEEK.index(first)) % 7 + 1) if is_range else [word]
        )
    return days


def hours_in(text: str) -> list[str] | dict[str, list[str]]:
    """Such as 08:00-12:00 13:00-17:00; Fri 08:00-12:00; Sat off."""
    by_day: dict[str, list[str]] = {}
    days, are_open = ["default"], False
    for word in _words(text):
        if ":" in word or word.lower() == "off":
            for day in days:
                by_day.setdefault(day, []).extend([word] * (":" in word))
        else:
            days = [*(days if are_open else ()), *workdays_in(word)]
        are_open = ":" not in word and word.lower() != "off"
    # A day that is named last, with no shift, is passed on to be refused.
    by_day |= {day: [day] for day in days if are_open}
    return by_day["default"] if list(by_day) == ["default"] else by_day


def extra_workdays_in(text: str) -> list[str | Document]:
    """Dates, each perhaps followed by its shifts."""
    days: list[Document] = []
    for word in _words(text):
        if ":" in word and days:
            days[-1].setdefault("hours", []).append(word)
        else:
            days.append({"date": word})
    return [own if "hours" in own else own["date"] for own in days]


READERS: dict[str, Callable[[str], object]] = {
    "workdays": workdays_in,
    "holidays": _words,
    "hours": hours_in,
    "extra_workdays": extra_workdays_in,
}
