"""The pictures of docs/fitting.md: a straight line, a walking foot, a dwell and a heart."""

from pathlib import Path

import synth

TARGETS = Path(__file__).parents[2] / "examples" / "fit"
JOBS = {
    "line": ("curve", {"open": True, "links": 4, "min_transmission": 45, "max_reach": 2}),
    "foot": ("points", {"links": 6, "pivot_box": "-100,90,100,200", "box": "-150,-3,150,250"}),
    "dwell": ("function", {"links": 6, "min_transmission": 40, "max_ratio": 6}),
    "heart": ("curve", {"links": 8, "max_ratio": 5, "max_reach": 2, "effort": 4}),
}


def main(images: Path) -> None:
    for name, (task, options) in JOBS.items():
        plot = images / f"fit-{name}.png"
        (design,) = synth.fit(task, TARGETS / f"{name}.csv", limit=1, plot=plot, **options)
        print(name, {key: design[key] for key in ("id", "error", "worst", "transmission", "ratio")})
