"""XML as a tree whose elements know their lines. Entities are never expanded."""

import re
from dataclasses import dataclass, field
from xml.etree.ElementTree import ParseError
from xml.parsers.expat import ErrorString

from defusedxml import DefusedXmlException
from defusedxml.ElementTree import DefusedXMLParser

from mtinv.io._source import Source, line_at

# Many archived files have a bare & in their list of publications.
_BARE_AMPERSAND = re.compile(r"&(?!(?:amp|lt|gt|quot|apos|#\d+|#x[0-9a-fA-F]+);)")
_DECLARATION = re.compile(r"\A(\s*)<\?xml[^>\n]*\?>")


@dataclass(eq=False, repr=False)
class Node:
    """An element. Its tag and the names of its attributes are in lower case."""

    tag: str = ""
    attributes: dict[str, str] = field(default_factory=dict)
    line: int = 1
    children: list["Node"] = field(default_factory=list)
    pieces: list[str] = field(default_factory=list)

    @property
    def text(self) -> str:
        return "".join(self.pieces).strip()

    def all(self, tag: str) -> list["Node"]:
        return [child for child in self.children if child.tag == tag]

    def at(self, path: str) -> "Node":
        """The first element along a path such as ``site/id``; an empty one if there is none."""
        node = self
        for tag in path.split("/"):
            node = next(iter(node.all(tag)), Node(line=node.line))
        return node


class _Builder:
    def __init__(self) -> None:
        self.open = [Node()]
        self.parser = DefusedXMLParser(target=self)

    def start(self, tag: str, attributes: dict[str, str]) -> None:
        named = {key.lower(): value.strip() for key, value in attributes.items()}
        node = Node(tag.rpartition("}")[2].lower(), named, self.parser.parser.CurrentLineNumber)
        self.open[-1].children.append(node)
        self.open.append(node)

    def end(self, _tag: str) -> None:
        self.open.pop()

    def data(self, text: str) -> None:
        self.open[-1].pieces.append(text)


def parse(text: str, source: Source) -> Node:
    """The root element."""
    builder = _Builder()
    try:
        builder.parser.feed(_BARE_AMPERSAND.sub("&amp;", _DECLARATION.sub(r"\1", text)))
        builder.parser.close()
    except DefusedXmlException:
        line = line_at(text, max(text.find("<!ENTITY"), 0))
        raise source.error("declares an XML entity, which is not allowed", line) from None
    except ParseError as error:
        cause = f"the XML is damaged or cut off: {ErrorString(error.code)}"
        raise source.error(cause, error.position[0]) from None
    return builder.open[0].children[0]
