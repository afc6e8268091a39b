"""Bounds and linear ties on stage ratios, reduced to independent variables with intervals."""

import re
from collections.abc import Sequence
from fractions import Fraction

import numpy as np

from synth._base.checks import excerpt
from synth._base.errors import InputError
from synth.model.train import Array

_NUMBER = r"\d{1,9}(?:\.\d{1,9})?"
_NAME = r"u[a-z\d](?:\.\d+)?"
_TIE = re.compile(rf"({_NAME})=(?:({_NUMBER})\*?)?({_NAME})([+-]{_NUMBER})?")


class Variables:
    """Every ratio is scale·x + offset for one independent x, which is itself one of the ratios."""

    def __init__(self, names: Sequence[str], low: Sequence[float], high: Sequence[float]) -> None:
        self.names = list(names)
        self.low, self.high = np.array(low), np.array(high)
        self.forms = [(number, Fraction(1), Fraction(0)) for number in range(len(names))]

    def named(self, name: str) -> list[int]:
        """One ratio, or all the stages of a branch."""
        found = [
            number for number, own in enumerate(self.names) if name in (own, own.partition(".")[0])
        ]
        if not found:
            raise InputError(
                f"there is no ratio {excerpt(name)}; this drive has {', '.join(self.names)}"
            )
        return found

    def bound(self, name: str, low: float, high: float) -> None:
        if low > high:
            raise InputError(f"the bounds of {name} run from {low:g} down to {high:g}")
        for number in self.named(name):
            if high < self.low[number] or low > self.high[number]:
                raise InputError(
                    f"{name} must lie between {self.low[number]:.2g} and {self.high[number]:g}"
                )
            self.low[number], self.high[number] = (
                max(self.low[number], low),
                min(self.high[number], high),
            )

    def tie(self, text: str) -> None:
        """Apply a tie such as "u1=u2", "up=u3-1" or "u1=2*u4".

        Branches of equal length are tied stage by stage.
        """
        match = _TIE.fullmatch("".join(str(text).lower().replace("−", "-").split()))
        if match is None or Fraction(match[2] or 1) == 0:
            raise InputError(
                f"cannot read the tie {excerpt(text)}; write it like u1=u2, up=u3-1 or u1=2*u4"
            )
        left, right = self.named(match[1]), self.named(match[3])
        if len(left) != len(right):
            raise InputError(
                f"the tie {text} sets {len(left)} stages against {len(right)}; name one, "
                "such as u1.1"
            )
        for a, b in zip(left, right, strict=True):
            self._join(a, b, Fraction(match[2] or 1), Fraction(match[4] or 0), text)

    def _join(self, a: int, b: int, factor: Fraction, shift: Fraction, text: str) -> None:
        (root_a, scale_a, offset_a), (root_b, scale_b, offset_b) = self.forms[a], self.forms[b]
        # The tie, as x_a = scale·x_b + offset.
        scale, offset = factor * scale_b / scale_a, (factor * offset_b + shift - offset_a) / scale_a
        if root_a != root_b:
            self.forms = [
                (root_b, s * scale, s * offset + o) if root == root_a else (root, s, o)
                for root, s, o in self.forms
            ]
        elif scale != 1:
            value = float(offset / (1 - scale))
            self.low[root_a], self.high[root_a] = (
                max(self.low[root_a], value),
                min(self.high[root_a], value),
            )
        elif offset:
            raise InputError(f"the tie {text} contradicts the others")

    @property
    def roots(self) -> list[int]:
        return sorted({root for root, _, _ in self.forms})

    def intervals(self, low: Array, high: Array) -> tuple[Array, Array]:
        """The interval of each independent variable that keeps all ratios within these limits."""
        roots = np.array([root for root, _, _ in self.forms])
        scale, offset = np.array([form[1:] for form in self.forms], dtype=float).T
        lows, highs = (low - offset) / scale, (high - offset) / scale
        ends = [(lows[roots == root].max(), highs[roots == root].min()) for root in self.roots]
        return np.array([end[0] for end in ends]), np.array([end[1] for end in ends])

    def ratios(self, independent: Sequence[Array] | Array) -> list[Array]:
        values = dict(zip(self.roots, independent, strict=True))
        return [float(scale) * values[root] + float(offset) for root, scale, offset in self.forms]
