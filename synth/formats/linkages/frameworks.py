"""From a framework of points and bars to links and joints.

Programs that treat joints as nodes have no links: a plate is a triangle of bars, and the ground is
the fixed points. Parts that cannot move against each other are welded here into one link.
"""

from collections.abc import Iterable

from synth._base.checks import excerpt
from synth.formats.linkages.draft import DraftJoint, LinkageDraft, unused_name
from synth.model.linkage import GROUND, SLOT

MAX_NODES = 1000
MAX_PARTS = 3000


class Framework:
    """Named points, and rigid parts that each hold some of them. The first part is the ground."""

    def __init__(self, draft: LinkageDraft) -> None:
        self.draft = draft
        self.points: dict[str, complex] = {}
        self._nodes: dict[str, dict[str, None]] = {GROUND: {}}  # of each part, in order
        self._parts: dict[str, dict[str, None]] = {}  # at each node
        self._rank = {GROUND: 0}
        self._welded_to: dict[str, str] = {}
        self._slots: list[tuple[str, str, str, float]] = []

    def add_node(self, node: str, at: complex, fixed: bool = False) -> None:
        if node in self.points:
            self.draft.fail(f"two joints are called {excerpt(node)}")
        if len(self.points) >= MAX_NODES:
            self.draft.fail(f"more than {MAX_NODES} joints, the limit for this format")
        self.points[node], self._parts[node] = at, {}
        if fixed:
            self.attach(GROUND, [node])

    def add_part(self, name: str, nodes: Iterable[str]) -> str:
        """Add a bar or plate, and return the name that it got."""
        if len(self._rank) > MAX_PARTS:
            self.draft.fail(f"more than {MAX_PARTS} bars, the limit for this format")
        name = unused_name(name, self._rank)
        self._rank[name], self._nodes[name] = len(self._rank), {}
        self.attach(name, nodes)
        return name

    def attach(self, part: str, nodes: Iterable[str]) -> None:
        part = self.link(part)
        for node in nodes:
            if node not in self.points:
                self.draft.fail(
                    f"{excerpt(part)} names the joint {excerpt(node)}, which is missing"
                )
            self._nodes[part][node] = self._parts[node][part] = None

    def add_slot(self, name: str, part: str, node: str, axis: float) -> None:
        """Let a node slide along a line that is fixed in a part."""
        self._slots.append((name, part, node, axis))

    def link(self, part: str) -> str:
        """The link that a part now belongs to."""
        while part in self._welded_to:
            part = self._welded_to[part]
        return part

    def links_at(self, node: str) -> list[str]:
        return sorted(self._parts[node], key=self._rank.__getitem__)

    def nodes_of(self, part: str) -> list[str]:
        return list(self._nodes[self.link(part)])

    def weld(self, first: str, second: str) -> None:
        """Make two parts one link, under the name of the earlier."""
        kept, lost = sorted((self.link(first), self.link(second)), key=self._rank.__getitem__)
        if kept != lost:
            self._welded_to[lost] = kept
            for node in self._nodes.pop(lost):
                del self._parts[node][lost]
                self.attach(kept, [node])

    def weld_rigid(self, triangles: bool = True) -> None:
        """Weld parts that share two nodes, and three that are pinned into a triangle."""
        for part in list(self._nodes):
            if part in self._nodes:
                self._grow(part, triangles)

    def _grow(self, part: str, triangles: bool) -> None:
        """Visit each node of a link once, with those that it gains, and weld on what is rigid."""
        queue, inside = self.nodes_of(part), set(self._nodes[part])
        reached: dict[str, tuple[str, str]] = {}  # an outer node, by which part and from where
        for node in queue:
            for other in list(self._parts[node]):
                for far in list(self._nodes.get(other, ())) if other != self.link(part) else ():
                    by, start = reached.setdefault(far, (other, node)) if far != node else ("", "")
                    if far != node and far in inside:
                        rigid = [other]
                    elif triangles and by and start != node:
                        rigid = [other, by]
                    else:
                        continue
                    for gained in rigid:
                        if self.link(gained) != self.link(part):
                            queue += [new for new in self.nodes_of(gained) if new not in inside]
                            inside.update(self.nodes_of(gained))
                            self.weld(part, gained)
                    break

    def finish(self) -> None:
        """Put the joints in the draft. A slot comes just before the hinge at its pin."""
        slots: dict[str, list[tuple[str, str, float]]] = {}
        for name, part, node, axis in self._slots:
            slots.setdefault(node, []).append((name, self.link(part), axis))
        for node, at in self.points.items():
            links, names = self.links_at(node), set()
            for name, guide, axis in slots.get(node, ()):
                if links and guide not in links:
                    self.draft.add(DraftJoint(name, [guide, links[0]], at, SLOT, axis))
                    names.add(name)
                else:
                    self.draft.note(f"{node} cannot slide on {guide}, so its guide was skipped")
            if node not in names:
                self.draft.add(DraftJoint(node, links, at))
            elif len(links) > 1:
                self.draft.add(DraftJoint(f"{node}_pin", links, at))

    def drive_slot(self, name: str, speed: float, travel: tuple[float, ...] = ()) -> None:
        """After `finish`: make a slot an input."""
        if name in self.draft.joints:
            self.draft.drive(self.draft.joints[name], speed=speed, travel=travel)

    def drive_hinge(
        self,
        node: str,
        part: str,
        against: str = GROUND,
        speed: float = 1.0,
        travel: tuple[float, ...] = (),
    ) -> None:
        """After `finish`: turn a part about a node."""
        link, against = self.link(part), self.link(against)
        joint = self.draft.joints.get(f"{node}_pin") or self.draft.joints.get(node)
        if joint and link != against and {link, against} <= set(joint.links):
            self.draft.drive(joint, link, against, speed, travel)
        else:
            self.draft.note(f"{part} cannot turn against {against} at {node}, so it is no input")
