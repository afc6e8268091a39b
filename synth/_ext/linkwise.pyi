from typing import Any

from synth._ext.growth import Growth
from synth._ext.mobility_bounds import MobilityBounds
from synth._ext.stage import Stage

class LinkSearch(Growth):
    def __init__(self, rules: Any, stage: Stage, bounds: MobilityBounds) -> None: ...
