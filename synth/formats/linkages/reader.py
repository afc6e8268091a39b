"""The one entry for every file that holds a linkage. The format is told from the content."""

import os
import re
import shlex
from collections.abc import Callable, Iterator
from pathlib import Path
from typing import TYPE_CHECKING

from synth._base.errors import InputError
from synth.formats import table, text
from synth.formats.linkages import (
    adjacency,
    documents,
    joint_table,
    linkage2,
    linkage_file,
    mec2,
    pmks,
    pylinkage_json,
    pyslvs,
    tables,
)
from synth.formats.linkages.draft import LinkageDraft
from synth.formats.text import Source
from synth.model.linkage import Linkage

if TYPE_CHECKING:
    from synth.formats.linkages.multibody.description import Multibody

Reader = Callable[[str, str], list[LinkageDraft]]
"""From clean text and the name of its file to the linkages in it."""

_ROBOT_ROOTS = ("robot", "sdf", "mujoco")
_JSON_KEY = re.compile(r'"(\w{1,40})"\s*+:')
_JSON_FORMATS: tuple[tuple[set[str], Reader], ...] = (
    ({"Joints", "TypeOfJoint"}, pmks.read_json),
    ({"nodes", "constraints"}, mec2.read),
    ({"joints", "position"}, pylinkage_json.read),
    ({"nodes", "edges", "hyperedges"}, pylinkage_json.read),
    ({"nodes", "role", "joint_type"}, pylinkage_json.read),
)
_GROUND_ROLE = re.compile(r'"role"\s*+:\s*+"GROUND"')
_PICKLE = re.compile(rb"\x80[\x02-\x05][\x95}\](c]|\([dl]p\d+\n|c\w+(\.\w+)*\n\w+\n(p\d+\n)?\(")
_TOML_LINE = re.compile(r"^[ \t]*+(\[++[ \t]*+[A-Za-z]|[\w-]++[ \t]*+=)", re.MULTILINE)


def inline(source: Source) -> Source:
    """A PMKS link in place of a file's name is its own content. It is never fetched."""
    is_link = isinstance(source, str) and pmks.is_url(source) and not os.path.exists(source)
    return str(source).encode(errors="replace") if is_link else source


def refuse_binary(head: bytes, name: str) -> None:
    """Name the binary forms of other programs' files, which are never opened."""
    if _PICKLE.match(head):
        raise InputError(
            f"{name} is a Python pickle, which could run any code and so is never loaded; "
            "save a Pyslvs project as YAML, and a LINKS mechanism as JSON"
        )
    if head.startswith(b"\x89HDF"):
        raise InputError(f"{name} is an HDF5 file; save a Pyslvs project as YAML")


def foreign_reader(head: str) -> Reader | None:
    """The reader for clean text that starts so, if it is another program's project or model."""
    if root := documents.xml_root(head):
        if root in _ROBOT_ROOTS:
            return _read_robot
        return linkage2.read if root == "linkage2" else None
    if pyslvs.is_project(head):
        return pyslvs.read_project
    if head.lstrip().startswith(("{", "[")) and not linkage_file.looks_like(head):
        keys = set(_JSON_KEY.findall(head))
        if reader := next((read for needed, read in _JSON_FORMATS if needed <= keys), None):
            return reader
        if "nodes" in keys and _GROUND_ROLE.search(head):
            return pylinkage_json.read
        return adjacency.read if adjacency.looks_like(head, keys) else None
    is_ours = pyslvs.looks_like(head) or linkage_file.looks_like(head)
    return pmks.read_table if not is_ours and pmks.looks_like(head) else None


def multibodies(content: str, name: str) -> Iterator["Multibody"]:
    """The mechanisms in space of clean URDF, SDF or MJCF text; none for any other text."""
    # These need NumPy, which a list of pairs should not wait for.
    from synth.formats.linkages.multibody import mjcf_reader, sdf, urdf

    readers = {"robot": urdf.read, "sdf": sdf.read, "mujoco": mjcf_reader.read}
    if read := readers.get(documents.xml_root(content) or ""):
        yield from read(content, name)


def _read_robot(content: str, name: str) -> list[LinkageDraft]:
    import numpy as np

    from synth.formats.linkages.multibody.plane import to_draft

    with np.errstate(all="ignore"):  # a number that overflows is refused with the linkage
        return [to_draft(model) for model in multibodies(content, name)]


def _only(drafts: list[LinkageDraft], name: str) -> LinkageDraft:
    if len(drafts) != 1:
        what = "Pyslvs expressions or linkages; keep one" if drafts else "linkage"
        raise InputError(f"{name} holds {'several' if drafts else 'no'} {what}")
    return drafts[0]


class LinkageText:
    """A file that was read once, as standard input can only be."""

    def __init__(self, source: Source, encoding: str | None = None) -> None:
        source = inline(source)
        self.name = text.source_name(source)
        self.folder = Path(source).parent if isinstance(source, str | os.PathLike) else None
        data = text.gather(text.byte_chunks(source), self.name)
        refuse_binary(data, self.name)
        table.refuse_old_excel(data, self.name)
        self.data, self.content = data, ""
        if not data.startswith(table.ZIP):
            self.content = "".join(text.decode(text.byte_chunks(data), self.name, encoding))

    def _rows(self) -> list[table.Row]:
        if self.data.startswith(table.ZIP):
            sheets = (list(rows) for _, rows in table.sheets(self.data, self.name))
            return next(filter(joint_table.looks_like, sheets), [])
        if not joint_table.may_be_in(self.content[: text.CHUNK]):
            return []
        return list(table.text_rows(text.split_lines([self.content], self.name), self.name))

    def foreign(self, frame: str | None = None) -> LinkageDraft | None:
        """The linkage, if this is another program's file or a table of joints."""
        head = self.content[: text.CHUNK]
        if read := foreign_reader(head):
            return _only(read(self.content, self.name), self.name)
        if linkage_file.looks_like(self.content) or pyslvs.looks_like(head):
            return None
        rows = self._rows()
        return joint_table.read(rows, self.name, frame) if joint_table.looks_like(rows) else None

    def linkage(self, frame: str | None = None) -> Linkage:
        content, name = self.content, self.name
        if draft := self.foreign(frame):
            return draft.linkage()
        if not linkage_file.looks_like(content):
            if expression := pyslvs.find_expression(content):
                return _only(pyslvs.read_expression(expression, name), name).linkage()
            if not self.data.startswith(table.ZIP) and not content.strip():
                raise InputError(f"{name} is empty")
            if not _TOML_LINE.search(content) or content.lstrip().startswith("<"):
                raise InputError(
                    f"{name} is no linkage file, since it has no [joints]. If it holds a "
                    f"structure, make one from it with: synth dimension {shlex.quote(name)} "
                    "--frame LINK"
                )
        return tables.from_tables(text.parse_toml(content, name), name, self.folder)


def load(source: Source) -> Linkage:
    """The linkage in a file of any known format."""
    return LinkageText(source).linkage()
