"""What is found out about one structure beyond its fields.

Each finding is worked out only if it is asked for.
"""

from collections import Counter
from collections.abc import Iterable
from functools import cached_property
from itertools import combinations
from typing import Any

from synth._base.errors import InputError
from synth.identification.symmetry import Drive, Symmetry
from synth.structure import assur, epicyclic, rank, sparsity
from synth.structure.link_names import Name, link_names, listing, plain_names
from synth.structure.model import Structure
from synth.structure.pair_types import MESH

SEARCH_STEPS = 500
"""Where drives must be searched for, their number can grow exponentially with the mobility."""


class Findings:
    """The public attributes are keys of a record; docs/formats.md describes them. Links go by the
    user's names.
    """

    def __init__(self, structure: Structure, any_input: bool) -> None:
        self._structure, self._any_input = structure, any_input
        self.names = list(plain_names(structure))

    def _named(self, links: Iterable[int]) -> list[Name]:
        return [self.names[link] for link in links]

    def _listed(self, links: Iterable[int]) -> str:
        names = link_names(self._structure)
        return listing([names[link] for link in links])

    @property
    def frame_name(self) -> Name | None:
        return None if self._structure.frame is None else self.names[self._structure.frame]

    @property
    def input_names(self) -> list[list[Name]] | None:
        return [self._named(pair) for pair in self._structure.inputs] or None

    @cached_property
    def _meshes(self) -> tuple[epicyclic.Mesh, ...]:
        """Empty unless it is built as an epicyclic train; any other mesh counts as a plain pair of
        class 4.
        """
        if self._structure.family != rank.PLANAR_FAMILY or all(
            kind != MESH for _, kind in self._structure.joints
        ):
            return ()
        try:
            return epicyclic.meshes(self._structure)
        except InputError:
            return ()

    @property
    def meshes(self) -> list[dict[str, Any]] | None:
        return [
            {"links": self._named(mesh[:2]), "carrier": self.names[mesh.carrier]}
            for mesh in self._meshes
        ] or None

    @cached_property
    def _rigid(self) -> tuple[int, ...] | None:
        return (
            epicyclic.locked_part(self._structure)
            if self._meshes
            else sparsity.rigid_part(self._structure)
        )

    @property
    def degenerate(self) -> bool:
        return self._rigid is not None

    @property
    def rigid_part(self) -> list[Name] | None:
        return None if self._rigid is None else self._named(sorted(self._rigid))

    @cached_property
    def mobility(self) -> int:
        return (
            epicyclic.mobility(self._structure) if self._meshes else rank.mobility(self._structure)
        )

    @property
    def redundant(self) -> int:
        return self.mobility - self._structure.dof

    @cached_property
    def _open(self) -> list[int]:
        uses = Counter([link for links, _ in self._structure.joints for link in links])
        return sorted(link for link, count in uses.items() if count == 1)

    @property
    def open_links(self) -> list[Name]:
        return self._named(self._open)

    @cached_property
    def _symmetry(self) -> Symmetry:
        return Symmetry(self._structure)

    @property
    def frames(self) -> list[list[Name]]:
        return [self._named(links) for links in self._symmetry.frames]

    @cached_property
    def _drives(self) -> tuple[list[Drive], bool]:
        structure = self._structure
        if structure.dof < 1 or self.redundant:
            return [], False
        if structure._has_geometry and rank.is_special(structure):
            steps = int(SEARCH_STEPS * min(1, 20 / structure.size) ** 2)
            return self._symmetry.named_drives(steps, self._any_input)
        if structure.dof == 1 and not (self._any_input or self._meshes):
            return list(
                self._symmetry.single_drives(
                    rank.locked_parts(structure) if self.degenerate else ()
                )
            ), False
        # A step costs more than in proportion to the links, so very large chains get fewer.
        steps = int(SEARCH_STEPS * min(1, 200 / structure.size) ** 2)
        return self._symmetry.search_drives(steps, self._any_input)

    @property
    def drives(self) -> list[dict[str, Any]]:
        names = self.names
        return [
            {"frame": names[frame], "inputs": [[names[a], names[b]] for a, b in inputs]}
            for frame, inputs in self._drives[0]
        ]

    @property
    def more_drives(self) -> bool:
        return self._drives[1]

    @cached_property
    def _groups(self) -> tuple[assur.AssurGroup, ...] | InputError | None:
        if self._structure.kind not in ("drives", "groups"):
            return None
        try:
            return assur.decompose(self._structure)
        except InputError as error:
            return error

    @property
    def groups(self) -> list[dict[str, Any]] | None:
        if not isinstance(self._groups, tuple):
            return None
        return [
            {
                "links": self._named(group.links),
                "assur_class": group.assur_class,
                "outputs": group.outputs,
            }
            | ({"base": self._named(group.base)} if group.base else {})
            for group in self._groups
        ]

    @property
    def fault(self) -> str | None:
        """Why it is not among the structures of its kind that are counted and catalogued."""
        structure = self._structure
        if structure.kind == "gear-trains" or self._meshes:
            return epicyclic.fault(structure) or (None if structure.dof > 0 else "it cannot move")
        reasons = [self._shape_fault(), self._mobility_fault()]
        if isinstance(self._groups, InputError):
            reasons.append(self._groups_fault(self._groups))
        return "; ".join(filter(None, reasons)) or None

    def _groups_fault(self, error: InputError) -> str:
        """The error's mobility is the formula's, which redundant constraints make wrong."""
        structure = self._structure
        idle = structure.idle
        enough = idle and len(structure.inputs) + idle == structure.dof
        if enough and rank.mobility(structure, structure.inputs) == idle:
            return ""  # an idle freedom needs no input
        if not (self.redundant and structure.inputs):
            return str(error)
        left = rank.mobility(structure, structure.inputs)
        motion = f"leave {left} freedom{'s' * (left > 1)}" if left else "determine the motion"
        return (
            f"the inputs {motion}; only a structure without redundant constraints has Assur groups"
        )

    def _shape_fault(self) -> str | None:
        structure = self._structure
        on_its_frame = structure.size == 2 and structure.frame is not None and structure.p5 == 1
        if self._open and not on_its_frame:
            many = len(self._open) > 1
            return (
                f"an open chain: link{'s' * many} {self._listed(self._open)} "
                f"{'have' if many else 'has'} one pair"
            )
        pairs = [pair for links, _ in structure.joints for pair in combinations(sorted(links), 2)]
        if structure.kind == "groups":
            pairs = [pair for pair in pairs if structure.frame not in pair]
        if len(set(pairs)) < len(pairs):
            return (
                f"links {self._listed(Counter(pairs).most_common(1)[0][0])} share more than "
                "one pair"
            )
        return None

    def _mobility_fault(self) -> str | None:
        structure, rigid = self._structure, self._rigid
        if rigid is not None and len(rigid) < structure.size:
            return f"links {self._listed(sorted(rigid))} form a rigid part"
        if self.redundant:
            count = f"{self.redundant} redundant constraint{'s' * (self.redundant > 1)}"
            return (
                f"it has {count}: its mobility is {self.mobility}, "
                f"not {structure.dof} as by the formula"
            )
        if rank.is_special(structure) and not rank.sliders_fit(structure):
            return f"its {'pairs' if structure.pairs else 'sliders'} lock some links together"
        return None
