"""Roles for links and pairs, assigned under rules and listed once up to a structure's symmetry."""

from collections.abc import Callable, Hashable, Iterable, Iterator, Mapping, Sequence
from itertools import combinations
from typing import Any, NamedTuple

from synth._base.calls import public_call
from synth._base.checks import whole
from synth._base.errors import InputError
from synth._base.progress import Cancel, Progress, check_cancelled
from synth.structure.joint import Joint
from synth.structure.model import Structure, as_structure
from synth.structure.placements import PointGraph
from synth.structure.tags import MAX_BEARERS, on_pairs

FRAME, INPUT = "frame", "input"  # the roles that become a structure's own marks

Bearer = int | Joint  # a link, or a pair
Wanted = str | Iterable[str] | Mapping[str, int]


class _NotPlaced(BaseException):
    """A rule asked for a role that is not placed yet. A rule's own `except` lets this pass."""


class _Role(NamedTuple):
    name: str
    points: Sequence[int]  # its candidates, among all links and pairs
    needed: int


class _Subject:
    """A structure that is given roles, with what all its assignments share."""

    def __init__(self, structure: Structure, with_pairs: bool) -> None:
        self.structure = structure
        self.graph = PointGraph(
            structure.size,
            structure.joints,
            structure.family,
            structure.frame,
            structure.inputs,
            with_pairs=with_pairs or on_pairs(structure._parts.tags),
        )
        self.bearers: list[Bearer] = [*range(structure.size)]
        self.bearers += (Joint(place[:2], kind) for place, kind in self.graph.pair_types.items())
        self.degrees = [0] * structure.size
        self.neighbours: list[set[int]] = [set() for _ in range(structure.size)]
        for links, _ in structure.joints:
            for link in links:
                self.degrees[link] += 1
                self.neighbours[link].update(links)

    def point_of(self, bearer: Bearer) -> int:
        if isinstance(bearer, Joint):
            bearer = Joint(tuple(sorted(bearer.links)), bearer.type)
        return self.bearers.index(bearer)

    def distance(self, start: Iterable[int], goal: set[int]) -> int:
        """The fewest joints between two sets of links, neither of them empty."""
        reached, steps = set(start), 0
        while reached.isdisjoint(goal):
            reached = reached.union(*(self.neighbours[link] for link in reached))
            steps += 1
        return steps


