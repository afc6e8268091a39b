"""The catalogue in Datasette: read-only, on loopback, with facets and drawings."""

import asyncio
import os
import socket
import webbrowser
from collections.abc import Callable, Iterator
from contextlib import contextmanager, suppress
from pathlib import Path
from typing import Any

from markupsafe import Markup

from synth._base.checks import whole
from synth._base.errors import InputError, WorkError
from synth.api.drawings import svg
from synth.catalog import schema
from synth.catalog.catalog import Catalog
from synth.structure import ids
from synth.structure.fields import FIELDS, KINDS, fields_of
from synth.structure.model import Structure

LOOPBACK = "127.0.0.1"
PORT = 8001
FACETS = ("links", "dof", "family", "tau", "contour", "outputs", "assur_class")
# Each column's menu gives its meaning; listed above the table they would push it off the screen.
# Lists need room, or they break after every item and make the rows tall.
_STYLE = "<style>.column-descriptions { display: none } td.col-edges, td.col-embedding { min-width: 16em }</style>"
_CELL = Markup(
    '<a href="/-/drawing/{id}.svg"><img src="/-/drawing/{id}.svg" alt="Drawing of {id}" loading="lazy" '
    'style="display:block;width:190px;max-width:none;height:160px;object-fit:contain"></a>{text}'
)


def serve(
    db: str | os.PathLike[str] | None = None,
    *,
    port: int = PORT,
    open: bool = False,
    ready: Callable[[str], object] | None = None,
) -> None:
    """Serve a catalogue to this machine alone, until interrupted. It needs the extra `serve`.

    Port 0 takes any free port. `ready` is called with the address, and `open` shows that in a browser.
    """
    if not 0 <= whole(port, "--port") <= 65535:
        raise InputError(f"--port must be from 0 to 65535, not {port}")
    try:
        import datasette  # noqa: F401
        import uvicorn
    except ImportError:
        raise WorkError(
            "serving needs Datasette: pip install datasette, or this package's serve extra"
        ) from None
    with Catalog(db) as catalog:
        catalog.summary()  # refuses a missing or foreign file in the catalogue's own words
    with _listening(port) as listener, application(catalog.path) as app:
        address = f"http://{LOOPBACK}:{listener.getsockname()[1]}/"
        with suppress(KeyboardInterrupt):
            if ready:
                ready(address)
            if open:
                webbrowser.open(address)
            uvicorn.Server(uvicorn.Config(app, log_level="warning", lifespan="on")).run([listener])


def _listening(port: int) -> socket.socket:
    try:
        return socket.create_server((LOOPBACK, port))
    except OSError as error:
        reason = os.strerror(error.errno or 0)
        raise WorkError(
            f"cannot listen on port {port}: {reason}; choose another with --port"
        ) from None


@contextmanager
def application(path: Path) -> Iterator[Any]:
    """The ASGI application. Datasette's plugins are global, so ours is there only for the length of the block."""
    from datasette.app import Datasette
    from datasette.plugins import pm

    tables = {
        schema.table_of(kind): {
            "facets": [name for name in FACETS if name in fields_of(kind)],
            "columns": {name: FIELDS[name].meaning for name in fields_of(kind)},
            "description_html": _STYLE,
            "label_column": "id",
        }
        for kind in KINDS
    }
    metadata = {"title": "Catalogue of mechanisms", "databases": {path.stem: {"tables": tables}}}
    settings = {
        "default_page_size": 50,
        "suggest_facets": False,
        "facet_time_limit_ms": 2000,
        "sql_time_limit_ms": 10_000,
    }
    plugin = _plugin()
    pm.register(plugin, "mechsynth")
    try:
        yield Datasette([str(path)], metadata=metadata, settings=settings).app()
    finally:
        pm.unregister(plugin)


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
        # In a table Datasette keeps the key's cell for its own link, so there the drawing goes in the next one.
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
                # A web page could otherwise read the catalogue, through a name of its own that resolves to loopback.
                if scope["type"] == "http" and Request(scope, receive).host.split(":")[0] not in (
                    LOOPBACK,
                    "localhost",
                ):
                    await Response.text(
                        f"Open this catalogue at {LOOPBACK}.", status=403
                    ).asgi_send(send)
                else:
                    await app(scope, receive, send)

            return guarded

        return guard

    return type(
        "Drawings",
        (),
        {hook.__name__: hookimpl(hook) for hook in (register_routes, render_cell, asgi_wrapper)},
    )
