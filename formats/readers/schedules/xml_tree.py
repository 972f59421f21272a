"""An XML file as a tree that knows where each value stands. It takes no document type."""

from collections.abc import Iterator
from xml.parsers import expat

from formats.document.faults import TooLargeError, UnreadableError
from formats.readers.kinds import in_single_bytes
from formats.readers.schedules.values import Record

_DEEPEST, _MOST_ELEMENTS, _MOST_ATTRIBUTES = 32, 6_000_000, 2_000_000


class Element(Record):
    """`values` are its children that hold only text, and `spans` their places in the file."""

    def __init__(self, tag: str, first: int, line: int, is_external: bool) -> None:
        self.values: dict[str, str] = {}
        self.tag, self.first, self.last, self.is_external = tag, first, first, is_external
        self.place = f"{tag} at line {line}"
        self.spans: dict[str, int] = {}
        self.children: list[Element] = []

    def all(self, *path: str) -> Iterator["Element"]:
        """Those at this path that have elements in them. Each is then called by its number."""
        found = [own for own in self.children if own.tag == path[0]]
        for number, own in enumerate(found, 1):
            if " number " not in own.place:
                own.place = own.place.replace(" at", f" number {number}, at")
            yield from own.all(*path[1:]) if path[1:] else (own,)


class Xml:
    def __init__(self, raw: bytes) -> None:
        self.content, self.wide = in_single_bytes(raw)
        if (
            self.content.count(b"<") > 2 * _MOST_ELEMENTS
            or self.content.count(b"=") > _MOST_ATTRIBUTES
        ):
            raise TooLargeError(
                f"the file has more than {_MOST_ELEMENTS:,} elements: save it without baselines "
                "and timephased data"
            )
        self._open: list[Element] = [Element("", 0, 0, False)]
        try:
            self._parse()
        except (expat.ExpatError, ValueError, LookupError) as error:
            within = next((own for own in self._open[::-1] if own.values), self._open[-1])
            where = f" in {within.place}" if within.tag else ""
            raise UnreadableError(f"the XML is broken or cut off{where}: {error}") from None
        self.root = next(iter(self._open[0].children), self._open[0])

    def _parse(self) -> None:
        parser = expat.ParserCreate("utf-8" if self.wide else None)
        stack, pieces = self._open, list[str]()
        # An element is only built once it is seen to hold another.
        leaf: tuple[str, int, int, bool] | None = None

        def start(tag: str, attributes: dict[str, str]) -> None:
            nonlocal leaf
            if leaf:
                if len(stack) > _DEEPEST:
                    raise ValueError(f"it is nested more than {_DEEPEST} deep")
                stack[-1].children.append(parent := Element(*leaf))
                stack.append(parent)
            is_external = attributes.get("external") == "true" if attributes else False
            name = tag.rpartition(":")[2] if ":" in tag else tag
            leaf = name, parser.CurrentByteIndex, parser.CurrentLineNumber, is_external
            pieces.clear()

        def end(_: str) -> None:
            nonlocal leaf
            if leaf is None:
                stack.pop().last = parser.CurrentByteIndex
                return
            if pieces:
                stack[-1].values[leaf[0]], stack[-1].spans[leaf[0]] = "".join(pieces), leaf[1]
            leaf = None

        def no_entities(*_: object) -> None:
            raise ValueError("it has a document type, which could define entities")

        parser.buffer_text = True
        parser.StartElementHandler, parser.EndElementHandler = start, end
        parser.CharacterDataHandler, parser.StartDoctypeDeclHandler = pieces.append, no_entities
        parser.Parse(self.content, True)
