"""A selection falls into disjoint cases, each with one size, family and set of pairs."""

from collections.abc import Iterable, Iterator
from dataclasses import dataclass
from itertools import product
from typing import Any

from synth._base.errors import InputError
from synth.generate.named_pairs import sets_for
from synth.generate.selection import PAIR_FIELDS, RIGID, Conditions, Selection
from synth.generate.values import spell
from synth.structure.fields import field_of
from synth.structure.ids import GENERALISED, NEIGHBOURS, ON_A_BASE

MAX_LINKS = 24
MAX_LINKS_WITH_ANY_JOINTS = 10  # of generalised chains; there are ten million of these
MAX_GENERALISED_JOINTS = 55
_SETTLED = ("links", "family", "dof", "subfamily", *PAIR_FIELDS)


@dataclass(frozen=True)
class Case:
    """The structures of a selection that have one size, family, mobility and set of pairs."""

    kind: str
    size: int  # all links; a group's count includes the link that takes its outer pairs
    family: int
    dof: int
    pairs: tuple[int, ...]  # p5, p4, p3, p2, p1
    compound: int | None  # None for gear trains, whose axes are free
    # On the other fields. The sink enforces them, and a generator may prune by them. `assur` is
    # among them only if a drive may have a wide input.
    conditions: Conditions
    late: Conditions = ()  # on fields that no kernel finds; Python judges each structure by them

    @property
    def links(self) -> int:
        return self.size - (self.kind in ON_A_BASE)

    @property
    def is_named(self) -> bool:
        """Whether its pairs are given names, such as ball and screw."""
        return self.allowed("pair_set") is not None

    def allowed(self, name: str) -> frozenset[Any] | None:
        """The values that one of the other fields may have; None for any."""
        return dict(self.conditions).get(name)

    def all_conditions(self) -> Conditions:
        """The conditions that the structures of this case meet, and no others of its kind."""
        fixed = {
            "links": self.links,
            "family": self.family,
            "dof": self.dof,
            "compound": self.compound,
        }
        fixed |= zip(PAIR_FIELDS, self.pairs, strict=True)
        if self.kind == "drives" and self.allowed("assur") is None:
            fixed["assur"] = True
        exact = [(name, frozenset([value])) for name, value in fixed.items() if value is not None]
        return tuple(sorted([*exact, *self.conditions, *self.late]))

    def max_degree(self) -> int:
        """No link of a selected structure, the frame included, has more joints than this."""
        most = sum(self.pairs)
        assortments, taus, outputs = map(self.allowed, ("assortment", "tau", "outputs"))
        moving = min(max(taus or [most]), max(map(len, assortments)) + 1 if assortments else most)
        if self.kind in ("chains", "trusses", "gear-trains", GENERALISED):
            return moving
        frame = (
            max(map(len, assortments)) + 1 if assortments and self.kind not in ON_A_BASE else most
        )
        return max(moving, min(frame, max(outputs or [most])))


def cases(selection: Selection) -> list[Case]:
    """The cases in a fixed order. Sizes that the formula rules out are skipped, unless all are."""
    sizes = selection.allowed("links")
    if sizes is None:
        if not all(selection.allowed(name) for name in PAIR_FIELDS):
            raise InputError("say how many links: --links N or --moving n")
        sizes = frozenset(range(1, MAX_LINKS + 1))
    if max(sizes) > MAX_LINKS:
        raise InputError(
            f"enumeration is limited to {MAX_LINKS} links, and {max(sizes)} were asked for"
        )
    if selection.kind in NEIGHBOURS:
        return _neighbour_cases(selection, sizes)
    found = list(_cases(selection, sizes, _values(selection, "dof")))
    if not found:
        raise InputError(_why_none(selection, sizes))
    return found


def _values(selection: Selection, name: str) -> frozenset[int]:
    return selection.allowed(name) or frozenset()


def _cases(selection: Selection, sizes: frozenset[int], dofs: frozenset[int]) -> Iterator[Case]:
    kind, geared = selection.kind, selection.kind == "gear-trains"
    settled = {*_SETTLED, *(() if geared else ["compound"])}
    if selection.allowed("assur") == frozenset([True]):
        settled.add("assur")
    left = [item for item in selection.conditions if item[0] not in settled]
    sets = selection.allowed("pair_set")
    others = tuple(item for item in left if in_kernel(item[0], kind, named=sets is not None))
    late = tuple(item for item in left if item not in others)
    families = sorted(_values(selection, "family"))
    for family, links, dof in product(families, sorted(sizes), sorted(dofs)):
        size = links + (kind == "groups")
        if geared:
            if (meshes := size - 1 - dof) > 0:
                yield Case(kind, size, family, dof, (size - 1, meshes, 0, 0, 0), None, others, late)
            continue
        for pairs in _pair_counts(selection, family, (6 - family) * (size - 1) - dof):
            subfamily = tuple(5 - place for place, count in enumerate(pairs) if count)
            if subfamily not in (selection.allowed("subfamily") or [subfamily]):
                continue
            own = others
            if sets is not None:  # if none fits, the case is kept, and has no structures
                own = tuple((dict(others) | {"pair_set": sets_for(sets, pairs) or sets}).items())
            if _is_lone_slider(kind, size, pairs) or _closes(kind, size, sum(pairs)):
                for compound in _compounds(selection, size, pairs):
                    yield Case(kind, size, family, dof, pairs, compound, own, late)


def in_kernel(name: str, kind: str, *, named: bool) -> bool:
    """Whether the kernel finds a field. The symmetry that it finds takes no account of names."""
    return field_of(name).in_kernel(kind) and not (named and name == "symmetry")


