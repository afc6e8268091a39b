"""Counts and lists with SQL expressions, straight from the enumerator.

A count by expressions is a count by the fields that they name, regrouped. So it is as fast as that.
"""

from collections import Counter
from collections.abc import Generator, Iterable, Iterator, Sequence
from contextlib import closing
from itertools import chain, islice
from typing import Any

from synth.generate.evaluator import Evaluator
from synth.generate.expressions import Term, Words, terms
from synth.generate.listing import batches, check_limit
from synth.generate.sampling import check_sample, reservoir
from synth.generate.selection import Selection
from synth.generate.work import Order
from synth.structure.fields import FIELDS, check_field, fields_of, record_of

Cells = tuple[Any, ...]
_BATCH = 5000


def regrouped(
    counted: Iterable[tuple[Cells, int]], keys: Sequence[object], evaluator: Evaluator
) -> Counter[Cells]:
    """Add up counts by `keys`, of which the evaluator knows the terms.

    Each count comes with the values of the evaluator's fields, and then those of the other keys.
    """
    fields, rest = [FIELDS[name] for name in evaluator.fields], iter(counted)
    found: Counter[Cells] = Counter()
    while batch := list(islice(rest, _BATCH)):
        rows = ([field.cell(one[at]) for at, field in enumerate(fields)] for one, _ in batch)
        for place, *results in evaluator(rows):
            values, number = batch[place]
            evaluated, plain = iter(results), iter(values[len(fields) :])
            found[tuple(next(evaluated if type(key) is Term else plain) for key in keys)] += number
    return found


class Listing:
    """The rows of a selection that pass `where`, with the further columns that `show` names.

    A row holds the cells of `fields`, and then the values of `expressions`.
    """

    def __init__(
        self, selection: Selection, fields: Sequence[str], show: Words, where: str | None
    ) -> None:
        self.selection, self.where = selection, where
        kind, names = selection.kind, list(fields)
        self.expressions: list[Term] = []
        for term in terms(show, "--show"):
            if term.text.lower() == "all":
                names += fields_of(kind, every=True)
            elif term.is_field:
                names.append(check_field(term.text, kind, "--show"))
            else:
                self.expressions.append(term)
        self.fields = list(dict.fromkeys(names))

    @property
    def columns(self) -> list[str]:
        return list(dict.fromkeys([*self.fields, *(term.heading for term in self.expressions)]))

    def rows(
        self,
        *,
        limit: int | None = None,
        sample: int | None = None,
        seed: int | None = None,
        **run: Any,
    ) -> Generator[Cells, None, None]:
        """The rows. A bad request is refused at once. `run` are `jobs` and `scheduler`."""
        limit, evaluator = check_limit(limit), None
        check_sample(sample, seed)
        if self.expressions or self.where is not None:
            evaluator = Evaluator(self.selection.kind, self.expressions, "--show", self.where)
        needed = evaluator.fields if evaluator else []
        names = tuple(dict.fromkeys([*self.fields, *needed]))
        # A sample is of the rows that pass, so with a condition it is drawn afterwards.
        late_sample = sample if self.where is not None else None
        early: dict[str, Any] = {"sample": sample, "seed": seed} if late_sample is None else {}
        found = batches(self.selection, Order("rows", names), **early, **run)

        def evaluated(evaluator: Evaluator) -> Iterator[Cells]:
            places, own = [names.index(name) for name in needed], len(self.fields)
            with closing(evaluator):
                for batch in found:
                    for place, *values in evaluator([row[at] for at in places] for row in batch):
                        yield (*batch[place][:own], *values)

        def stream() -> Generator[Cells, None, None]:
            with closing(found):
                rows: Any = evaluated(evaluator) if evaluator else chain.from_iterable(found)
                if late_sample is not None:
                    rows = reservoir(rows, late_sample, seed or 0)
                yield from islice(rows, limit)

        return stream()

    def record(self, row: Cells) -> dict[str, Any]:
        own, headings = len(self.fields), [term.heading for term in self.expressions]
        return record_of(self.fields, row[:own]) | dict(zip(headings, row[own:], strict=True))
