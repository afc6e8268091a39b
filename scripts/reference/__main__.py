"""Write the generated parts of the manual: python scripts/reference [--check]

They are the reference of commands, the reference of the Python API, the table of fields, and the
notebook of a tutorial. With --check nothing is written, and the exit code is 1 if any is stale.
"""

import argparse
import sys
from pathlib import Path

import command_pages
import field_table
import notebook
import python_pages

ROOT = Path(__file__).resolve().parents[2]


def generated() -> dict[str, str]:
    """The text that each file should have."""
    return {
        "docs/reference/commands.md": command_pages.page(),
        "docs/reference/python.md": python_pages.page(),
        "docs/fields.md": field_table.renewed(read("docs/fields.md")),
        "examples/new-class.ipynb": notebook.from_page(read("docs/tutorials/new-class.md")),
    }


def read(name: str) -> str:
    return (ROOT / name).read_text("utf-8") if (ROOT / name).exists() else ""


parser = argparse.ArgumentParser(description="Write the generated parts of the manual.")
parser.add_argument("--check", action="store_true", help="only say what is stale")
check = parser.parse_args().check
stale = {name: text for name, text in generated().items() if text != read(name)}
if check and stale:
    sys.exit(f"Out of date: {', '.join(stale)}. Run: python scripts/reference")
for name, text in stale.items():
    (ROOT / name).write_text(text, "utf-8", newline="\n")
    print(f"Wrote {name}")
