"""A worker process of the workbench. It takes an order a line, and answers in lines of JSON.

An answer is any number of {"event": …} and {"progress": [done, total]}, and then either
{"result": …, "notes": […]} or {"error": …}. The worker ends when its input is closed.
"""

import json
import math
import os
import signal
import sys
import threading
import traceback
from collections.abc import Callable, Mapping
from contextlib import suppress
from queue import SimpleQueue
from typing import Any, BinaryIO

import numpy as np
import psutil

from synth._base.errors import SynthError
from synth._base.files import sealed
from synth._base.notes import withheld
from synth.web.journeys.call import Call
from synth.web.journeys.operations import OPERATIONS


def answer(order: Mapping[str, Any], send: Callable[[dict[str, Any]], None]) -> dict[str, Any]:
    """Carry out one order, with no file open to it, and return the last line of the answer."""
    try:
        with sealed(), withheld() as notes:
            call = Call(order["arguments"], order["db"], send)
            return {"result": OPERATIONS[order["operation"]].run(call), "notes": notes}
    except SynthError as error:
        return {"error": str(error)}
    except Exception as error:
        traceback.print_exc()
        return {"error": f"the workbench failed with {type(error).__name__}; see its terminal"}


def _listed(value: np.ndarray[Any, Any] | np.generic) -> Any:
    return value.tolist()


def _finite(value: Any) -> Any:
    """The value with None for the numbers that JSON lacks."""
    if isinstance(value, np.ndarray | np.generic):
        value = value.tolist()
    if isinstance(value, Mapping):
        return {key: _finite(item) for key, item in value.items()}
    if isinstance(value, list | tuple):
        return [_finite(item) for item in value]
    return None if isinstance(value, float) and not math.isfinite(value) else value


def encoded(message: Mapping[str, Any]) -> bytes:
    try:
        text = json.dumps(message, allow_nan=False, separators=(",", ":"), default=_listed)
    except ValueError:
        text = json.dumps(_finite(message), separators=(",", ":"))
    return text.encode() + b"\n"


def _listen(pipe: BinaryIO, orders: SimpleQueue[bytes]) -> None:
    for line in pipe:
        orders.put(line)
    os._exit(0)  # the server is gone, so even work in progress must stop


def main(priority: str) -> None:
    signal.signal(signal.SIGINT, signal.SIG_IGN)  # Ctrl-C is the server's
    if priority == "low":
        with suppress(psutil.Error):
            psutil.Process().nice(getattr(psutil, "BELOW_NORMAL_PRIORITY_CLASS", 5))
    # The pipes are moved out of the way of whatever a library or a child reads or prints.
    reading, writing = os.fdopen(os.dup(0), "rb"), os.fdopen(os.dup(1), "wb")
    os.dup2(os.open(os.devnull, os.O_RDONLY), 0)
    os.dup2(2, 1)

    def send(message: dict[str, Any]) -> None:
        writing.write(encoded(message))
        writing.flush()

    orders: SimpleQueue[bytes] = SimpleQueue()
    threading.Thread(target=_listen, args=(reading, orders), daemon=True).start()
    while True:
        send(answer(json.loads(orders.get()), send))


if __name__ == "__main__":
    main(sys.argv[1])
