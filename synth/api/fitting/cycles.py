"""The arguments of `fit cycle`."""

from collections.abc import Mapping, Sequence
from typing import Any, TypeAlias

from synth._base.checks import excerpt
from synth._base.errors import InputError
from synth.api.fitting.results import digest
from synth.api.planar.source import resolve
from synth.fitting.cycles import CycleFit
from synth.fitting.designing import Record
from synth.fitting.jobs import Limits
from synth.fitting.stopping import Budget
from synth.model.linkage import real_number
from synth.planar.figures import CycleAnalysis
from synth.planar.mode_choice import branch_for
from synth.planar.polar import PolarDimensions

Settings: TypeAlias = Mapping[str, Any] | Sequence[str] | str


def _entries(settings: Settings | None, name: str, example: str) -> dict[str, Any]:
    if isinstance(settings, Mapping):
        entries = [(str(key), value) for key, value in settings.items()]
    else:
        texts = settings if isinstance(settings, list | tuple) else [settings or ""]
        entries = [str(text).rpartition("=")[::2] for text in texts]
    if not entries or not all(key.strip() for key, _ in entries):
        raise InputError(f"`fit cycle` needs --{name} with a name and a value, such as {example}")
    if len({frozenset(key.strip().split("-")) for key, _ in entries}) < len(entries):
        raise InputError(f"--{name} has the same name twice")
    return {key.strip(): value for key, value in entries}


def _ranges(vary: Settings | None) -> dict[str, tuple[float, float]]:
    ranges = {}
    for name, span in _entries(vary, "vary", "A-B=50:150").items():
        ends = span.split(":") if isinstance(span, str) else span
        if not hasattr(ends, "__len__") or len(ends) != 2:
            raise InputError(f"vary {excerpt(name)}: give a low end and a high end, as A-B=50:150")
        low, high = sorted(real_number(end, f"each end of {name}") for end in ends)
        if low == high:
            raise InputError(f"vary {excerpt(name)}: the two ends are the same")
        ranges[name] = low, high
    return ranges


def _figures(want: Settings | None) -> dict[str, float]:
    entries = _entries(want, "want", "stroke=200")
    return {name: real_number(value, f"the wanted {name}") for name, value in entries.items()}


def fit_cycle(
    source: Any, limits: Limits, stated: set[str], budget: Budget, seed: int, **asked: Any
) -> tuple[Record, dict[str, Any]]:
    """The design, and the parameters that tell this job from others in a catalogue."""
    ranges, figures = _ranges(asked["vary"]), _figures(asked["want"])
    linkage = resolve(source, seed=seed, planar_only="fit").linkage
    varied = PolarDimensions(linkage, list(ranges), asked["about"])
    varied.check([low for low, _ in ranges.values()])
    branch = branch_for(linkage, None)
    analysis = CycleAnalysis(branch, asked["output"], asked["tolerance"], asked["window"], None)
    record = CycleFit(branch, analysis, varied, ranges, figures).design(
        limits, stated, budget, seed
    )
    return record, asked | {"vary": ranges, "want": figures, "target": digest(linkage.to_dict())}
