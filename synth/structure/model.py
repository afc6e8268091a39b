"""The immutable structure: links, joints and marks."""

from collections.abc import Iterable, Mapping, Sequence
from functools import cached_property, lru_cache
from typing import TYPE_CHECKING, Any, NoReturn

from synth._base import providers
from synth._base.checks import did_you_mean
from synth._base.errors import InputError
from synth._ext.contours import contour_sizes
from synth.structure import checks, convert, ids, invariants, pair_names, tags
from synth.structure.fields import FIELDS, NAMED_FIELDS, fields_of
from synth.structure.joint import Joint
from synth.structure.names import id_of, ids_by_name
from synth.structure.pair_types import HINGE
from synth.structure.properties import Properties

if TYPE_CHECKING:
    from synth._ext.invariants import Part

_KINDS_BY_LETTER = {letter: kind for kind, letter in ids.KIND_LETTERS.items()}


class Structure(Properties):
    """A chain, mechanism, drive, truss, group, scheme or gear train. It never changes.

    Its kind follows from its marks and its mobility. Every field is an attribute, such as `tau`,
    `contours` or `symmetry`, and is None where it does not apply. Two structures are isomorphic
    when their `id`s are equal; `==` compares them link for link.

    Args:
        joints: Each is `(a, b)`, `(a, b, type)`, more links for a compound hinge, or a `Joint`.
            Links are numbered from 0, and the type is "R" unless given. In families 0 to 2 it may
            also name a pair in space: "H", "C", "U", "S", "E", "B", "L" or "F".
        family: The constraints common to all links, from 0 (spatial) to 4; 3 is planar.
        frame: The fixed link. A group is given with its outer pairs on this link.
        inputs: The driven pairs, each as its two links.
        embedding: For a scheme: for each link, the indices of its joints in order round it. A
            compound hinge then lists its links in order round it.
        names: A name for each link. They are no part of the id.
        roles: Maps the name of a role to its link, or to a list of links or of pairs `(a, b)`.
        kind: "generalised-chains" or "assur-graphs", the two kinds that no mark tells.

    Raises:
        InputError: The joints are not connected, or a mark or type does not fit them.

    Example:
        >>> slider_crank = Structure([(0, 1), (1, 2), (2, 3), (3, 0, "P")], frame=0)
        >>> slider_crank.kind, slider_crank.dof, slider_crank.code
        ('mechanisms', 1, 'S3 V2 K1')

    References:
        Dvornikov and Baklushin (2013), for the classification.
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
        kind: str | None = None,
    ) -> None:
        family = checks.check_family(family)
        checked, size = checks.check_joints(joints, family)
        named: list[tags.Tag] = []
        if family in pair_names.SPATIAL_FAMILIES:
            checked, named = pair_names.split(checked)
        frame = checks.check_frame(frame, size)
        marks = (
            checks.check_inputs(inputs, checked, frame),
            checks.check_embedding(embedding, checked, size, frame),
        )
        named += tags.role_tags(roles) if roles else ()
        tagged = tags.check_tags(named, checked, size) if named else ()
        if tagged and embedding is not None:
            raise InputError("a scheme takes no roles or named pairs; give them to its mechanism")
        vars(self).update(
            _parts=ids.Parts(size, checked, family, frame, *marks, tagged),
            names=checks.check_names(names, size),
        )
        if kind is not None:
            vars(self)["kind"] = checks.check_neighbour(kind, self._parts)

    @classmethod
    def from_id(cls, id: str) -> "Structure":
        """Return the structure that an id spells. No catalogue is needed.

        Args:
            id: An id, or a name such as "watt-1", in either letter case.

        Returns:
            The structure, with its links numbered as in the id.

        Raises:
            InputError: The text is no id and no name.

        Example:
            >>> Structure.from_id("m3n6-mkjc").name
            'watt-1'
        """
        text = str(id).strip().lower()
        if not ids.PATTERN.fullmatch(text):
            text = id_of(text) or text
        try:
            parts = ids.read(text)
            structure = cls(**_arguments(parts, _KINDS_BY_LETTER[text[0]]))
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
        """The structure of an id that is known to be sound, decoded only when needed.

        `known` holds attributes that need not be worked out.
        """
        structure = cls.__new__(cls)
        vars(structure).update(known or (), id=id, kind=_KINDS_BY_LETTER[id[0]])
        return structure

    @classmethod
    def from_networkx(cls, graph: Any, **marks: Any) -> "Structure":
        """Make a structure of a networkx graph.

        Args:
            graph: Its nodes are links. Its edges are pairs, whose attribute `type` is "R" unless
                given. The attributes that `to_networkx` writes are read back.
            **marks: Keywords of the constructor. `frame` and `inputs` name the graph's own nodes.

        Returns:
            The structure. Nodes that are not the numbers from 0 become the names of its links.

        Raises:
            InputError: The graph is not connected, or a mark does not fit it.

        Example:
            >>> import networkx
            >>> Structure.from_networkx(networkx.cycle_graph(4), frame=0).kind
            'mechanisms'
        """
        return cls(**convert.from_networkx(graph, marks))

    @classmethod
    def from_igraph(cls, graph: Any, **marks: Any) -> "Structure":
        """Make a structure of an igraph graph.

        Args:
            graph: Its vertices are links. Its edges are pairs, whose attribute `type` is "R"
                unless given. The attributes that `to_igraph` writes are read back.
            **marks: Keywords of the constructor.

        Returns:
            The structure. The vertices' attribute `name` names its links.

        Raises:
            InputError: The graph is not connected, or a mark does not fit it.

        Example:
            >>> import igraph
            >>> Structure.from_igraph(igraph.Graph.Ring(4)).name
            'four-bar'
        """
        return cls(**convert.from_igraph(graph, marks))

    def to_networkx(self) -> Any:
        """Return it as a networkx graph.

        Returns:
            A Graph of `edges`, or a MultiGraph if two links share two pairs. Edges have the
            attribute `type`, and the marks are attributes of the graph.

        Example:
            >>> Structure.from_id("watt").to_networkx().number_of_edges()
            7
        """
        return convert.to_networkx(self._parts, self.names)

    def to_igraph(self) -> Any:
        """Return it as an igraph graph.

        Returns:
            A Graph of `edges`. Edges have the attribute `type`, and the marks are attributes of
            the graph.

        Example:
            >>> Structure.from_id("watt").to_igraph().girth()
            4
        """
        return convert.to_igraph(self._parts, self.names)

    def replace(self, **changes: Any) -> "Structure":
        """Return a copy with some of the constructor's arguments changed.

        Args:
            **changes: Keywords of the constructor, such as `frame` or `inputs`.

        Returns:
            The new structure.

        Raises:
            InputError: The changed arguments do not fit together.

        Example:
            >>> Structure.from_id("watt").replace(frame=0).kind
            'mechanisms'
        """
        kind = "" if changes.keys() & {"frame", "inputs", "embedding"} else self.kind
        arguments = {**_arguments(self.named._parts, kind), "names": self.names, **changes}
        if self._named is None:
            return Structure(**arguments)
        return Structure.by_class(**arguments)

    @classmethod
    def by_class(cls, joints: Iterable[Any], **marks: Any) -> "Structure":
        """Make a structure whose `id` counts only the classes of its pairs, as those of files do.

        It still knows their names, in `pairs`, `typed_id` and `idle`, and `named` is the structure
        whose id spells them. Where names have no place, as in the plane, they are dropped.

        Args:
            joints: As for the constructor.
            **marks: The other keywords of the constructor.

        Returns:
            The structure.

        Raises:
            InputError: As from the constructor.

        Example:
            >>> rssr = [(0, 1), (1, 2, "S"), (2, 3, "S"), (3, 0)]
            >>> loop = Structure.by_class(rssr, family=0)
            >>> loop.id, loop.typed_id
            ('c0n4-mk-kk', 'c0n4-mk-kk--p-s-0t1-0t2')
        """
        family = checks.check_family(marks.get("family", 3))
        given, _ = checks.check_joints(joints, pair_names.GENERAL_SPACE)
        structure = cls(pair_names.by_class(given), **marks)
        names = sum(kind in pair_names.TAGGED for _, kind in given)
        spatial = family in pair_names.SPATIAL_FAMILIES and structure.embedding is None
        if spatial and 0 < names <= tags.MAX_BEARERS:
            vars(structure)["_named"] = cls(given, **marks)
        return structure

    def canonical(self) -> "Structure":
        """Return the same structure with its links numbered as in its id.

        Returns:
            The renumbered structure. A frame is link 0, and links keep their names.

        Example:
            >>> Structure([(0, 1), (1, 2), (2, 3), (3, 0)], frame=2).canonical().frame
            0
        """
        if self._named is not None:
            named = self._named.canonical()
            return Structure._listed(self.id, {"names": named.names, "_named": named})
        if self.names is None:
            return Structure._listed(self.id)
        numbered = sorted(zip(self._numbering, self.names, strict=True))
        return Structure._listed(self.id, {"names": tuple(name for _, name in numbered)})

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
        names = fields_of(self.kind, every=every)
        if self.pairs is not None and set(self.pairs) != {HINGE}:
            names += NAMED_FIELDS
        values = ((name, getattr(self, name)) for name in names)
        record = {name: _plain(value) for name, value in values if value is not None}
        if roles := {name: _plain(bearers) for name, bearers in self.roles.items()}:
            record |= {"roles": roles, "plain": self.plain}
        return record

    def contains(self, part: "Structure | str") -> bool:
        """Tell whether some of its links, with some of their pairs, form another structure.

        The part's frame and inputs must match, if it has any, and so must its pair types, unless
        all its pairs are plain. The outer pairs of an Assur group may lead to any other links.

        Args:
            part: A structure, an id or a name.

        Returns:
            Whether the part is there.

        Raises:
            InputError: The part is a scheme or has roles, or either has more than 64 links.

        Example:
            >>> Structure.from_id("stephenson").contains("four-bar")
            True
        """
        if isinstance(part, Structure):
            sought = invariants.part_of(part._parts, part.kind, self.family)
        else:
            sought = part_named(str(part), self.family)
        return invariants.contains(self._parts, sought)

    # Few commands need the modules below, so they load late.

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

    @property
    def ordinary(self) -> str | None:
        return self.replace(kind=None).id if self.kind in ids.NEIGHBOURS else None

    def __setattr__(self, name: str, value: object) -> NoReturn:
        raise AttributeError("a Structure is immutable; use replace()")

    def __eq__(self, other: object) -> bool:
        if not isinstance(other, Structure):
            return NotImplemented
        return self._parts == other._parts and self.kind == other.kind

    def __hash__(self) -> int:
        return hash(self._parts)

    def __repr__(self) -> str:
        return f"<Structure {self.id}>"

    def _repr_svg_(self) -> str | None:
        try:
            return str(providers.provider("sketch")(self))
        except InputError:
            return None  # too large to draw: the notebook shows the repr


# The declaration of a field is also the documentation of its property.
for _field in FIELDS.values():
    getattr(Structure, _field.name).__doc__ = f"{_field.meaning}."


def _arguments(parts: ids.Parts, kind: str) -> dict[str, Any]:
    marks = {name: getattr(parts, name) for name in ("family", "frame", "inputs", "embedding")}
    marks["kind"] = kind if kind in ids.NEIGHBOURS else None
    joints = pair_names.joined(parts.joints, parts.tags)
    return {"joints": joints, **marks, "roles": tags.roles_of(parts.tags)}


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
