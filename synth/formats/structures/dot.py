"""Graphviz DOT: nodes, edges and their attributes.

Subgraphs are read through, but are not ends of edges.
"""

import itertools
import re
from collections.abc import Iterable, Iterator
from typing import IO, NoReturn

from synth._base.checks import excerpt
from synth.formats.structures import attributed
from synth.formats.structures.attributed import Attributes, Graph
from synth.formats.structures.draft import Draft, Reading
from synth.structure.model import Structure
from synth.structure.pair_types import HINGE, SLIDER

START = re.compile(
    r"""^[ \t]*(strict\s+)?(di)?graph(\s+("[^"\n]*"|\w+))?\s*\{(?!\s*\{)""",
    re.IGNORECASE | re.MULTILINE,
)
_TOKEN = re.compile(r"""//.*|#.*|/\*|"(?:[^"\\]|\\.)*"|--|->|-?[\w.]+|\S""")
_LAYOUT = {"layout": "neato", "overlap": "scale", "sep": "+12"}
_SIGNS = frozenset(("--", "->", "", *"{}[];,=:"))


def _scan(lines: Iterable[tuple[int, str]]) -> Iterator[tuple[int, str]]:
    in_comment = False
    for at, line in lines:
        start = 0
        while True:
            if in_comment:
                start = line.find("*/", start) + 2
                if start < 2:
                    break
            match = _TOKEN.search(line, start)
            in_comment = match is not None and match[0] == "/*"
            if match is None:
                break
            start = match.end()
            if not match[0].startswith(("//", "#", "/*")):
                yield at, match[0]


class _Parser:
    def __init__(self, lines: Iterable[tuple[int, str]], reading: Reading) -> None:
        self._tokens, self._reading = _scan(lines), reading
        self.line, self.next = next(self._tokens, (1, ""))

    def _take(self) -> str:
        token = self.next
        self.line, self.next = next(self._tokens, (self.line, ""))
        return token

    def _accept(self, *tokens: str) -> bool:
        return self.next.lower() in tokens and bool(self._take())

    def _fail(self, expected: str) -> NoReturn:
        found = excerpt(self.next) if self.next else "the end of the file"
        self._reading.fail(self.line, f"expected {expected} in the DOT graph, found {found}")

    def _word(self) -> str:
        if self.next in _SIGNS or not re.match(r'-?[\w.]|".', self.next):
            self._fail("a name")
        token = self._take()
        return re.sub(r'\\(["\\])', r"\1", token[1:-1]) if token[0] == '"' else token

    def _attributes(self) -> Attributes:
        data = {}
        while self._accept("["):
            while not self._accept("]"):
                key = self._word().lower()
                data[key] = self._word() if self._accept("=") else "true"
                self._accept(",", ";")
        return {key: value for key, value in data.items() if value != "\\N"}

    def _node(self) -> str:
        name = self._word()
        while self._accept(":"):  # a port
            self._word()
        return name

    def graph(self) -> Graph:
        graph = Graph(self.line)
        strict = self._accept("strict")
        if not self._accept("graph", "digraph"):
            self._fail("'graph'")
        if self.next != "{":
            self._word()
        if not self._accept("{"):
            self._fail("'{'")
        defaults: list[Attributes] = [{}]  # of edges, for each open brace
        while defaults:
            if self._accept("subgraph") and self.next != "{":
                self._word()
            if self._accept("{"):
                defaults.append(dict(defaults[-1]))
            elif self._accept("}"):
                defaults.pop()
            elif self.next.lower() in ("graph", "node", "edge"):
                {"graph": graph.attributes, "edge": defaults[-1]}.get(
                    self._take().lower(), {}
                ).update(self._attributes())
            elif not self._accept(";", ","):
                self._statement(graph, defaults[-1])
            self._reading.check_size(
                self.line, pairs=max(len(graph.edges), len(graph.nodes), len(defaults)) // 2
            )
        if strict:
            graph.edges = list({frozenset(edge[1]): edge for edge in graph.edges}.values())
        return graph

    def _statement(self, graph: Graph, defaults: Attributes) -> None:
        line, path = self.line, [self._node()]
        if self._accept("="):
            graph.attributes[path[0]] = self._word()
            return
        while self._accept("--", "->"):
            path.append(self._node())
        data = self._attributes()
        for node in path:
            graph.nodes.setdefault(node, {}).update(data if len(path) == 1 else {})
        graph.edges += ((line, ends, defaults | data) for ends in itertools.pairwise(path))


def drafts(lines: Iterable[tuple[int, str]], reading: Reading) -> Iterator[Draft]:
    """One structure for each graph."""
    parser = _Parser(lines, reading)
    while parser.next:
        yield attributed.to_draft(parser.graph(), reading)


def _quoted(text: str) -> str:
    return '"' + re.sub(r'(["\\])', r"\\\1", text) + '"'


def _list(data: Attributes) -> str:
    return (
        " [" + ", ".join(f"{key}={_quoted(value)}" for key, value in data.items()) + "]"
        if data
        else ""
    )


def write(structures: Iterable[Structure], file: IO[str]) -> None:
    """A graph for each structure, styled to show the frame, pair types and inputs."""
    for structure in structures:
        graph = attributed.from_structure(structure)
        lines = [
            f"graph {_quoted(structure.id)} {{",
            f"  graph{_list(graph.attributes | _LAYOUT)};",
        ]
        for node, data in graph.nodes.items():
            look = (
                {"shape": "point"}
                if "kind" in data
                else {"shape": "box", "style": "filled"}
                if "frame" in data
                else {}
            )
            lines.append(f"  {node}{_list(data | look)};")
        for _, (a, b), data in graph.edges:
            kind = data.get("type", HINGE)
            look = (
                {}
                if kind == HINGE
                else {"label": kind}
                if kind == SLIDER
                else {"label": kind, "style": "dashed"}
            )
            driven = {"penwidth": "3"} if "input" in data else {}
            lines.append(f"  {a} -- {b}{_list(data | look | driven)};")
        file.write("\n".join(lines) + "\n}\n")
