import queue
import threading
from contextlib import contextmanager

import pytest

import synth


@contextmanager
def _serving(db=None):
    addresses, stop = queue.Queue(), threading.Event()
    options = {"port": 0, "open": False, "ready": addresses.put, "cancel": stop}
    thread = threading.Thread(target=synth.workbench, args=(db,), kwargs=options)
    thread.start()
    try:
        yield addresses.get(timeout=60)
    finally:
        stop.set()
        thread.join()


@pytest.fixture(scope="session")
def serving():
    """A context manager that runs a workbench, and yields its address with the token."""
    pytest.importorskip("starlette")
    return _serving


@pytest.fixture(scope="session")
def catalogue(tmp_path_factory):
    path = tmp_path_factory.mktemp("workbench") / "six.db"
    synth.build("mechanisms", links=6, db=path, jobs=1)
    synth.analyze("watt-1", db=path)
    return path


@pytest.fixture(scope="module")
def address(serving, catalogue):
    with serving(catalogue) as found:
        yield found
