"""The workbench's ASGI application: the page's files, and the jobs that the page starts.

POST /api/OPERATION starts a job. The answer is lines of JSON, as `worker` writes them. If the job
is still running after a moment, the last line is {"job": NAME}: GET /api/jobs/NAME then gives more,
and DELETE cancels it. No request is held for long, since all the tabs of a browser share six
connections.
"""

import json
import secrets
from collections.abc import AsyncIterator
from contextlib import asynccontextmanager
from pathlib import Path

from starlette.applications import Starlette
from starlette.datastructures import Headers
from starlette.middleware import Middleware
from starlette.requests import ClientDisconnect, Request
from starlette.responses import JSONResponse, Response
from starlette.routing import Route
from starlette.types import ASGIApp, Receive, Scope, Send

from synth._base.errors import WorkError
from synth.web.jobs import Job, Jobs
from synth.web.journeys.operations import OPERATIONS
from synth.web.listener import LOOPBACK, is_own_host

MOST_BYTES = 3_000_000  # of a request: a file of 2 MB in base 64
PAGE = Path(__file__).with_name("page")
_MEDIA = {".html": "text/html", ".css": "text/css", ".js": "text/javascript"}
_POLICY = "default-src 'none'; base-uri 'none'; form-action 'none'; "
_HEADERS = {
    "Content-Security-Policy": _POLICY + "script-src 'self'; style-src 'self'; img-src data:; "
    "connect-src 'self'; frame-src 'self'; frame-ancestors 'none'",
    "X-Content-Type-Options": "nosniff",
    "Referrer-Policy": "no-referrer",
    "Cache-Control": "no-cache",
}
# This frame shows the package's own animated pages. The sandbox keeps them from the token.
_OWN_HEADERS = {
    "frame.html": {
        "Content-Security-Policy": _POLICY + "sandbox allow-scripts; script-src 'unsafe-inline'; "
        "style-src 'unsafe-inline'; frame-ancestors 'self'"
    }
}


def _refusal(status: int, message: str) -> Response:
    return JSONResponse({"error": message}, status, _HEADERS)


class Guard:
    """Checks Host and Origin on every request, and the token on all but the page's own files."""

    def __init__(self, app: ASGIApp, token: str) -> None:
        self.app, self.token = app, token.encode()

    async def __call__(self, scope: Scope, receive: Receive, send: Send) -> None:
        refusal = self._refusal(scope) if scope["type"] == "http" else None
        await (refusal or self.app)(scope, receive, send)

    def _refusal(self, scope: Scope) -> Response | None:
        headers = Headers(scope=scope)
        host = headers.get("host", "")
        if not is_own_host(host):
            return _refusal(403, f"open the workbench at {LOOPBACK}")
        if headers.get("origin") not in (None, f"http://{host}"):
            return _refusal(403, "the workbench answers its own page only")
        given = headers.get("x-token", "").encode()
        if scope["path"].startswith("/api/") and not secrets.compare_digest(given, self.token):
            return _refusal(401, "open the address that synth workbench printed")
        return None


async def _body(request: Request) -> bytes | None:
    """None if it is too long."""
    body = bytearray()
    async for piece in request.stream():
        body += piece
        if len(body) > MOST_BYTES:
            return None
    return bytes(body)


async def _news(job: Job) -> Response:
    return Response(await job.news(), headers=_HEADERS, media_type="application/x-ndjson")


def application(token: str, db: Path | None) -> Starlette:
    jobs = Jobs()
    files = {
        path.relative_to(PAGE).as_posix(): path for path in PAGE.rglob("*") if path.suffix in _MEDIA
    }

    async def file(request: Request) -> Response:
        name = request.path_params["name"] or "index.html"
        if name not in files:
            return _refusal(404, "there is no such page")
        headers = _HEADERS | _OWN_HEADERS.get(name, {})
        return Response(files[name].read_bytes(), 200, headers, _MEDIA[files[name].suffix])

    async def start(request: Request) -> Response:
        name = request.path_params["operation"]
        if name not in OPERATIONS:
            return _refusal(404, "there is no such operation")
        try:
            if (body := await _body(request)) is None:
                return _refusal(413, f"a request may have {MOST_BYTES:,} bytes at most")
            order = {"operation": name, "arguments": json.loads(body), "db": db and str(db)}
            line = json.dumps(order).encode()
        except (ValueError, RecursionError, ClientDisconnect):
            return _refusal(400, "the request is no JSON")
        try:
            return await _news(jobs.start(line, OPERATIONS[name].is_long))
        except WorkError as error:
            return _refusal(503, str(error))

    async def follow(request: Request) -> Response:
        if (job := jobs.named.get(request.path_params["name"])) is None:
            return _refusal(404, "that work has ended")
        if request.method == "DELETE":
            job.cancel()
        return await _news(job)

    @asynccontextmanager
    async def lifespan(_: Starlette) -> AsyncIterator[None]:
        async with jobs.running():
            yield

    routes = [
        Route("/api/jobs/{name}", follow, methods=["GET", "DELETE"]),
        Route("/api/{operation}", start, methods=["POST"]),
        Route("/{name:path}", file),
    ]
    return Starlette(routes=routes, middleware=[Middleware(Guard, token)], lifespan=lifespan)
