"""The XML file of David Rector's program Linkage: connectors, and links that list them."""

from xml.etree.ElementTree import Element

from synth.formats.linkages.documents import DocumentValue, attributes, parse_xml
from synth.formats.linkages.draft import (
    RPM,
    DraftJoint,
    LinkageDraft,
    counted,
    heading,
    unused_name,
)
from synth.formats.linkages.frameworks import Framework
from synth.model.linkage import GEAR, GROUND

_DRAWING_LAYERS = 0xF
_DEFAULT_RATE = 15.0


def _letters(number: int) -> str:
    """What the program calls a connector: A to Z, then AA."""
    return (_letters(number // 26 - 1) if number >= 26 else "") + chr(ord("A") + number % 26)


def _is_set(value: DocumentValue) -> bool:
    return bool(value.value == "true")


class _LinkageReader:
    """Connectors and links are known by their ids in the file."""

    def __init__(self, source: str) -> None:
        self.draft = LinkageDraft(source)
        self.framework = Framework(self.draft)
        self.unused: list[str] = []
        self.nodes: dict[float, str] = {}
        self.parts: dict[float, str] = {}
        self.centres: dict[float, str] = {}
        self.actuators: list[tuple[str, DocumentValue]] = []

    def read(self, root: Element) -> None:
        connectors = self._mechanism(root, "connector")
        links = self._mechanism(root, "Link", "element")
        for _, keys in connectors:
            self._add_connector(keys)
        for element, keys in links:
            self._add_link(element, keys)
        for _, keys in links:
            self._fasten(keys)
        motors = {self.nodes[keys["id"].number()]: keys for _, keys in connectors}
        motors = {node: keys for node, keys in motors.items() if _is_set(keys["input"])}
        self.framework.weld_rigid(triangles=False)
        for element, keys in connectors:
            if _is_set(keys["slider"]):
                self._add_slider(element, keys)
        cranks = {node: self._crank(node) for node in motors}
        self.framework.finish()
        for node, keys in motors.items():
            self._drive(node, cranks[node], keys)
        for name, keys in self.actuators:
            stroke, rate = keys["throw"].number(0), keys["cpm"].number(_DEFAULT_RATE)
            travel = (0, stroke) if rate >= 0 else (-stroke, 0)
            self.framework.drive_slot(name, stroke * rate / 30 or 1.0, travel)
        for ratio in root.iterfind("ratios/ratio"):
            self._add_mesh(ratio)

    def _keys(self, element: Element) -> DocumentValue:
        return attributes(element, self.draft.source)

    def _mechanism(self, root: Element, *tags: str) -> list[tuple[Element, DocumentValue]]:
        """The elements with these tags, but for those that are only drawn."""
        found = []
        for element in (element for element in root if element.tag in tags):
            keys = self._keys(element)
            layers = int(keys["layer"].number(0))
            if _is_set(keys["measurementelement"]) or 0 < layers <= _DRAWING_LAYERS:
                self.unused.append("drawing elements")
            else:
                found.append((element, keys))
        return found

    def _add_connector(self, keys: DocumentValue) -> None:
        number = keys["id"].number()
        if number in self.nodes:
            keys.fail("another connector has this id")
        name = unused_name(keys["name"].name(_letters(abs(int(number)))), self.framework.points)
        at = complex(keys["x"].number(0), keys["y"].number(0))
        self.nodes[number] = name
        self.framework.add_node(name, at, _is_set(keys["anchor"]))

    def _listed(self, element: Element, tag: str) -> list[str]:
        """The connectors that an element lists."""
        numbers = [self._keys(child)["id"].number() for child in element.iterfind(tag)]
        if missing := [number for number in numbers if number not in self.nodes]:
            self._keys(element).fail(f"the mechanism has no connector with the id {missing[0]:g}")
        return list(dict.fromkeys(self.nodes[number] for number in numbers))

    def _add_link(self, element: Element, keys: DocumentValue) -> None:
        nodes, number = self._listed(element, "connector"), keys["id"].number()
        name = keys["name"].name(f"link{number + 1:g}")
        if _is_set(keys["actuator"]) and len(nodes) == 2:
            start, end = (self.framework.points[node] for node in nodes)
            barrel = self.framework.add_part(name, nodes[:1])
            self.framework.add_slot(f"{barrel}_stroke", barrel, nodes[1], heading(end - start))
            self.actuators.append((f"{barrel}_stroke", keys))
        elif len(nodes) > 1 or (nodes and _is_set(keys["gear"])):  # a lone connector has a link too
            self.parts[number] = self.framework.add_part(name, nodes)
            self.centres[number] = nodes[0]

    def _fasten(self, keys: DocumentValue) -> None:
        """A gear may be fastened to a link, or to an anchor."""
        part, host = self.parts.get(keys["id"].number()), None
        if keys["fastenlink"]:
            host = self.parts.get(keys["fastenlink"].number())
        elif keys["fastenconnector"]:
            host = GROUND
        if part and host:
            self.framework.weld(part, host)

    def _add_slider(self, element: Element, keys: DocumentValue) -> None:
        node, limits = self.nodes[keys["id"].number()], self._listed(element, "slidelimit")[:2]
        if len(limits) < 2:
            keys.fail("a slider needs two limits")
        first, second = (self.framework.links_at(limit) for limit in limits)
        guides = [link for link in first if link in second]
        if not guides:
            keys.fail("the two limits of a slider must be on one link, or both be anchors")
        if keys["slideradius"].number(0):
            self.draft.cannot_move(
                f"{node} slides on an arc, and only straight guides can be moved"
            )
        start, end = (self.framework.points[limit] for limit in limits)
        self.framework.add_slot(node, guides[0], node, heading(end - start))
        self.unused.append("the ends of slides")

    def _crank(self, node: str) -> str:
        """An input turns all the links on it together."""
        moving = [link for link in self.framework.links_at(node) if link != GROUND]
        for link in moving[1:]:
            self.framework.weld(moving[0], link)
        return moving[0] if moving else GROUND

    def _drive(self, node: str, crank: str, keys: DocumentValue) -> None:
        speed = -keys["rpm"].number(_DEFAULT_RATE) * RPM or 1.0  # the program counts clockwise
        swing = keys["limitangle"].number(0)
        travel = (0, swing) if speed > 0 else (-swing, 0)
        self.framework.drive_hinge(node, crank, GROUND, speed, travel)

    def _add_mesh(self, ratio: Element) -> None:
        wheels = [self._keys(child) for child in ratio.iterfind("link")]
        numbers = [wheel["id"].number() for wheel in wheels]
        if len(wheels) != 2 or not all(number in self.centres for number in numbers):
            self._keys(ratio).fail("a ratio needs two gears")
        links = [self.framework.link(self.parts[number]) for number in numbers]
        if ratio.get("type") != "gears":
            self.draft.cannot_move(
                f"a chain joins {' and '.join(links)}, and only gears can be moved"
            )
        centres = tuple(self.centres[number] for number in numbers)
        teeth = tuple(wheel["size"].number() for wheel in wheels)
        self.draft.add(DraftJoint("mesh", links, type=GEAR, centres=centres, teeth=teeth))


def read(text: str, name: str) -> list[LinkageDraft]:
    document = _LinkageReader(name)
    document.read(parse_xml(text, name))
    document.draft.note_unused(counted(document.unused))
    document.draft.note(
        "the coordinates are kept as stored, with no unit; Linkage shows 96 of them as an inch"
    )
    return [document.draft]
