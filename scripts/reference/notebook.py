"""A tutorial as a Jupyter notebook: its prose and its code become cells."""

import json
import re

CODE = re.compile(r"^```(python|sh)\n(.*?)^```\n(?:\n```text\n.*?^```\n)?", re.M | re.DOTALL)
PICTURE = re.compile(r"^!\[.*\n", re.M)
LOCAL_LINK = re.compile(r"\[([^\]]+)\]\((?!https?:)[^)]+\)")
PAGE_ONLY = re.compile(r"<!-- page only -->.*?<!-- end -->\n", re.DOTALL)
METADATA = {
    "kernelspec": {"display_name": "Python 3", "language": "python", "name": "python3"},
    "language_info": {"name": "python"},
}


def from_page(page: str) -> str:
    """The notebook's JSON. It has no outputs or pictures, since running it makes them, and no
    links to the manual, since it is used apart from it.
    """
    parts = CODE.split(PAGE_ONLY.sub("", page))
    cells = []
    for start in range(0, len(parts), 3):
        prose, *block = parts[start : start + 3]
        if prose := LOCAL_LINK.sub(r"\1", PICTURE.sub("", prose)).strip():
            cells.append({"cell_type": "markdown", "source": prose})
        if block:
            language, code = block
            source = re.sub(r"^(?=\S)", "!", code, flags=re.M) if language == "sh" else code
            empty = {"execution_count": None, "outputs": []}
            cells.append({"cell_type": "code", **empty, "source": source.strip()})
    for number, cell in enumerate(cells):
        cell.update(id=f"cell-{number}", metadata={}, source=cell["source"].splitlines(True))
    document = {"cells": cells, "metadata": METADATA, "nbformat": 4, "nbformat_minor": 5}
    return json.dumps(document, ensure_ascii=False, indent=1) + "\n"
