"""Roles for links and pairs, assigned under a user's rules and listed once up to the structure's symmetry."""

from array import array
from collections.abc import Callable, Iterable, Iterator, Mapping, Sequence
from itertools import combinations
from typing import Any, NamedTuple

from synth._base.checks import whole
from synth._base.errors import InputError
from synth._ext.canon import label
from synth._ext.graph import Graph
from synth.structure.joint import Joint, kernel_edges
from synth.structure.model import Structure, as_structure
from synth.structure.pair_types import PAIR_TYPES

Bearer = int | Joint  # a link, or a pair
Wanted = str | Iterable[str] | Mapping[str, int]
MAX_BEARERS = 500  # of all roles together; each becomes a node for the labeller


class _Later(BaseException):
    """A rule asked for a role that is not placed yet. It is no Exception, so a rule's own `except` lets it pass."""


class Roles(Mapping[str, Any]):
    """One assignment. It maps a role to its link's number or its pair's `Joint`; to a tuple if the role has several.

    If the structure has a frame of its own, that is the role "frame".
    """

    def __init__(
        self, structure: Structure, names: Sequence[str], placed: Sequence[tuple[Bearer, ...]]
    ) -> None:
        self.structure = structure
        self._names, self._placed = names, placed

    def __getitem__(self, role: str) -> Any:
        bearers = self._bearers(role)
        return bearers[0] if len(bearers) == 1 else bearers

    def __iter__(self) -> Iterator[str]:
        return iter(self._names)

    def __len__(self) -> int:
        return len(self._names)

    def __repr__(self) -> str:
        placed = self._names[: len(self._placed)]
        return f"<Roles {', '.join(f'{role}={self._written(role)}' for role in placed)}>"

    def links(self, role: str) -> set[int]:
        """The links that have the role, or that are in the pairs that have it."""
        return {link for bearer in self._bearers(role) for link in _links(bearer)}

    def degree(self, role: str) -> int:
        """The number of joints on the role's link; on the most complex one if there are several."""
        return max(
            (sum(link in on for on, _ in self.structure.joints) for link in self.links(role)),
            default=0,
        )

    def distance(self, role: str, other: str) -> int:
        """The fewest joints to cross between two roles: 1 for links that share a joint, 0 for a pair on a link."""
        reached, goal, steps = self.links(role), self.links(other), 0
        if not (reached and goal):
            raise InputError(
                f"{role!r} and {other!r} have no distance, because one of them is given to nothing"
            )
        while reached.isdisjoint(goal):
            reached = {
                link for on, _ in self.structure.joints if not reached.isdisjoint(on) for link in on
            }
            steps += 1
        return steps

    def marked(self) -> Structure:
        """The structure with the roles "frame" and "input" as its marks. An input link is driven from the frame."""
        frame = self["frame"]
        given = self._bearers("input") if "input" in self._names else ()
        inputs = [
            bearer.links if isinstance(bearer, Joint) else (frame, bearer) for bearer in given
        ]
        return self.structure.replace(frame=frame, inputs=inputs or self.structure.inputs)

    def _bearers(self, role: str) -> tuple[Bearer, ...]:
        if role not in self._names:
            raise KeyError(f"there is no role {role!r}; the roles are {', '.join(self._names)}")
        if (place := self._names.index(role)) >= len(self._placed):
            raise _Later
        return self._placed[place]

    def _written(self, role: str) -> str:
        names = self.structure.names or range(self.structure.size)
        return "+".join(
            "-".join(str(names[link]) for link in _links(bearer)) for bearer in self._bearers(role)
        )


Rule = Callable[[Roles], object]


class _Role(NamedTuple):
    name: str
    places: range  # its candidates, among all links and pairs
    needed: int


