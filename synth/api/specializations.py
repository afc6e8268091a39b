"""Roles as results: the structures that a rules file allows, each with an id of its own."""

import os
from collections.abc import Iterable, Mapping
from contextlib import closing
from itertools import chain, islice
from pathlib import Path
from typing import Any

from synth._base.calls import public_call
from synth._base.checks import check_jobs
from synth._base.errors import InputError
from synth._base.pool import each
from synth._base.progress import Cancel, Progress
from synth.api.sources import is_kind, structures_in
from synth.formats.text import load_toml, source_name
from synth.generate.listing import check_limit, structures
from synth.generate.role_rules import RoleRules, rules_from
from synth.generate.selection import Selection
from synth.structure.model import Structure

MOST_SOURCES = 1_000_000
MOST_RESULTS = 2_000_000
_LARGEST_FILE = 1 << 20
_BATCH = 32

File = str | os.PathLike[str]


@public_call
def specialize(
    rules: File | Mapping[str, Any],
    source: File | Structure | Iterable[Structure | str] | None = None,
    *,
    db: File | None = None,
    named: str | None = None,
    limit: int | None = None,
    jobs: int | None = None,
    progress: Progress | None = None,
    cancel: Cancel | None = None,
    **selectors: Any,
) -> list[Structure]:
    """Give roles to links and pairs in every way that a rules file allows.

    Each way is found once up to symmetry. The role "frame" becomes a result's frame, "input" its
    inputs, and the others its `roles`, which are part of its id.

    Args:
        rules: A TOML file of rules, or its tables as a dict.
        source: What to give roles to: a kind, an id or name, a file of structures, or structures.
            The default is the kind in the rules' table `select`, or else chains.
        db: A catalogue in which to store the results. By default they are not stored.
        named: The name to store them under. The default is the rules' own, or that of their file.
        limit: Stop after this many results.
        jobs: The number of cores; all by default.
        progress: A function of (description, done, total), called as the work goes on.
        cancel: An event that stops the work once it is set.
        **selectors: Those of `structures`. They go over the ones in the rules.

    Returns:
        The results in the order of their sources, each numbered as in its id.

    Raises:
        InputError: The rules or the selection are wrong, or there are more than a million
            sources or two million results.
        Cancelled: `cancel` was set.

    Example:
        >>> found = specialize("examples/rules/engine.toml", links=6)
        >>> len(found), sorted(found[0].roles)
        (7, ['crank', 'piston'])

    References:
        H.-S. Yan, Creative Design of Mechanical Devices, Springer, 1998.
    """
    checked, cores, limit = read_rules(rules), check_jobs(jobs), check_limit(limit)
    if named is not None and db is None:
        raise InputError("a name is for results that are stored; give a catalogue too")
    name = checked.name if named is None else named
    if not (isinstance(name, str) and name.strip() and name.isprintable()):
        raise InputError(f"the name of the results must be printable text, not {name!r}")
    given = {key: value for key, value in selectors.items() if value is not None}
    sources = _sources(checked, source, given, jobs)
    most = MOST_RESULTS + 1 if limit is None else min(limit, MOST_RESULTS + 1)
    batches: Any = each(checked.apply, sources, cores, "Giving roles", _BATCH)
    with closing(batches):
        ids = list(islice(_distinct(chain.from_iterable(batches)), most))
    if len(ids) > MOST_RESULTS:
        raise InputError(
            f"the rules allow more than {MOST_RESULTS:,} results; "
            "add a rule, or take a part with --shard I/N or --limit"
        )
    if db is not None:
        from synth.catalog import specializations
        from synth.catalog.store import Store

        with closing(Store(db)) as store:
            specializations.add(store, ids, name, checked.digest)
    return [Structure._listed(id) for id in ids]


def read_rules(rules: File | Mapping[str, Any]) -> RoleRules:
    """The rules of a file or of its tables. An error in them names the file."""
    if isinstance(rules, Mapping):
        return rules_from(rules, "rules")
    if not isinstance(rules, str | os.PathLike):
        raise InputError("the rules are a TOML file, or its tables as a dict")
    tables = load_toml(rules, limit=_LARGEST_FILE)
    try:
        return rules_from(tables, "rules" if rules == "-" else Path(rules).stem)
    except InputError as error:
        raise InputError(f"{source_name(rules)}: {error}") from None


def _sources(
    rules: RoleRules, source: Any, selectors: Mapping[str, Any], jobs: int | None
) -> list[Structure]:
    if source is None or is_kind(source):
        defaults = {name.replace("-", "_"): value for name, value in rules.select.items()}
        kind = defaults.pop("kind", "chains")
        if selectors.keys() & {"links", "moving"}:
            defaults |= {"links": None, "moving": None}
        selection = Selection.of(source or kind, **{**defaults, **selectors})
        listed: Iterable[Structure] = structures(
            selection.kind, jobs=jobs, **dict[str, Any](selection.selectors)
        )
    elif selectors:
        raise InputError("selectors apply to a kind, not to structures of your own")
    else:
        listed = (one.canonical() for one in structures_in(source))
    found = list(islice(listed, MOST_SOURCES + 1))
    if len(found) > MOST_SOURCES:
        raise InputError(
            f"more than {MOST_SOURCES:,} structures are selected; "
            "narrow the selection, or take a part with --shard I/N"
        )
    return found


def _distinct(ids: Iterable[str]) -> Iterable[str]:
    """A user's own sources may repeat."""
    seen = set()
    for id in ids:
        if id not in seen:
            seen.add(id)
            yield id
