from typing import Any

class MobilityBounds:
    def __init__(self, rules: Any) -> None: ...
