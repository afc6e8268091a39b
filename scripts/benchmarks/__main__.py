"""Runs the topics in this folder. Exits with 1 if a target is missed."""

import argparse
import importlib
import os
import platform
import sys
from pathlib import Path

from harness import Report


def main() -> int:
    topics = sorted(
        path.stem for path in Path(__file__).parent.glob("[a-z]*.py") if path.stem != "harness"
    )
    parser = argparse.ArgumentParser(
        prog="scripts/benchmark", description="Measure mechsynth against its peers."
    )
    parser.add_argument("--quick", action="store_true", help="use small sizes, and check no target")
    parser.add_argument(
        "topics", nargs="*", metavar="TOPIC", help=f"any of {', '.join(topics)} (default: all)"
    )
    arguments = parser.parse_args()
    for unknown in set(arguments.topics) - set(topics):
        parser.error(f"there is no topic {unknown!r}; the topics are {', '.join(topics)}")
    print(f"{platform.platform()}, {os.cpu_count()} cores, Python {platform.python_version()}")
    report = Report(arguments.quick)
    for topic in arguments.topics or topics:
        print(topic, flush=True)
        importlib.import_module(topic).run(report)
    return int(report.missed > 0)


sys.exit(main())
