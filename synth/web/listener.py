"""What both servers share: a socket on loopback, and uvicorn until Ctrl-C or `cancel`."""

import os
import socket
import threading
import webbrowser
from collections.abc import Callable
from contextlib import suppress
from typing import Any

from synth._base.checks import whole
from synth._base.errors import InputError, WorkError
from synth._base.progress import Cancel

LOOPBACK = "127.0.0.1"


def check_port(port: int) -> None:
    if not 0 <= whole(port, "--port") <= 65535:
        raise InputError(f"--port must be from 0 to 65535, not {port}")


def listening(port: int) -> socket.socket:
    try:
        listener = socket.create_server((LOOPBACK, port))
    except OSError as error:
        reason = os.strerror(error.errno or 0)
        raise WorkError(
            f"cannot listen on port {port}: {reason}; choose another with --port"
        ) from None
    # Connections inherit this. Without it the body of each answer waits 40 ms behind its headers.
    listener.setsockopt(socket.IPPROTO_TCP, socket.TCP_NODELAY, 1)
    return listener


def is_own_host(host: str) -> bool:
    """Whether a Host header names this machine.

    A web page could otherwise reach the server, through a name of its own that resolves to
    loopback.
    """
    return host.split(":")[0] in (LOOPBACK, "localhost")


def run(
    app: Any,
    listener: socket.socket,
    *,
    path: str = "/",
    open: bool,
    ready: Callable[[str], object] | None,
    cancel: Cancel | None,
) -> None:
    """Announce the address of `path`, and answer requests with an ASGI application."""
    import uvicorn

    address = f"http://{LOOPBACK}:{listener.getsockname()[1]}{path}"
    with suppress(KeyboardInterrupt):
        if ready:
            ready(address)
        if open:  # some browsers return only when they are closed
            threading.Thread(target=webbrowser.open, args=(address,), daemon=True).start()

        async def stop_if_cancelled() -> None:
            server.should_exit |= cancel is not None and cancel.is_set()

        # uvicorn calls that about once a second.
        watching: dict[str, Any] = {"callback_notify": stop_if_cancelled, "timeout_notify": 0}
        config = uvicorn.Config(app, log_level="warning", lifespan="on", **watching)
        server = uvicorn.Server(config)
        server.run([listener])