def assign_roles(
    structure: Structure | str,
    *,
    links: Wanted = (),
    pairs: Wanted = (),
    rules: Rule | Iterable[Rule] = (),
    shared: bool = False,
) -> Iterator[Roles]:
    """Each way to give roles to links and pairs so that all `rules` hold, once up to the structure's symmetry.

    `links` and `pairs` name the roles; a mapping also says how many links or pairs take each, in no order. Any two
    links on a compound hinge make a pair. No link or pair takes two roles, unless `shared`. A rule is a function of
    the `Roles`; it is applied as soon as the roles that it reads are placed, so several short rules beat a long one.

    >>> four_bar = Structure([(0, 1), (1, 2), (2, 3), (3, 0)])
    >>> driven = lambda roles: roles.distance("input", "frame") == 1
    >>> list(assign_roles(four_bar, links=["frame", "input", "output"], rules=driven))
    [<Roles frame=0, input=1, output=2>, <Roles frame=0, input=1, output=3>]
    """
    chain = as_structure(structure)
    if chain.embedding is not None:
        raise InputError(
            "roles do not depend on how a scheme is drawn; assign them on its `mechanism`"
        )
    tests = list(rules) if isinstance(rules, Iterable) else [rules]
    if not all(map(callable, tests)):
        raise InputError("each rule must be a function of the roles")
    bearers: list[Bearer] = [*range(chain.size)]
    bearers += (
        [Joint(pair, kind) for on, kind in chain.joints for pair in combinations(on, 2)]
        if pairs
        else []
    )
    roles = [
        *_read(links, "links", range(chain.size)),
        *_read(pairs, "pairs", range(chain.size, len(bearers))),
    ]
    if not roles:
        raise InputError("name at least one role, in `links` or `pairs`")
    if chain.frame is not None:
        roles.insert(0, _Role("frame", range(chain.frame, chain.frame + 1), 1))
    names = [role.name for role in roles]
    for name, places, needed in roles:
        if names.count(name) > 1:
            own = name == "frame" and chain.frame is not None
            raise InputError(
                "the structure has a frame already" if own else f"the role {name!r} is named twice"
            )
        if name == "frame" and (needed != 1 or places.start >= chain.size):
            raise InputError("the role 'frame' goes to exactly one link")
    if sum(role.needed for role in roles) > MAX_BEARERS:
        raise InputError(f"roles can go to {MAX_BEARERS} links and pairs at most")
    seen: list[set[bytes]] = [set() for _ in roles]

    def extend(
        placed: list[tuple[Bearer, ...]], taken: set[int], waiting: list[Rule]
    ) -> Iterator[Roles]:
        if len(placed) == len(roles):
            yield Roles(chain, names, placed)
            return
        role = roles[len(placed)]
        for places in combinations(
            [place for place in role.places if shared or place not in taken], role.needed
        ):
            longer = [*placed, tuple(bearers[place] for place in places)]
            undecided = _apply(waiting, Roles(chain, names, longer))
            if undecided is None:
                continue
            # A rule may tell symmetric links apart, by name for one, so copies are dropped only once all have ruled.
            if not undecided:
                if (form := _form(chain, longer)) in seen[len(placed)]:
                    continue
                seen[len(placed)].add(form)
            yield from extend(longer, taken.union(places), undecided)

    return extend([], set(), tests)


def _read(wanted: Wanted, what: str, places: range) -> Iterator[_Role]:
    if not isinstance(wanted, Iterable):
        raise InputError(
            f"`{what}` takes the names of roles, or a mapping from each name to a number"
        )
    for name in [wanted] if isinstance(wanted, str) else wanted:
        if not isinstance(name, str):
            raise InputError(f"a role's name is text, not {name!r}")
        needed = (
            whole(wanted[name], f"the number of {what} for {name!r}")
            if isinstance(wanted, Mapping)
            else 1
        )
        if needed < 0:
            raise InputError(f"the number of {what} for {name!r} cannot be negative")
        yield _Role(name, places, needed)


def _apply(rules: Sequence[Rule], roles: Roles) -> list[Rule] | None:
    """The rules that need more roles placed, or None if one fails."""
    undecided = []
    for rule in rules:
        try:
            if not rule(roles):
                return None
        except _Later:
            undecided.append(rule)
        except Exception:
            # A rule may count on those before it, so its error stands only once they have all passed.
            if not undecided:
                raise
            undecided.append(rule)
    return undecided


def _links(bearer: Bearer) -> tuple[int, ...]:
    return bearer.links if isinstance(bearer, Joint) else (bearer,)


def _form(structure: Structure, placed: Sequence[tuple[Bearer, ...]]) -> bytes:
    """The canonical form of the structure with a node, coloured by its role, on each link or pair that has one."""
    edges = kernel_edges(structure.size, structure.joints, structure.family, structure.inputs)
    colours = [0] * structure.size + [1] * len(structure.hinges or ())
    for colour, bearers in enumerate(placed, 2):
        for bearer in bearers:
            kind = PAIR_TYPES[bearer.type].label if isinstance(bearer, Joint) else 0
            edges += [(link, len(colours), kind) for link in _links(bearer)]
            colours.append(colour)
    rank = label(Graph.of(len(colours), edges), colours)[0]
    ranked = (
        min(rank[a], rank[b]) << 16 | max(rank[a], rank[b]) << 4 | kind for a, b, kind in edges
    )
    return array("L", sorted(ranked)).tobytes()
