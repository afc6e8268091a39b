"""Write the table of docs/fields.md from the declarations. Run it after declaring a field."""

import re
from pathlib import Path

from synth.structure.fields import FIELDS, KINDS

PAGE = Path(__file__).parents[1] / "docs" / "fields.md"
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


if __name__ == "__main__":
    old = re.compile(re.escape(HEAD) + r"(\|.*\n)*")
    PAGE.write_text(old.sub(lambda _: table(), PAGE.read_text("utf-8")), "utf-8")
