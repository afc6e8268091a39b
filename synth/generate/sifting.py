"""Selection by the fields that no kernel finds, such as `formula` and `chain`.

The kernel lists ids under the other conditions, and Python looks at each structure. This happens
inside a unit, so shards, clusters, checkpoints and catalogues need know nothing of it.
"""

from collections import Counter
from collections.abc import Callable, Sequence
from typing import Any

from synth._base.errors import WorkError
from synth._ext.stage import StopFlag, Stopped
from synth.generate.cases import Case, in_kernel
from synth.generate.selection import Conditions, satisfies
from synth.structure.model import Structure

_AT_A_TIME = 200  # the work can only be stopped between so many structures


def needs_structures(case: Case, form: str, fields: Sequence[str]) -> bool:
    """Whether a case's conditions, its rows or the keys of its count are beyond the kernel."""
    keys = fields if form == "tally" else ()
    if case.late or (case.is_named and form == "rows"):
        return True
    return not all(in_kernel(name, case.kind, named=case.is_named) for name in keys)


class Sieve:
    """Turns batches of ids into batches of an order's form, keeping what meets the conditions.

    `picks` are the only places wanted among those, if there are any. Without conditions the kernel
    has picked already. `cells` makes the row, or the key of the count, of a structure.
    """

    def __init__(
        self,
        picks: Sequence[int],
        conditions: Conditions,
        form: str,
        cells: Callable[[Structure], tuple[Any, ...]],
        stop: StopFlag,
        deliver: Callable[[Any], object],
    ) -> None:
        self.conditions, self.form, self.cells = conditions, form, cells
        self.stop, self.deliver = stop, deliver
        self.picks = frozenset(picks if conditions else range(len(picks)))
        self.passed = 0
        self.counts: Counter[tuple[Any, ...]] = Counter()

    def take(self, lines: bytes) -> None:
        ids = lines.decode().split()
        for first in range(0, len(ids), _AT_A_TIME):
            if self.stop.is_set():
                raise Stopped
            listed = map(Structure._listed, ids[first : first + _AT_A_TIME])
            if kept := list(filter(self._keeps, listed)):
                self._pass_on(kept)

    def _keeps(self, structure: Structure) -> bool:
        if not satisfies(structure, self.conditions):
            return False
        self.passed += 1
        return not self.picks or self.passed - 1 in self.picks

    def _pass_on(self, kept: list[Structure]) -> None:
        if self.form == "tally":
            self.counts.update(map(self.cells, kept))
        elif self.form == "rows":
            self.deliver(list(map(self.cells, kept)))
        else:
            lines = (one.id if self.form == "ids" else _graph6(one) for one in kept)
            self.deliver("".join(line + "\n" for line in lines).encode())

    def finish(self) -> None:
        if self.picks and self.passed <= max(self.picks):
            raise WorkError("a part of the search listed fewer structures than it had counted")
        if self.form == "tally":
            self.deliver(self.counts)


def _graph6(structure: Structure) -> str:
    from synth.formats.structures.graph6 import encode

    return encode(structure.size, structure.edges)