class Roles(Mapping[str, Any]):
    """One assignment of roles, as `assign_roles` yields it and as its rules see it.

    It maps a role to its link's number or its pair's `Joint`, and to a tuple of them if the role
    has several. If the structure has a frame of its own, that is the role "frame".

    Args:
        structure: The structure that has the roles.
        names: The roles.
        placed: For each role, its links or pairs.

    Attributes:
        structure: The structure as it was given.

    Example:
        >>> roles = next(assign_roles("four-bar", links=["frame", "crank"]))
        >>> dict(roles)
        {'frame': 0, 'crank': 1}
    """

    def __init__(
        self, structure: Structure, names: Sequence[str], placed: Sequence[tuple[Bearer, ...]]
    ) -> None:
        self.structure, self._names = structure, names
        self._subject = _Subject(structure, with_pairs=True)
        self._placed: Sequence[tuple[int, ...]] = [
            tuple(map(self._subject.point_of, bearers)) for bearers in placed
        ]

    @classmethod
    def _at(
        cls, subject: _Subject, names: Sequence[str], points: Sequence[tuple[int, ...]]
    ) -> "Roles":
        roles = cls.__new__(cls)
        roles.structure, roles._subject = subject.structure, subject
        roles._names, roles._placed = names, points
        return roles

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
        """Return the links that have a role, or that are in the pairs that have it.

        Args:
            role: The role's name.

        Returns:
            The links' numbers.

        Raises:
            KeyError: There is no such role.

        Example:
            >>> next(assign_roles("four-bar", pairs="spring")).links("spring")
            {0, 1}
        """
        return {link for bearer in self._bearers(role) for link in links_of(bearer)}

    def degree(self, role: str) -> int:
        """Return the number of joints on a role's link.

        Args:
            role: The role's name.

        Returns:
            That number; for a role with several links, the greatest.

        Raises:
            KeyError: There is no such role.

        Example:
            >>> [roles.degree("frame") for roles in assign_roles("watt", links="frame")]
            [3, 2]
        """
        return max((self._subject.degrees[link] for link in self.links(role)), default=0)

    def distance(self, role: str, other: str) -> int:
        """Return the fewest joints to cross between two roles.

        Args:
            role: The name of one role.
            other: The name of the other.

        Returns:
            1 for links that share a joint, 0 for a pair on a link, and so on.

        Raises:
            KeyError: There is no such role.
            InputError: One of the roles is given to nothing.

        Example:
            >>> found = assign_roles("four-bar", links=["frame", "output"])
            >>> [roles.distance("frame", "output") for roles in found]
            [1, 2]
        """
        start, goal = self.links(role), self.links(other)
        if not (start and goal):
            raise InputError(
                f"{role!r} and {other!r} have no distance, because one of them is given to nothing"
            )
        return self._subject.distance(start, goal)

    def marked(self) -> Structure:
        """Return the structure with the roles "frame" and "input" as its marks.

        Returns:
            A mechanism, or a drive. An input link is driven from the frame.

        Raises:
            KeyError: There is no role "frame".
            InputError: An input is no class-5 pair, nor a link with one on the frame.

        Example:
            >>> next(assign_roles("watt", links="frame")).marked().name
            'watt-2'
        """
        return self.structure.replace(**self._marks())

    def specialized(self) -> Structure:
        """Return the structure with all its roles, which has an id of its own.

        Returns:
            What `marked` gives, or the structure itself if there is no frame, with the other
            roles as its `roles`.

        Raises:
            InputError: As `marked`, or a role's name cannot be kept in an id.

        Example:
            >>> next(assign_roles("four-bar", links=["frame", "crank"])).specialized().id
            'm3n4-mk--r-crank-1'
        """
        marks = self._marks() if FRAME in self._names else {}
        places = self._subject.graph.places
        roles = {
            role: [places[point] for point in self._points(role)]
            for role in self._names
            if not (marks and role in (FRAME, INPUT))
        }
        return self.structure.replace(roles=roles, **marks)

    def _marks(self) -> dict[str, Any]:
        frame = self[FRAME]
        given = self._bearers(INPUT) if INPUT in self._names else ()
        inputs = [one.links if isinstance(one, Joint) else (frame, one) for one in given]
        return {"frame": frame, "inputs": inputs or self.structure.inputs}

    def _points(self, role: str) -> tuple[int, ...]:
        if role not in self._names:
            raise KeyError(f"there is no role {role!r}; the roles are {', '.join(self._names)}")
        if (place := self._names.index(role)) >= len(self._placed):
            raise _NotPlaced
        return self._placed[place]

    def _bearers(self, role: str) -> tuple[Bearer, ...]:
        return tuple([self._subject.bearers[point] for point in self._points(role)])

    def _written(self, role: str) -> str:
        names = self.structure.names or range(self.structure.size)
        bearers = map(links_of, self._bearers(role))
        return "+".join("-".join(str(names[link]) for link in links) for links in bearers)


Rule = Callable[[Roles], object]


def links_of(bearer: Bearer) -> tuple[int, ...]:
    return bearer.links if isinstance(bearer, Joint) else (bearer,)


@public_call
def assign_roles(
    structure: Structure | str,
    *,
    links: Wanted = (),
    pairs: Wanted = (),
    rules: Rule | Iterable[Rule] = (),
    shared: bool = False,
    progress: Progress | None = None,
    cancel: Cancel | None = None,
) -> Iterator[Roles]:
    """Yield each way to give roles to links and pairs under rules, once up to symmetry.

    This is `specialize` for rules that are written in Python. Pair types, the frame, the inputs
    and any roles that the structure has already all count in its symmetry.

    Args:
        structure: A structure, id or name of any kind but a scheme.
        links: The roles of links: a name or a list of names, for one link each, or a mapping from
            each name to the number of links that take it, in no order.
        pairs: The roles of pairs, likewise. Any two links on a compound hinge make a pair.
        rules: Functions of the `Roles`, all of which must hold. Each is applied as soon as the
            roles that it reads are placed, so several short rules prune better than a long one.
        shared: Whether a link or pair may take several roles.
        progress: A function of (description, done, total). The search has no known total, so it
            is called only by work that a rule starts.
        cancel: An event that stops the search once it is set.

    Returns:
        An iterator of `Roles`.

    Raises:
        InputError: There is no role, one is named twice, or the structure is a scheme.
        Cancelled: `cancel` was set.

    Example:
        >>> four_bar = Structure([(0, 1), (1, 2), (2, 3), (3, 0)])
        >>> driven = lambda roles: roles.distance("input", "frame") == 1
        >>> list(assign_roles(four_bar, links=["frame", "input", "output"], rules=driven))
        [<Roles frame=0, input=1, output=2>, <Roles frame=0, input=1, output=3>]

    References:
        H.-S. Yan, Creative Design of Mechanical Devices, Springer, 1998.
    """
    chain = as_structure(structure)
    if chain.embedding is not None:
        raise InputError(
            "roles do not depend on how a scheme is drawn; assign them on its `mechanism`"
        )
    tests = list(rules) if isinstance(rules, Iterable) else [rules]
    if not all(map(callable, tests)):
        raise InputError("each rule must be a function of the roles")
    subject = _Subject(chain, bool(pairs))
    roles = [
        *_read(links, "links", range(chain.size)),
        *_read(pairs, "pairs", range(chain.size, len(subject.bearers))),
    ]
    if not roles:
        raise InputError("name at least one role, in `links` or `pairs`")
    roles = _with_own_roles(subject, roles)
    _check_roles(roles, chain)
    return _search(subject, roles, tests, shared)


