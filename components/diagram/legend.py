"""The legend: each scale is a small SVG of its own, so that the page can wrap them under the drawing."""

from __future__ import annotations

from collections.abc import Sequence
from typing import NamedTuple

from . import svg

_FONT = 13
_GRADE = 38
_HEIGHT = 36
_GAP = 20


class Scale(NamedTuple):
    content: str
    width: float

    @classmethod
    def graded(cls, title: str, style: str, edges: Sequence[str]) -> Scale:
        """The colours `style`0, `style`1, …, with the values that part them."""
        ticks = {_GRADE * (i + 1): edge for i, edge in enumerate(edges)}
        return cls._strip(title, [f"{style}{i}" for i in range(len(edges) + 1)], ticks)

    @classmethod
    def ramp(cls, styles: Sequence[str], low: str, high: str) -> Scale:
        start = svg.text_size(low, _FONT).real + 6
        end = start + _GRADE / 2 * len(styles)
        grades = "".join(_grade(start + _GRADE / 2 * i, _GRADE / 2, 18, style) for i, style in enumerate(styles))
        words = svg.text(start - 6 + 18j, low, "end") + svg.text(end + 6 + 18j, high, "start")
        return cls(grades + words, end + 6 + svg.text_size(high, _FONT).real)

    @classmethod
    def swatch(cls, title: str, style: str) -> Scale:
        return cls(_grade(0, 18, 18, style) + svg.text(24 + 18j, title, "start"), 24 + svg.text_size(title, _FONT).real)

    @classmethod
    def _strip(cls, title: str, styles: Sequence[str], ticks: dict[int, str]) -> Scale:
        start = svg.text_size(title, _FONT).real
        parts = [svg.text(start - 6 + 10j, title, "end")]
        parts += [_grade(start + _GRADE * i, _GRADE, 10, style) for i, style in enumerate(styles)]
        parts += [svg.text(start + x + 26j, words) for x, words in ticks.items()]
        return cls("".join(parts), start + _GRADE * len(styles))


def _grade(left: float, width: float, middle: float, style: str) -> str:
    return f'<rect class="solid {style}" x="{left:.0f}" y="{middle - 5}" width="{width - 1:.0f}" height="10"/>'


def legend(scales: Sequence[Scale], corner: complex, width: float, zoom: float) -> tuple[str, float]:
    """The scales in rows of that width, enlarged by `zoom`, and the height that they take."""
    parts, at = [], 0j
    for scale in scales:
        if at.real and (at.real + scale.width) * zoom > width:
            at = complex(0, at.imag + _HEIGHT)
        origin = corner + at * zoom
        place = f'x="{origin.real:.0f}" y="{origin.imag:.0f}" width="{scale.width * zoom:.0f}"'
        size = f'height="{_HEIGHT * zoom:.0f}" viewBox="0 0 {scale.width:.0f} {_HEIGHT}"'
        parts.append(f'<svg class="one-line legend" {place} {size}>{scale.content}</svg>')
        at += scale.width + _GAP
    return "".join(parts), (at.imag + _HEIGHT) * zoom if scales else 0.0