def _is_lone_slider(kind: str, size: int, pairs: tuple[int, ...]) -> bool:
    return (size, pairs) == (2, (1, 0, 0, 0, 0)) and kind in ("mechanisms", "drives", "schemes")


def _compounds(selection: Selection, size: int, pairs: tuple[int, ...]) -> Iterable[int]:
    """The values of `compound` to try. One too large stands for all such, and has no structures."""
    # Links have 2p − compound joints in all, and two each at least.
    most = max(0, min(2 * (sum(pairs) - size), pairs[0] - 1))
    wanted = selection.allowed("compound")
    return range(most + 1) if wanted is None else sorted({min(c, most + 1) for c in wanted})


def _neighbour_cases(selection: Selection, sizes: frozenset[int]) -> list[Case]:
    """A generalised chain may have any number of joints. An Assur graph's hinges are left free."""
    kind, bars = selection.kind, selection.kind != GENERALISED
    dofs, joints = selection.allowed("dof"), selection.allowed("p5")
    if not (bars or dofs or joints) and max(sizes) > MAX_LINKS_WITH_ANY_JOINTS:
        raise InputError(
            f"{kind} with any number of joints are limited to {MAX_LINKS_WITH_ANY_JOINTS} links; "
            "give --p5 or --dof"
        )
    left = [item for item in selection.conditions if item[0] not in _SETTLED]
    others = tuple(item for item in left if field_of(item[0]).in_kernel(kind))
    late = tuple(item for item in left if item not in others)
    found = []
    for links in sorted(sizes):
        size = links + bars
        for pairs in [3 * links // 2] if bars else range(links, links * (links - 1) // 2 + 1):
            dof = 3 * (size - 1) - 2 * pairs
            if size < 3 or dof not in (dofs or [dof]) or pairs not in (joints or [pairs]):
                continue
            if pairs > MAX_GENERALISED_JOINTS:
                raise InputError(f"{kind} are limited to {MAX_GENERALISED_JOINTS} joints")
            compound = None if bars else 0
            found.append(Case(kind, size, 3, dof, (pairs, 0, 0, 0, 0), compound, others, late))
    if not found:
        reason = (
            "they have an even number of bars, and 3 pairs for every 2"
            if bars
            else "N ≥ 3 links have from N to N(N − 1)/2 joints, and W = 3(N − 1) − 2p5"
        )
        raise InputError(f"there are no {selection}: {reason}")
    return found


def _closes(kind: str, size: int, pairs: int) -> bool:
    return size >= (2 if kind == "groups" else 3) and pairs >= size


def _pair_counts(
    selection: Selection, family: int, constraints: int, pair_class: int = 5
) -> Iterator[tuple[int, ...]]:
    """Each way in which pairs of this class and the lower ones remove so many freedoms."""
    if pair_class == family:
        if constraints == 0:
            yield (0,) * family
        return
    weight, allowed = pair_class - family, selection.allowed(f"p{pair_class}")
    for count in range(constraints // weight, -1, -1):
        if allowed is None or count in allowed:
            left = constraints - weight * count
            for rest in _pair_counts(selection, family, left, pair_class - 1):
                yield (count, *rest)
        if weight == 1:
            return  # the last class must take all that is left


def _why_none(selection: Selection, sizes: frozenset[int]) -> str:
    """The message for a selection that has no case, with the nearest that have one."""
    kind, dofs = selection.kind, _values(selection, "dof")
    family = min(_values(selection, "family"))
    moving = "moving" in dict(selection.selectors)
    shift = moving and kind != "groups"
    classes = [k for k in range(5, family, -1) if selection.allowed(f"p{k}") != frozenset([0])]
    terms = "".join(f" − {k - family if k - family > 1 else ''}p{k}" for k in classes)
    formula = f"W = {6 - family}{'n' if moving or kind == 'groups' else '(N − 1)'}{terms}"
    removed = ((6 - family) * (size - (kind != "groups")) - dof for size in sizes for dof in dofs)
    if kind == "gear-trains":
        reason = "a train has N − 1 − W meshes, and needs one at least"
    elif any(any(_pair_counts(selection, family, constraints)) for constraints in removed):
        reason = f"the pairs that {formula} allows make no closed chain of the kind asked for"
    elif any(name in PAIR_FIELDS for name, _ in selection.selectors):
        reason = f"the numbers of pairs given do not satisfy {formula}"
    else:
        reason = f"{formula} has no solution in whole numbers"

    def nearest(wanted: frozenset[int], candidates: range, of_dof: bool) -> list[int]:
        def possible(value: int) -> bool:
            one = frozenset([value])
            return any(_cases(selection, sizes if of_dof else one, one if of_dof else dofs))

        below = filter(possible, (value for value in reversed(candidates) if value < min(wanted)))
        above = filter(possible, (value for value in candidates if value > min(wanted)))
        return [value for value in (next(below, None), next(above, None)) if value is not None]

    near_sizes = nearest(sizes, range(1, MAX_LINKS + 1), False)
    options = [f"--{'moving' if moving else 'links'} {size - shift}" for size in near_sizes]
    if kind not in RIGID:
        options += [f"--dof {dof}" for dof in nearest(dofs, range(1, 6 * MAX_LINKS), True)]
    asked = f"{spell(size - shift for size in sizes)} {'moving ' if moving else ''}links"
    mobility = "" if kind in RIGID else f" and {spell(dofs)} DOF"
    hint = f" The nearest possible: {', '.join(options)}." if options else ""
    return f"no {kind} have {asked}{mobility} in family {family}: {reason}.{hint}"