def _read(wanted: Wanted, what: str, points: range) -> Iterator[_Role]:
    if not isinstance(wanted, Iterable):
        raise InputError(
            f"`{what}` takes the names of roles, or a mapping from each name to a number"
        )
    for name in [wanted] if isinstance(wanted, str) else wanted:
        if not isinstance(name, str):
            raise InputError(f"a role's name is text, not {name!r}")
        number = f"the number of {what} for {name!r}"
        needed = whole(wanted[name], number) if isinstance(wanted, Mapping) else 1
        if needed < 0:
            raise InputError(f"{number} cannot be negative")
        yield _Role(name, points, needed)


def _with_own_roles(subject: _Subject, roles: list[_Role]) -> list[_Role]:
    """The structure's frame and roles, each with just its own points to choose from, come first."""
    frame, places = subject.structure.frame, subject.graph.places
    own = [] if frame is None else [_Role(FRAME, [frame], 1)]
    for tag in subject.structure._parts.tags:
        own.append(_Role(tag.name, [*map(places.index, tag.places)], len(tag.places)))
    for role in roles:
        if any(role.name == earlier.name for earlier in own):
            what = "a frame" if role.name == FRAME else f"the role {role.name!r}"
            raise InputError(f"the structure has {what} already")
    return own + roles


def _check_roles(roles: Sequence[_Role], chain: Structure) -> None:
    names = [role.name for role in roles]
    if sum(role.needed for role in roles) > MAX_BEARERS:
        raise InputError(f"roles can go to {MAX_BEARERS} links and pairs at most")
    for name, points, needed in roles:
        if names.count(name) > 1:
            raise InputError(f"the role {name!r} is named twice")
        if name == FRAME and (needed != 1 or points[0] >= chain.size):
            raise InputError("the role 'frame' goes to exactly one link")


def _search(
    subject: _Subject, roles: Sequence[_Role], rules: list[Rule], shared: bool
) -> Iterator[Roles]:
    """Place the roles in turn, and go on from only one of each set of symmetric placements."""
    names = [role.name for role in roles]
    own = len(subject.structure._parts.tags) + (subject.structure.frame is not None)
    seen: list[set[Hashable]] = [set() for _ in roles]

    def extend(
        placed: list[tuple[int, ...]], taken: set[int], waiting: list[Rule]
    ) -> Iterator[Roles]:
        depth = len(placed)
        if depth == len(roles):
            yield Roles._at(subject, names, placed)
            return
        _, points, needed = roles[depth]
        free = [point for point in points if shared or depth < own or point not in taken]
        for chosen in combinations(free, needed):
            check_cancelled()
            longer = [*placed, chosen]
            undecided = _apply(waiting, Roles._at(subject, names, longer))
            if undecided is None:
                continue
            # A rule may tell symmetric links apart, so copies are dropped only once all have ruled.
            if not undecided and subject.graph.symmetric:
                if (form := subject.graph.form(longer)) in seen[depth]:
                    continue
                seen[depth].add(form)
            yield from extend(longer, taken.union(chosen), undecided)

    return extend([], set(), rules)


def _apply(rules: Sequence[Rule], roles: Roles) -> list[Rule] | None:
    """The rules that need more roles placed, or None if one fails."""
    undecided = []
    for rule in rules:
        try:
            if not rule(roles):
                return None
        except _NotPlaced:
            undecided.append(rule)
        except Exception:
            # A rule may count on those before it, so its error stands only once they have passed.
            if not undecided:
                raise
            undecided.append(rule)
    return undecided
