"""How a notebook gets the picture of a value whose own layer lies below drawing."""

from collections.abc import Callable
from typing import Any

sketch: Callable[[Any], str]
"""The SVG of a structure. The top of the package supplies it, so that no import runs upwards."""
