"""The table of docs/fields.md, from the declarations of the fields."""

import re

from synth.structure.fields import FIELDS, KINDS

HEAD = "| Field | Meaning | Only for | Notes |\n|---|---|---|---|\n"


def table() -> str:
    rows = []
    for field in FIELDS.values():
        kinds = "" if field.kinds == KINDS else ", ".join(field.kinds)
        slow = "slow" if field.fact is None else " ".join(f"slow for {k}" for k in field.slow_for)
        notes = ["" if field.standard else "on request", slow if field.selector else "no selector"]
        cells = [f"`{field.name}`", field.meaning, kinds, ", ".join(filter(None, notes))]
        rows.append(f"| {' | '.join(cells)} |\n")
    return HEAD + "".join(rows)


def renewed(page: str) -> str:
    """The page with today's table in place of the one that it has."""
    return re.sub(re.escape(HEAD) + r"(\|.*\n)*", lambda _: table(), page)
