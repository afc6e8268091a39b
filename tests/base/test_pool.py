import subprocess
import sys

import pytest

ABANDONED = """
import multiprocessing, signal
from synth._base.pool import each

def work(item):
    return item or signal.pause()

results = each(work, [7, 0, 0, 0], 2, "Working", 1)
print(next(results), len(multiprocessing.active_children()))
results.close()
print(len(multiprocessing.active_children()))
"""


@pytest.mark.skipif(sys.platform != "linux", reason="only Linux has worker processes")
def test_abandoned_work_is_not_waited_for():
    done = subprocess.run([sys.executable, "-c", ABANDONED], capture_output=True, text=True, timeout=60)
    assert (done.stdout.split(), done.stderr) == (["7", "2", "0"], "")
