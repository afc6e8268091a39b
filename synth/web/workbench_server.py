"""`workbench`: the page in the browser."""

import os
import secrets
from collections.abc import Callable
from importlib.util import find_spec
from pathlib import Path

from synth._base.calls import public_call
from synth._base.errors import WorkError
from synth._base.progress import Cancel
from synth.catalog.catalog import Catalog
from synth.web.listener import check_port, listening, run

PORT = 8002


@public_call
def workbench(
    db: str | os.PathLike[str] | None = None,
    *,
    port: int = PORT,
    open: bool = True,
    ready: Callable[[str], object] | None = None,
    cancel: Cancel | None = None,
) -> None:
    """Serve the workbench to this machine alone, until Ctrl-C. It needs the extra `workbench`.

    The page browses structures, draws and moves linkages, fits them to curves and designs gears.

    Args:
        db: A catalogue to browse, which is only read. By default it is $SYNTH_DB or else
            catalog.db, if that exists.
        port: The port; 0 takes any free one.
        open: Whether to show the page in a web browser.
        ready: Called with the address, which holds the token, before the first request is
            answered. By default the address is printed.
        cancel: An event that ends the serving when it is set.

    Raises:
        InputError: If the catalogue is missing or is no catalogue, or there is no such port.
        WorkError: If Starlette or uvicorn is not installed, or the port is taken.

    Example:
        >>> import synth, threading
        >>> stop = threading.Event()
        >>> synth.workbench(port=0, open=False, ready=lambda address: stop.set(), cancel=stop)
    """
    check_port(port)
    if not (find_spec("starlette") and find_spec("uvicorn")):
        raise WorkError(
            "the workbench needs Starlette and uvicorn: pip install starlette uvicorn, "
            "or this package's workbench extra"
        )
    from synth.web.routes import application

    token = secrets.token_urlsafe(24)
    app = application(token, _catalogue(db))
    with listening(port) as listener:
        run(app, listener, path=f"/?token={token}", open=open, ready=ready or print, cancel=cancel)


def _catalogue(db: str | os.PathLike[str] | None) -> Path | None:
    """A catalogue that was named must be there; the default one need not."""
    with Catalog(db) as catalog:
        if db is None and not catalog.path.exists():
            return None
        catalog.summary()  # refuses a missing or foreign file in the catalogue's own words
    return catalog.path.resolve()
