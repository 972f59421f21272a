"""Looks words up in vocabulary.toml and the languages' files."""

import re
import tomllib
import unicodedata
from functools import lru_cache
from importlib.resources import files
from itertools import pairwise
from typing import NamedTuple

_FOLDER = files("formats.readers.sheets.words")
_DATA = tomllib.loads((_FOLDER / "vocabulary.toml").read_text("utf-8"))
_LANGUAGES = {
    path.name.removesuffix(".toml"): tomllib.loads(path.read_text("utf-8"))
    for path in sorted((_FOLDER / "languages").iterdir(), key=lambda path: path.name)
}
_SIGNS = {"/": " per ", "#": " id ", "%": " percent ", "Σ": "sum", "→": " ", "°": " "}
_SIGNS |= {"œ": "oe", "º": "o", "đ": "d", "Đ": "d"}
_LONGEST_HEADER = 80


def _meanings(section: dict[str, str]) -> dict[str, str]:
    return {word: meaning for meaning, words in section.items() for word in words.split()}


def _words(section: str) -> dict[str, frozenset[str]]:
    """For each meaning in a section, its words in every language."""
    found: dict[str, frozenset[str]] = {}
    for language in _LANGUAGES.values():
        for meaning, words in language.get(section, {}).items():
            found[meaning] = found.get(meaning, frozenset()).union(words.split())
    return found


def _in_any_language(section: str) -> dict[str, str]:
    return {word: meaning for meaning, words in _words(section).items() for word in words}


UNITS = _in_any_language("units")
LINK_TYPES = _in_any_language("links")
ASIDE = _in_any_language("aside")
CELLS, NOTES = _words("cells"), _words("notes")
PHRASES, IN_HOURS = _meanings(_DATA["phrases"]), _meanings(_DATA["hours"])
CALENDARS = {kind: frozenset(words.split()) for kind, words in _DATA["calendars"].items()}
MONTHS = {
    start: number
    for language in _LANGUAGES.values()
    for number, starts in enumerate(language.get("months", "").split(), 1)
    for start in starts.split(",")
}
"""By the letters that a month's name starts with."""
_ENGLISH = _meanings(_LANGUAGES["en"]["words"])
_WORDS = {
    **{word: f"unit:{unit}" for word, unit in UNITS.items() if len(word) > 1},
    **{word: f"per+unit:{unit}" for word, unit in _in_any_language("per_unit").items()},
    **_in_any_language("words"),
}
_LONGEST_WORD = max(map(len, _WORDS))


class Rule(NamedTuple):
    field: str
    needed: frozenset[str]
    allowed: frozenset[str]
    doubtful: bool


RULES = [
    Rule(
        field,
        frozenset(concept for concept in rule.split() if concept[-1] != "?"),
        frozenset(rule.replace("?", "").split()),
        section == "doubtful",
    )
    for section in ("columns", "doubtful")
    for field, rules in _DATA[section].items()
    for rule in rules
]


@lru_cache(maxsize=4096)
def words_of(text: str) -> tuple[str, ...]:
    """Lower case, without accents or punctuation. A currency sign becomes a word."""
    text = re.sub("|".join(_SIGNS), lambda sign: _SIGNS[sign[0]], text)
    letters = (
        " dollar " if unicodedata.category(letter) == "Sc" else letter
        for letter in unicodedata.normalize("NFKD", text).casefold()
        if not unicodedata.combining(letter)
    )
    return tuple(re.findall(r"[^\W\d_]+|\d+s?", "".join(letters)))


def squeezed(text: str) -> str:
    if text.isascii() and text.isalnum() and not text[-1].isalpha():
        return text[:_LONGEST_HEADER].lower()
    return "".join(words_of(text.replace("/", "")[:_LONGEST_HEADER]))


@lru_cache(maxsize=4096)
def concepts_of(text: str) -> set[str] | None:
    """None unless all of `text` is known words. Counters, as in "Predecessor 2", are skipped."""
    if len(text) > _LONGEST_HEADER:
        return None
    words = [word for word in words_of(text) if not word.isdecimal() or word in _WORDS]
    joined, alone, start = "".join(words), set(), 0
    for word in words:
        alone.add((start, start := start + len(word)))
    # The fewest words that spell each prefix. Very short words count only where they stand alone.
    best: dict[int, list[str]] = {0: []}
    for end in range(1, len(joined) + 1):
        ways = [
            [*best[start], part]
            for start in range(max(end - _LONGEST_WORD, 0), end)
            if start in best
            and (part := joined[start:end]) in _WORDS
            and (len(part) > 2 or part in ("id", "nr", "no", "to") or (start, end) in alone)
        ]
        if ways:
            best[end] = min(ways, key=len)
    if len(joined) not in best:
        return None
    return {concept for word in best[len(joined)] for concept in _WORDS[word].split("+")}


def hints_in(text: str) -> set[str]:
    """The concepts of those words that are known, where not all need be."""
    words = words_of(text[:_LONGEST_HEADER])
    pairs = (one + other for one, other in pairwise(words) if one + other in _WORDS)
    return {concept for word in (*words, *pairs) for concept in concepts_of(word) or ()}


def is_english(text: str) -> bool:
    return all(word in _ENGLISH or word in UNITS or word.isdecimal() for word in words_of(text))


def is_alarming(text: str) -> bool:
    """Whether a header that was not understood looks like crash data or logic."""
    concepts = hints_in(text)
    return (
        bool(concepts & set(_DATA["alarming"]["concepts"].split()))
        or any(stem in squeezed(text) for stem in _DATA["alarming"]["stems"].split())
        or {"min", "time"} <= concepts
        or {"cost", "per"} <= concepts
        or {"cost", "extra"} <= concepts
    )
