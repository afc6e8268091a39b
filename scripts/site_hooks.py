"""Lets pages of the site link to files of the repository that lie outside docs/, such as examples.

Such a link works as it is in plain Markdown. For the site, the file is copied into files/, and the
link is pointed there.
"""

import os
import re
from pathlib import Path

from mkdocs.structure.files import File

ROOT = Path(__file__).resolve().parents[1]
DOCS = ROOT / "docs"
UPWARDS = re.compile(r"(?<=\]\()\.\./[^)#\s]+")


def _outside(page: Path, link: str) -> Path | None:
    target = (page.parent / link).resolve()
    return target if target.is_file() and not target.is_relative_to(DOCS) else None


def _on_site(target: Path) -> str:
    return f"files/{target.relative_to(ROOT).as_posix()}"


def on_files(files, config):
    targets = {
        _outside(page, link)
        for page in DOCS.rglob("*.md")
        for link in UPWARDS.findall(page.read_text("utf-8"))
    }
    for target in sorted(targets - {None}):
        files.append(File.generated(config, _on_site(target), abs_src_path=str(target)))
    return files


def on_page_markdown(markdown, page, config, files):
    source = DOCS / page.file.src_uri

    def moved(link: re.Match[str]) -> str:
        if target := _outside(source, link[0]):
            return Path(os.path.relpath(DOCS / _on_site(target), source.parent)).as_posix()
        return link[0]

    return UPWARDS.sub(moved, markdown)
