"""The greatest speeds and accelerations of a linkage over its cycle."""

import numpy as np

from synth.planar.branch import Branch, Tracers

MARGIN = 0.1  # of a range between limit positions, at each end
ROWS = 120  # to a turn; a parabola through the three highest gives the peak
NAMES = ("peak_speed", "peak_acceleration", "peak_omega", "peak_alpha")


def working_range(branch: Branch) -> tuple[float, float]:
    """The cycle, but clear of its limit positions, where rates and forces have no bound."""
    start, end, *_, limits = branch.cycle
    margin = MARGIN * (end - start) * bool(limits)
    return start + margin, end - margin


def peak_rates(branch: Branch) -> dict[str, float]:
    """The peaks of the joints and points, and of the links, at the inputs' own speeds."""
    geometry, (start, end) = branch.geometry, working_range(branch)
    turns = max(1, round((end - start) / 360)) if geometry.turning[0] else 1
    marks = [*geometry.marks().values()]
    followed = {link for link, _ in marks}
    others = [(link, 0j) for link in range(1, len(geometry.names)) if link not in followed]
    rates = np.array([(drive.speed, drive.acceleration) for drive in geometry.linkage.inputs])
    goals = np.linspace(start, end, ROWS * turns + 1)
    values = branch.sample(goals, Tracers.of(marks + others), rates.T.copy()).values
    points = values[:, : len(marks)]
    curves = (
        np.hypot(points[..., 3], points[..., 4]),
        np.hypot(points[..., 6], points[..., 7]),
        abs(values[..., 5]),
        abs(values[..., 8]),
    )
    peaks = {}
    for name, sizes in zip(NAMES, curves, strict=True):
        row, column = divmod(int(np.nan_to_num(sizes).argmax()), sizes.shape[1])
        peaks[name] = float(sizes[row, column])
        if 0 < row < len(sizes) - 1:
            before, top, after = sizes[row - 1 : row + 2, column].tolist()
            if (bend := 2 * top - before - after) > 0:
                peaks[name] += (after - before) ** 2 / (8 * bend)
    return peaks
