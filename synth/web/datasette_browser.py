"""The catalogue in Datasette: read-only, on loopback, with facets and drawings."""

import asyncio
import os
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import Any

from markupsafe import Markup

from synth._base.calls import public_call
from synth._base.errors import InputError, WorkError
from synth._base.progress import Cancel
from synth.api.drawings import svg
from synth.catalog import columns, schema
from synth.catalog.catalog import Catalog
from synth.structure import ids
from synth.structure.fields import FIELDS, KINDS
from synth.structure.model import Structure
from synth.web.listener import LOOPBACK, check_port, is_own_host, listening, run

PORT = 8001
FACETS = ("links", "dof", "family", "tau", "contour", "outputs", "assur_class")
# Each column's menu gives its meaning; listed above the table they would push it off the screen.
# Lists need room, or they break after every item and make the rows tall.
_STYLE = Markup(
    "<style>.column-descriptions { display: none } "
    "td.col-edges, td.col-embedding { min-width: 16em }</style>"
)
_ABSENT = Markup(
    "<p>This table does not store {fields}. To add them, run: "
    "<code>synth build {kind} --columns all</code></p>"
)
_CELL = Markup(
    '<a href="/-/drawing/{id}.svg">'
    '<img src="/-/drawing/{id}.svg" alt="Drawing of {id}" loading="lazy" '
    'style="display:block;width:190px;max-width:none;height:160px;object-fit:contain"></a>{text}'
)


@public_call
def serve(
    db: str | os.PathLike[str] | None = None,
    *,
    port: int = PORT,
    open: bool = False,
    ready: Callable[[str], object] | None = None,
    cancel: Cancel | None = None,
) -> None:
    """Serve a catalogue to this machine alone, until Ctrl-C. It needs the extra `serve`.

    Args:
        db: The catalogue. By default it is $SYNTH_DB, or else catalog.db.
        port: The port; 0 takes any free one.
        open: Whether to show the catalogue in a web browser.
        ready: Called with the address before the first request is answered.
        cancel: An event that ends the serving when it is set.

    Raises:
        InputError: If there is no catalogue, or no such port.
        WorkError: If Datasette is not installed, or the port is taken.

    Example:
        >>> import synth, threading
        >>> _ = synth.build("chains", links=6, db="six.db")
        >>> stop = threading.Event()
        >>> synth.serve("six.db", port=0, ready=lambda address: stop.set(), cancel=stop)
    """
    check_port(port)
    try:
        import datasette  # noqa: F401
    except ImportError:
        raise WorkError(
            "serving needs Datasette: pip install datasette, or this package's serve extra"
        ) from None
    with Catalog(db) as catalog:
        catalog.summary()  # refuses a missing or foreign file in the catalogue's own words
    with listening(port) as listener, application(catalog.path) as app:
        run(app, listener, open=open, ready=ready, cancel=cancel)


@contextmanager
def application(path: Path) -> Iterator[Any]:
    """The ASGI application. Datasette's plugins are global, so ours lasts only for the block."""
    from datasette.app import Datasette
    from datasette.plugins import pm

    with Catalog(path) as catalog:
        tables = {schema.table_of(kind): _table_metadata(catalog, kind) for kind in KINDS}
    metadata = {"title": "Catalogue of mechanisms", "databases": {path.stem: {"tables": tables}}}
    settings = {
        "default_page_size": 50,
        "suggest_facets": False,
        "facet_time_limit_ms": 2000,
        "sql_time_limit_ms": 10_000,
    }
    plugin = _plugin()
    pm.register(plugin, f"mechsynth-{id(plugin)}")  # another thread may be serving too
    try:
        yield Datasette([str(path)], metadata=metadata, settings=settings).app()
    finally:
        pm.unregister(plugin)


def _table_metadata(catalog: Catalog, kind: str) -> dict[str, Any]:
    stored, absent = columns.stored(catalog._store, kind), columns.absent(catalog._store, kind)
    remark = _ABSENT.format(fields=", ".join(absent), kind=kind) if absent else ""
    return {
        "facets": [name for name in FACETS if name in stored],
        "columns": {name: FIELDS[name].meaning for name in stored},
        "description_html": str(_STYLE + remark),
        "label_column": "id",
    }


def _plugin() -> object:
    from datasette import Response, hookimpl
    from datasette.utils.asgi import Request

    async def drawing(request: Any) -> Any:
        try:
            structure = Structure.from_id(request.url_vars["id"])  # as text, it could name a file
            text = await asyncio.to_thread(svg, structure, view=request.args.get("view"))
        except InputError as error:
            return Response.text(str(error), status=404)
        return Response(
            text, content_type="image/svg+xml", headers={"Cache-Control": "max-age=3600"}
        )

    def register_routes() -> list[tuple[str, Any]]:
        return [(r"^/-/drawing/(?P<id>[^/]+)\.svg$", drawing)]

    def render_cell(row: Any, value: object, column: str, table: str | None) -> Markup | None:
        # In a table Datasette keeps the key's cell for its link, so the drawing goes in the next.
        id = row["id"] if table and column in ("kind", "analysis") and "id" in row.keys() else None  # noqa: SIM118
        id = value if table is None and column == "id" else id
        return (
            _CELL.format(id=id, text=value)
            if isinstance(id, str) and ids.PATTERN.fullmatch(id)
            else None
        )

    def asgi_wrapper() -> Any:
        def guard(app: Any) -> Any:
            async def guarded(scope: Any, receive: Any, send: Any) -> None:
                host = Request(scope, receive).host if scope["type"] == "http" else LOOPBACK
                if not is_own_host(host):
                    refusal = Response.text(f"Open this catalogue at {LOOPBACK}.", status=403)
                    await refusal.asgi_send(send)
                else:
                    await app(scope, receive, send)

            return guarded

        return guard

    return type(
        "Drawings",
        (),
        {hook.__name__: hookimpl(hook) for hook in (register_routes, render_cell, asgi_wrapper)},
    )
