"""The guards, the limits and the jobs of a running workbench."""

import http.client
import json
import re
import signal
import subprocess
import sys
import time
from contextlib import closing
from urllib.parse import urlsplit

import psutil
import pytest

from synth.web import jobs

ENDLESS = {"kind": "mechanisms", "selectors": {"links": "20"}}


def request(address, method, path, body=None, **headers):
    """The status, the text and the headers of the answer."""
    parts = urlsplit(address)
    headers = {"X-Token": parts.query.removeprefix("token=")} | headers
    with closing(http.client.HTTPConnection(parts.netloc)) as connection:
        connection.request(
            method, path, json.dumps(body) if isinstance(body, dict) else body, headers
        )
        answer = connection.getresponse()
        return answer.status, answer.read().decode(), answer.headers


def last_line(address, *arguments):
    return json.loads(request(address, *arguments)[1].splitlines()[-1])


def finished(address, operation, body):
    line = last_line(address, "POST", f"/api/{operation}", body)
    while "job" in line:
        line = last_line(address, "GET", f"/api/jobs/{line['job']}")
    return line


def test_only_its_own_page_is_answered(address):
    own = urlsplit(address).netloc
    assert own.startswith("127.0.0.1:")
    assert request(address, "POST", "/api/about", {}, Origin=f"http://{own}")[0] == 200
    for headers, status in (
        ({"Host": "example.org"}, 403),
        ({"Host": "localhost.example.org"}, 403),
        ({"Origin": "http://example.org"}, 403),
        ({"Origin": "http://127.0.0.1:1"}, 403),
        ({"Origin": "null"}, 403),
        ({"X-Token": ""}, 401),
        ({"X-Token": "é"}, 401),
    ):
        assert request(address, "POST", "/api/about", {}, **headers)[0] == status
    assert request(address, "GET", "/", Host="example.org")[0] == 403
    assert request(address, "DELETE", "/api/jobs/0", **{"X-Token": "wrong"})[0] == 401


def test_only_the_files_of_the_page_are_served(address):
    status, text, headers = request(address, "GET", "/")
    assert status == 200
    assert urlsplit(address).query.removeprefix("token=") not in text
    assert "default-src 'none'" in headers["Content-Security-Policy"]
    assert "sandbox" in request(address, "GET", "/frame.html")[2]["Content-Security-Policy"]
    for path in ("/../routes.py", "/%2e%2e/routes.py", "/core", "/core/../main.js"):
        assert request(address, "GET", path)[0] == 404


def test_bad_requests_are_refused(address):
    assert request(address, "POST", "/api/move", b"0" * 3_000_001)[0] == 413
    assert request(address, "POST", "/api/move", b"{")[0] == 400
    assert request(address, "POST", "/api/move", b"[" * 100_000)[0] == 400
    assert request(address, "POST", "/api/build", {})[0] == 404
    assert finished(address, "move", b"[]") == {"error": "the arguments must be an object"}


def test_long_work_blocks_nothing_and_can_be_cancelled(address):
    path = f"/api/jobs/{last_line(address, 'POST', '/api/counts', ENDLESS)['job']}"
    linkage = finished(address, "example", {"name": "jansen"})["result"]
    assert finished(address, "move", linkage)["result"]["loops"]
    small = finished(address, "counts", {"kind": "chains", "selectors": {"links": "6"}})
    assert sum(int(row["count"]) for row in small["result"]["rows"]) == 2
    assert "job" in last_line(address, "GET", path)
    workers = set(psutil.Process().children())
    while "job" in (line := last_line(address, "DELETE", path)):
        pass
    assert line == {"error": "the work was cancelled"}
    assert len(workers - set(psutil.Process().children())) == 1


@pytest.mark.slow
@pytest.mark.parametrize(
    ("limit", "message"), [("LONG_SECONDS", "takes over 0 s"), ("MOST_MEMORY", "too much memory")]
)
def test_work_past_a_limit_is_ended(serving, monkeypatch, limit, message):
    monkeypatch.setattr(jobs, limit, 0)
    with serving() as address:
        assert message in finished(address, "counts", ENDLESS)["error"]


@pytest.mark.slow
def test_the_work_of_a_closed_tab_is_dropped(serving, monkeypatch):
    monkeypatch.setattr(jobs, "LEASE", 1)
    monkeypatch.setattr(jobs, "LONG_WORKERS", 1)
    with serving() as address:
        assert "job" in last_line(address, "POST", "/api/counts", ENDLESS)
        assert request(address, "POST", "/api/counts", ENDLESS)[0] == 503
        for _ in range(300):
            if request(address, "POST", "/api/counts", ENDLESS)[0] == 200:
                return
            time.sleep(0.1)
        pytest.fail("the first count still holds the worker")


@pytest.mark.slow
def test_ctrl_c_ends_the_command_and_its_workers(serving, tmp_path):
    words = [sys.executable, "-m", "synth", "workbench", "--port", "0", "--no-open"]
    pipes = {"stdout": subprocess.PIPE, "stderr": subprocess.PIPE, "text": True}
    with subprocess.Popen(words, cwd=tmp_path, **pipes) as server:
        address = re.search(r"http\S+", server.stdout.readline())[0]
        assert "job" in last_line(address, "POST", "/api/counts", ENDLESS)
        workers = psutil.Process(server.pid).children()
        server.send_signal(signal.SIGINT)
        assert server.communicate() == ("", "")
    assert server.returncode == 0
    assert not any(worker.is_running() for worker in workers)


def test_wrong_options_are_named(cli, address):
    assert "--port" in cli("workbench", "--port", 70000).err
    missing = cli("workbench", "--db", "missing.db", "--no-open")
    assert (missing.code, "missing.db" in missing.err) == (2, True)
    taken = cli("workbench", "--port", urlsplit(address).port, "--no-open")
    assert (taken.code, "choose another" in taken.err) == (1, True)
