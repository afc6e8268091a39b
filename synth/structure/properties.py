"""The fields of a structure, each worked out from its parts when it is first read."""

from collections import Counter
from collections.abc import Collection, Mapping
from functools import cached_property
from typing import Any, Self

from synth._ext.graph import Graph
from synth._ext.planarity import blocks_and_planarity
from synth.structure import ids, invariants, pair_names, tags
from synth.structure.classify import Classified
from synth.structure.fields import MOBILE
from synth.structure.joint import Joint, Pair, kernel_graph
from synth.structure.names import name_of
from synth.structure.pair_types import MESH, PAIR_CLASS


class Properties(Classified):
    """The base of Structure. An instance is given its `_parts` or its `id`, and finds the other."""

    _named: Self | None = None  # of one that `by_class` made, the one with the names in its id

    @cached_property
    def _parts(self) -> ids.Parts:
        return ids.read(self.id)

    @cached_property
    def _spelling(self) -> tuple[str, tuple[int, ...]]:
        return ids.spell(self.kind, self._parts)

    @property
    def _numbering(self) -> tuple[int, ...]:
        """The number of each link in the id."""
        return self._spelling[1]

    @property
    def _graph(self) -> Graph:
        """The kernels' view, without the inputs. They write to it, so each use gets a new one."""
        return kernel_graph(self.size, self.joints, self.family, self.frame)

    @cached_property
    def id(self) -> str:
        return self._spelling[0]

    @property
    def name(self) -> str | None:
        return name_of(self.id.partition("--" + tags.ROLES)[0])

    @property
    def roles(self) -> dict[str, tuple[Any, ...]]:
        """The links or the pairs that have each role."""
        return tags.roles_of(self._parts.tags)

    @property
    def plain(self) -> str:
        """The id without the roles and the names of the pairs."""
        return self.id.partition("--")[0]

    @property
    def named(self) -> Self:
        """The same structure, with the names of its pairs as part of its id."""
        return self if self._named is None else self._named

    @cached_property
    def named_joints(self) -> tuple[Joint, ...]:
        """The joints, each with its letter as its type, such as "S", if it has one."""
        return pair_names.joined(self.joints, self.named._parts.tags)

    @property
    def _letters(self) -> Collection[str]:
        if self.family not in pair_names.SPATIAL_FAMILIES:
            return ()
        letters = {kind for _, kind in self.named_joints}
        return letters if letters & pair_names.TAGGED else super()._letters

    @property
    def _shapes(self) -> list[int]:
        """The shape of each edge of `_graph`; none if the pairs are known by their classes."""
        return pair_names.shapes(self.named_joints, self.family) if self._has_geometry else []

    @property
    def pairs(self) -> tuple[str, ...] | None:
        if not self._letters:
            return None
        return tuple([kind for links, kind in self.named_joints for _ in links[1:]])

    @property
    def typed_id(self) -> str | None:
        return self.named.id.partition("--" + tags.ROLES)[0] if self._letters else None

    @cached_property
    def _idle_by_link(self) -> list[int]:
        """The lone pair's motion is what it is for, so that is not idle."""
        if self.size == 2 or not self._has_geometry:
            return [0] * self.size
        from synth._ext.motions import idle_freedoms

        found = idle_freedoms(self._graph, 6 - self.family, self._shapes)
        return [idle * (link != self.frame) for link, idle in enumerate(found)]

    @property
    def idle(self) -> int | None:
        return sum(self._idle_by_link) if self._has_geometry else None

    @cached_property
    def kind(self) -> str:  # type: ignore[override]
        if self.embedding is not None:
            return "schemes"
        if self.inputs:
            return "drives"
        if self.frame is not None:
            return "groups" if self.dof == 0 else "mechanisms"
        if MESH in self._types:
            return "gear-trains"
        return "trusses" if self.dof == 0 else "chains"

    @cached_property
    def size(self) -> int:  # type: ignore[override]
        """The number of all links. For a group it exceeds `links` by one, the base."""
        return self._parts.size

    @cached_property
    def family(self) -> int:  # type: ignore[override]
        return self._parts.family

    @property
    def joints(self) -> tuple[Joint, ...]:
        """Each pair and compound hinge, with its links and its type."""
        return self._parts.joints

    @property
    def frame(self) -> int | None:
        return self._parts.frame

    @property
    def inputs(self) -> tuple[Pair, ...]:
        return self._parts.inputs

    @property
    def embedding(self) -> tuple[tuple[int, ...], ...] | None:
        return self._parts.embedding

    @property
    def edges(self) -> tuple[Pair, ...]:
        return tuple([(links[0], link) for links, _ in self.joints for link in links[1:]])

    @property
    def pair_types(self) -> tuple[str, ...]:
        return tuple([kind for links, kind in self.joints for _ in links[1:]])

    @property
    def hinges(self) -> tuple[tuple[int, ...], ...] | None:
        return tuple([links for links, _ in self.joints if len(links) > 2]) or None

    @cached_property
    def _types(self) -> Mapping[str, int]:  # type: ignore[override]
        return Counter(self.pair_types)

    @cached_property
    def _degrees(self) -> tuple[int, ...]:  # type: ignore[override]
        ends = [link for links, _ in self.joints for link in links if link != self.frame]
        return tuple(Counter(ends).values())

    @cached_property
    def outputs(self) -> int | None:  # type: ignore[override]
        return None if self.frame is None else sum(self.frame in links for links, _ in self.joints)

    @cached_property
    def compound(self) -> int:
        return sum(len(links) - 2 for links, _ in self.joints)

    @cached_property
    def grounded(self) -> bool | None:
        return all(self.frame in pair for pair in self.inputs) if self.inputs else None

    @cached_property
    def planar(self) -> bool:
        return blocks_and_planarity(self._graph)[1]

    @cached_property
    def fractionated(self) -> bool:  # type: ignore[override]
        return blocks_and_planarity(self._graph)[0] > 1

    @cached_property
    def assur(self) -> bool | None:
        if not self.inputs:
            return None
        wide = [set(links) for links, kind in self.joints if PAIR_CLASS[kind] < 5]
        return not any(set(pair) in wide for pair in self.inputs)

    @cached_property
    def subtype(self) -> int | None:  # type: ignore[override]
        return None if self.frame is None else invariants.subtype(self._graph)

    @cached_property
    def symmetry(self) -> int:
        return invariants.symmetry(self._parts)

    @cached_property
    def skeleton(self) -> str | None:
        return invariants.skeleton(self._graph)

    @cached_property
    def variety(self) -> int | None:  # type: ignore[override]
        return invariants.variety(self._graph, self.family) if self.kind in MOBILE else None

    @cached_property
    def connectivity(self) -> tuple[tuple[int, ...], ...] | None:
        """For each two links, the least mobility of a set that holds both; None past 100 links."""
        return invariants.connectivity(self._parts)

    @cached_property
    def polynomial(self) -> tuple[int, ...] | None:
        """The coefficients of det(xI − A) for the links' adjacency matrix A, the highest first.

        Isomorphic structures share it, but so do some others. It is None past 100 links.
        """
        return invariants.polynomial(self._parts)

    @cached_property
    def chain(self) -> str | None:
        closed = self.frame is not None and self.size > 2
        return self._unmarked(None) if closed and self.kind not in ids.ON_A_BASE else None

    @cached_property
    def mechanism(self) -> str | None:
        return self._unmarked(self.frame) if self.kind in ("drives", "schemes") else None

    @cached_property
    def truss(self) -> str | None:
        simple = len({frozenset(edge) for edge in self.edges}) == len(self.edges)
        return self._unmarked(None) if self.kind == "groups" and simple else None

    def _unmarked(self, frame: int | None) -> str:
        """The id of the same links and joints with this frame and no other mark."""
        parent = Properties()
        names = tuple(tag for tag in self._parts.tags if tag.layer == tags.PAIR_NAMES)
        vars(parent).update(
            _parts=self._parts._replace(frame=frame, inputs=(), embedding=None, tags=names),
            _types=self._types,
        )
        return parent.id
