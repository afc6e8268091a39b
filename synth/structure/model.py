"""The immutable structure: links, joints and marks."""

from collections import Counter
from collections.abc import Iterable, Mapping, Sequence
from functools import cached_property, lru_cache
from typing import TYPE_CHECKING, Any, NoReturn

from synth._base import notebook
from synth._base.checks import did_you_mean
from synth._base.errors import InputError
from synth._ext.contours import contour_sizes
from synth._ext.graph import Graph
from synth._ext.planarity import blocks_and_planarity
from synth.structure import checks, convert, ids, invariants, tags
from synth.structure.classify import Classified
from synth.structure.fields import MOBILE, fields_of
from synth.structure.joint import Joint, Pair, kernel_graph
from synth.structure.names import id_of, ids_by_name, name_of
from synth.structure.pair_types import MESH, PAIR_CLASS

if TYPE_CHECKING:
    from synth._ext.invariants import Part

_KINDS_BY_LETTER = {letter: kind for kind, letter in ids.KIND_LETTERS.items()}


class Structure(Classified):
    """A chain, mechanism, drive, truss, group, scheme or gear train; which one follows from its marks and mobility.

    Links are numbered from 0. Each joint is `(a, b)`, `(a, b, type)`, more links for a compound hinge, or a `Joint`.
    A group is given with its outer pairs on the link `frame`. `inputs` are pairs of links. `embedding` gives, for each
    link, the indices of its joints in order round it; a compound hinge then lists its links in order round it.

    `roles` maps a role's name to its link, or to a list of links or of pairs `(a, b)`.

    Two structures are isomorphic when their `id`s are equal; `==` compares them link for link.

    >>> four_bar = Structure([(0, 1), (1, 2), (2, 3), (3, 0, "P")], frame=0)
    >>> four_bar.kind, four_bar.dof, four_bar.code
    ('mechanisms', 1, 'S3 V2 K1')
    """

    names: tuple[str, ...] | None = None

    def __init__(
        self,
        joints: Iterable[Joint | Sequence[int | str]],
        *,
        family: int = 3,
        frame: int | None = None,
        inputs: Iterable[Sequence[int]] = (),
        embedding: Iterable[Iterable[int]] | None = None,
        names: Iterable[str] | None = None,
        roles: Mapping[str, Any] | None = None,
    ) -> None:
        family = checks.check_family(family)
        checked, size = checks.check_joints(joints, family)
        frame = checks.check_frame(frame, size)
        marks = (
            checks.check_inputs(inputs, checked, frame),
            checks.check_embedding(embedding, checked, size, frame),
        )
        tagged = tags.check_tags(tags.role_tags(roles), checked, size) if roles else ()
        if tagged and embedding is not None:
            raise InputError("a scheme takes no roles; give them to its mechanism")
        vars(self).update(
            _parts=ids.Parts(size, checked, family, frame, *marks, tagged),
            names=checks.check_names(names, size),
        )

    @classmethod
    def from_id(cls, id: str) -> "Structure":
        """The structure that an id or a name such as "watt-1" spells, in either letter case."""
        text = str(id).strip().lower()
        if not ids.PATTERN.fullmatch(text):
            text = id_of(text) or text
        try:
            parts = ids.read(text)
            structure = cls(**_arguments(parts))
            if structure.id != text:
                raise ValueError(
                    "it is not the canonical form of any structure; check it for a slip"
                )
        except ValueError as error:
            shown = text if len(text) <= 60 else text[:57] + "..."
            hint = did_you_mean(text, ids_by_name())
            raise InputError(f"{shown!r} is not an id: {error}{hint}") from None
        return structure

    @classmethod
    def _listed(cls, id: str, known: Mapping[str, Any] | None = None) -> "Structure":
        """The structure of an id that is known to be sound, decoded only when needed. `known` holds cached facts."""
        structure = cls.__new__(cls)
        vars(structure).update(known or (), id=id, kind=_KINDS_BY_LETTER[id[0]])
        return structure

    @classmethod
    def from_networkx(cls, graph: Any, **marks: Any) -> "Structure":
        """Nodes are links, and edges pairs of their attribute `type`. Keywords are those of the constructor."""
        return cls(**convert.from_networkx(graph, marks))

    @classmethod
    def from_igraph(cls, graph: Any, **marks: Any) -> "Structure":
        """Vertices are links, and edges pairs of their attribute `type`. Keywords are those of the constructor."""
        return cls(**convert.from_igraph(graph, marks))

    def to_networkx(self) -> Any:
        """A Graph of `edges` (a MultiGraph if two links share two pairs), with the marks as graph attributes."""
        return convert.to_networkx(self._parts, self.names)

    def to_igraph(self) -> Any:
        """A Graph of `edges`, with the marks as graph attributes."""
        return convert.to_igraph(self._parts, self.names)

    def replace(self, **changes: Any) -> "Structure":
        """A copy with some of the constructor's arguments changed."""
        return Structure(**{**_arguments(self._parts), "names": self.names, **changes})

    def canonical(self) -> "Structure":
        """The same structure numbered as in its id, the frame first. Links keep their names."""
        if self.names is None:
            return Structure._listed(self.id)
        return Structure._listed(
            self.id,
            {
                "names": tuple(
                    name for _, name in sorted(zip(self._numbering, self.names, strict=True))
                )
            },
        )

    def record(self, *, every: bool = False) -> dict[str, Any]:
        """Return the fields that apply, as JSON would hold them.

        Args:
            every: Add the fields that are found only on request, such as `symmetry`.

        Returns:
            The value of each field, by name.

        Example:
            >>> Structure.from_id("watt").record(every=True)["symmetry"]
            4
        """
        values = ((name, getattr(self, name)) for name in fields_of(self.kind, every=every))
        record = {name: _plain(value) for name, value in values if value is not None}
        if roles := {name: _plain(bearers) for name, bearers in self.roles.items()}:
            record |= {"roles": roles, "plain": self.plain}
        return record

    @property
    def roles(self) -> dict[str, tuple[Any, ...]]:
        """The links or the pairs that have each role."""
        return tags.roles_of(self._parts.tags)

    @property
    def plain(self) -> str:
        """The id without the roles."""
        return self.id.partition("--")[0]

    def contains(self, part: "Structure | str") -> bool:
        """Tell whether some of its links, with some of their pairs, form another structure.

        The part's frame and inputs must match, if it has any, and so must its pair types, unless
        all its pairs are plain. The outer pairs of an Assur group may lead to any other links.

        Args:
            part: A structure, an id or a name.

        Returns:
            Whether the part is there.

        Raises:
            InputError: The part is a scheme, or this structure has more than 64 links.

        Example:
            >>> Structure.from_id("stephenson").contains("four-bar")
            True
        """
        if isinstance(part, Structure):
            return invariants.contains(
                self._parts, invariants.part_of(part._parts, part.kind, self.family)
            )
        return invariants.contains(self._parts, part_named(part, self.family))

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
        """The kernels' view, without the inputs. Kernels write their index into it, so threads never share one."""
        return kernel_graph(self.size, self.joints, self.family, self.frame)

    @cached_property
    def id(self) -> str:
        return self._spelling[0]

    @property
    def name(self) -> str | None:
        return name_of(self.id)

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
        """The number of all links. It exceeds `links` only for a group, by the link that takes the outer pairs."""
        return self._parts.size

    @cached_property
    def family(self) -> int:  # type: ignore[override]
        return self._parts.family

    @property
    def joints(self) -> tuple[Joint, ...]:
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
        return tuple(
            Counter(
                [link for links, _ in self.joints for link in links if link != self.frame]
            ).values()
        )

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

    # The modules below take a Structure, so they load late.

    @cached_property
    def contours(self) -> tuple[int, ...]:  # type: ignore[override]
        if self.embedding is None:
            return contour_sizes(self._graph)
        from synth.structure.embedding import scheme_contours

        return scheme_contours(self)

    @cached_property
    def order(self) -> tuple[int, ...] | None:  # type: ignore[override]
        if self.embedding is None:
            return None
        from synth.structure.embedding import scheme_order

        return scheme_order(self)

    @cached_property
    def assur_class(self) -> int | None:
        if self.kind not in ("drives", "groups") or self.family != 3 or self.assur is False:
            return None
        from synth.structure.assur import assur_class

        return assur_class(self)

    @cached_property
    def formula(self) -> str | None:
        if not self.assur:
            return None
        from synth.structure.assur import formula

        return formula(self)

    @cached_property
    def chain(self) -> str | None:
        return (
            self._unmarked(None)
            if self.frame is not None and self.kind != "groups" and self.size > 2
            else None
        )

    @cached_property
    def mechanism(self) -> str | None:
        return self._unmarked(self.frame) if self.kind in ("drives", "schemes") else None

    @cached_property
    def truss(self) -> str | None:
        simple = len({frozenset(edge) for edge in self.edges}) == len(self.edges)
        return self._unmarked(None) if self.kind == "groups" and simple else None

    def _unmarked(self, frame: int | None) -> str:
        parent = Structure.__new__(Structure)
        vars(parent).update(
            _parts=self._parts._replace(frame=frame, inputs=(), embedding=None, tags=()),
            _types=self._types,
        )
        return parent.id

    def __setattr__(self, name: str, value: object) -> NoReturn:
        raise AttributeError("a Structure is immutable; use replace()")

    def __eq__(self, other: object) -> bool:
        return self._parts == other._parts if isinstance(other, Structure) else NotImplemented

    def __hash__(self) -> int:
        return hash(self._parts)

    def __repr__(self) -> str:
        return f"<Structure {self.id}>"

    def _repr_svg_(self) -> str | None:
        try:
            return notebook.sketch(self)
        except InputError:
            return None  # too large to draw: the notebook shows the repr


def _arguments(parts: ids.Parts) -> dict[str, Any]:
    marks = {name: getattr(parts, name) for name in ("family", "frame", "inputs", "embedding")}
    return {"joints": parts.joints, **marks, "roles": tags.roles_of(parts.tags)}


def _plain(value: Any) -> Any:
    if not isinstance(value, tuple):
        return value
    return list(map(list, value)) if value and isinstance(value[0], tuple) else list(value)


@lru_cache(maxsize=64)
def part_named(id: str, family: int) -> "Part":
    """What the kernel looks for to find the structure of an id or name, in one of this family."""
    part = Structure.from_id(id)
    return invariants.part_of(part._parts, part.kind, family)


def as_structure(structure: "Structure | str") -> Structure:
    """A structure, or the one that an id spells."""
    return structure if isinstance(structure, Structure) else Structure.from_id(structure)
