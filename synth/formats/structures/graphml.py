"""GraphML, streamed a graph at a time.

Networkx reads the whole document and cannot name the line of a fault.
"""

import re
from collections.abc import Iterable, Iterator
from html import escape
from typing import IO, NoReturn
from xml.parsers import expat

from synth.formats.structures import attributed
from synth.formats.structures.attributed import Attributes, Graph
from synth.formats.structures.draft import Draft, Reading
from synth.structure.model import Structure


def is_xml(start: str) -> bool:
    """Whether a text opens as XML does.

    A root element opens once, but a link named ``<a>`` comes again.
    """
    root = re.match(r"<[?!]|<(\w+:)?graphml\b|(<\w+)", start)
    if root is None or root[2] is None:
        return root is not None
    return len(re.findall(root[2] + r"\b", start)) == 1 and ("</" in start or "/>" in start)


class _Handler:
    def __init__(self, reading: Reading) -> None:
        self.reading = reading
        self.parser = expat.ParserCreate("utf-8", " ")
        self.parser.StartElementHandler = self._start
        self.parser.EndElementHandler = self._end
        self.parser.CharacterDataHandler = self._characters
        self.parser.EntityDeclHandler = lambda *_: self._fail("XML entities are not allowed")
        self.done: list[Graph] = []
        self._graph: Graph | None = None
        self._keys: dict[str, str] = {}
        self._defaults: dict[str, Attributes] = {}
        self._key: Attributes = {}
        self._owners: list[Attributes] = []
        self._text = ""
        self._started = False

    def _fail(self, cause: str) -> NoReturn:
        self.reading.fail(self.parser.CurrentLineNumber, cause)

    def _need(self, tag: str, attributes: Attributes, key: str) -> str:
        return attributes[key] if key in attributes else self._fail(f"<{tag}> has no {key}")

    def _start(self, tag: str, attributes: Attributes) -> None:
        tag, line, graph = tag.rpartition(" ")[2], self.parser.CurrentLineNumber, self._graph
        if not self._started and tag != "graphml":
            self._fail(f"this is XML, but not GraphML: it starts with <{tag[:40]}>")
        self._started, self._text = True, ""
        if tag == "key":
            self._key = attributes
            self._keys[attributes.get("id", "")] = attributes.get(
                "attr.name", attributes.get("id", "")
            ).lower()
        elif tag == "data":
            self._key = attributes
        elif tag == "graph":
            if graph is not None:
                self._fail("nested graphs are not read; ungroup the nodes")
            self._graph = Graph(line, dict(self._defaults.get("graph", {})))
            self._owners = [self._graph.attributes]
        elif graph is not None and tag in ("node", "edge", "hyperedge"):
            data = dict(self._defaults.get(tag, {}))
            self._owners.append(data)
            if tag == "node":
                if graph.nodes.setdefault(self._need(tag, attributes, "id"), data) is not data:
                    self._fail("two nodes have the same id")
            else:
                keys = ("source", "target") if tag == "edge" else ()
                graph.edges.append(
                    (line, tuple(self._need(tag, attributes, key) for key in keys), data)
                )
            self.reading.check_size(line, pairs=max(len(graph.edges), len(graph.nodes)) // 2)
        elif graph is not None and tag == "endpoint" and graph.edges:
            line, ends, data = graph.edges[-1]
            self.reading.check_size(line, links=len(ends))
            graph.edges[-1] = (line, (*ends, self._need(tag, attributes, "node")), data)

    def _characters(self, text: str) -> None:
        if len(self._text) < 1000:
            self._text += text

    def _end(self, tag: str) -> None:
        tag, text = tag.rpartition(" ")[2], " ".join(self._text.split())
        self._text = ""
        if tag == "default":
            name = self._keys.get(self._key.get("id", ""), "")
            self._defaults.setdefault(self._key.get("for", ""), {})[name] = text
        elif self._graph is None:
            return
        elif tag == "data" and text:
            key = self._key.get("key", "")
            self._owners[-1][self._keys.get(key, key)] = text
        elif tag in ("NodeLabel", "EdgeLabel") and text:  # yEd
            self._owners[-1].setdefault("label", text)
        elif tag in ("node", "edge", "hyperedge"):
            self._owners.pop()
        elif tag == "graph":
            self.done.append(self._graph)
            self._graph = None


def drafts(pieces: Iterable[str], reading: Reading) -> Iterator[Draft]:
    """One structure for each ``<graph>``."""
    handler = _Handler(reading)
    try:
        for at, piece in enumerate(pieces):
            if at == 0 and piece.lstrip().startswith("<?xml"):  # which XML wants at the very start
                blank, mark, rest = piece.partition("?>")
                piece = blank.lstrip() + mark + "\n" * blank[: blank.index("<")].count("\n") + rest
            handler.parser.Parse(piece.encode(), False)
            yield from (attributed.to_draft(graph, reading) for graph in handler.done)
            handler.done.clear()
        handler.parser.Parse(b"", True)
    except expat.ExpatError as error:
        reading.fail(error.lineno, f"not valid XML: {expat.ErrorString(error.code)}")
    yield from (attributed.to_draft(graph, reading) for graph in handler.done)


_KEYS = (
    ("graph", "id", "string"),
    ("graph", "family", "int"),
    ("node", "label", "string"),
    ("node", "frame", "boolean"),
    ("node", "kind", "string"),
    ("node", "drives", "string"),
    ("edge", "type", "string"),
    ("edge", "input", "int"),
)


def write(structures: Iterable[Structure], file: IO[str]) -> None:
    """One document, with a ``<graph>`` for each structure."""
    file.write(
        '<?xml version="1.0" encoding="UTF-8"?>\n<graphml '
        'xmlns="http://graphml.graphdrawing.org/xmlns">\n'
    )
    for owner, name, kind in _KEYS:
        file.write(f'  <key id="{name}" for="{owner}" attr.name="{name}" attr.type="{kind}"/>\n')
    for at, structure in enumerate(structures):
        graph = attributed.from_structure(structure)
        lines = [
            f'  <graph id="g{at}" edgedefault="undirected">',
            "    " + _data({"id": structure.id} | graph.attributes),
        ]
        own = f"g{at}." * (at > 0)  # ids are unique in the whole document
        for node, data in graph.nodes.items():
            if "drives" in data:
                data["drives"] = data["drives"].replace("n", own + "n")
            lines.append(f'    <node id="{own}{node}">{_data(data)}</node>')
        lines += (
            f'    <edge source="{own}{a}" target="{own}{b}">{_data(data)}</edge>'
            for _, (a, b), data in graph.edges
        )
        file.write("\n".join(lines) + "\n  </graph>\n")
    file.write("</graphml>\n")


def _data(attributes: Attributes) -> str:
    return "".join(f'<data key="{key}">{escape(value)}</data>' for key, value in attributes.items())
