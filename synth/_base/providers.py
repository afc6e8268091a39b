"""How a method of a plain value reaches a function of a higher layer, such as a file's reader."""

from collections.abc import Callable
from typing import Any

provider: Callable[[str], Any]
"""The function that does a named job. The top of the package supplies it from its table, so that
no import runs upwards."""
