"""XML with line numbers, without namespaces, and safe from entities and deep nesting."""

from collections.abc import Iterator
from dataclasses import dataclass, field
from xml.etree.ElementTree import ParseError

from defusedxml import DefusedXmlException
from defusedxml.ElementTree import XMLParser

from gmplsd.topology.documents import MAX_DEPTH
from gmplsd.topology.errors import InputError
from gmplsd.topology.formats.attributes import at
from gmplsd.topology.formats.draft import MAX_VALUES
from gmplsd.topology.units import parse_number


@dataclass(slots=True)
class Element:
    """One XML element."""

    tag: str
    attributes: dict[str, str]
    place: str
    text: str = ""
    children: list["Element"] = field(default_factory=list)

    def all(self, *path: str) -> list["Element"]:
        """The elements that a path of tags leads to."""
        found = [self]
        for tag in path:
            found = [child for each in found for child in each.children if child.tag == tag]
        return found

    def descendants(self, tag: str) -> Iterator["Element"]:
        """The elements with a tag, at any depth."""
        for child in self.children:
            if child.tag == tag:
                yield child
            yield from child.descendants(tag)

    def value(self, name: str) -> str:
        """An attribute, or the text of a child, that must be there."""
        if name in self.attributes:
            return self.attributes[name].strip()
        if children := self.all(name):
            return children[0].text
        raise InputError(f"<{self.tag}> has no {name}", place=self.place)

    def number(self, name: str) -> float:
        """A `value` that is a number."""
        with at(self.place):
            return parse_number(self.value(name))


def parse_xml(text: str) -> Element:
    """The root element."""
    builder = _Builder(text[: len(text) - len(text.lstrip())].count("\n"))
    try:
        builder.parser.feed(text.lstrip())
        builder.parser.close()
    except ParseError as error:
        cause = str(error).rpartition(": line")[0]
        raise InputError(f"not valid XML: {cause}", place=builder.place) from None
    except DefusedXmlException:
        raise InputError("XML entities are not allowed", place=builder.place) from None
    return builder.open[0][0].children[0]


class _Builder:
    """The parser's target, which builds the tree within the limits on its size."""

    def __init__(self, blank_lines: int) -> None:
        self.open: list[tuple[Element, list[str]]] = [(Element("", {}, ""), [])]
        self.parser = XMLParser(target=self)
        self._expat = self.parser.parser
        self._expat.specified_attributes = True  # a DTD's defaults multiply as entities do
        self._blank_lines = blank_lines
        self._elements = 0

    @property
    def place(self) -> str:
        return f"line {self._expat.CurrentLineNumber + self._blank_lines}"

    def start(self, tag: str, attributes: dict[str, str]) -> None:
        element = Element(tag.rpartition("}")[2], attributes, self.place)
        self._elements += 1
        if len(self.open) > MAX_DEPTH or self._elements > MAX_VALUES:
            limits = f"{MAX_DEPTH} levels of nesting and {MAX_VALUES:,} elements"
            raise InputError(f"past the limit of {limits}", place=element.place)
        self.open[-1][0].children.append(element)
        self.open.append((element, []))

    def data(self, text: str) -> None:
        self.open[-1][1].append(text)

    def end(self, tag: str) -> None:
        element, text = self.open.pop()
        element.text = "".join(text).strip()

    def close(self) -> None:
        pass
