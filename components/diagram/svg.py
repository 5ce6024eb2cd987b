"""The few pieces of SVG that the diagram is made of. Users' text enters only through `escape`."""

from __future__ import annotations

import html
import math
import re
from collections.abc import Iterable
from typing import NamedTuple

_NOT_IN_XML = re.compile("[\x00-\x08\x0b-\x1f\ud800-\udfff\ufffe\uffff]")


class Box(NamedTuple):
    left: float
    top: float
    right: float
    bottom: float

    @classmethod
    def around(cls, points: Iterable[complex], margin: float = 0.0) -> Box:
        xs, ys = zip(*((point.real, point.imag) for point in points), strict=True)
        return cls(min(xs) - margin, min(ys) - margin, max(xs) + margin, max(ys) + margin)

    @property
    def width(self) -> float:
        return self.right - self.left

    @property
    def height(self) -> float:
        return self.bottom - self.top

    @property
    def centre(self) -> complex:
        return complex(self.left + self.right, self.top + self.bottom) / 2


def escape(words: str) -> str:
    return html.escape(_NOT_IN_XML.sub("\ufffd", words))


def pair(point: complex) -> str:
    return f"{round(point.real)},{round(point.imag)}"


def line(points: Iterable[complex], style: str = "") -> str:
    return f'<polyline class="{style}" points="{" ".join(map(pair, points))}"/>'


def circle(centre: complex, radius: float, style: str = "") -> str:
    return f'<circle class="{style}" cx="{round(centre.real)}" cy="{round(centre.imag)}" r="{radius:.0f}"/>'


def rectangle(centre: complex, size: complex, style: str = "") -> str:
    corner = centre - size / 2
    place = f'x="{corner.real:.0f}" y="{corner.imag:.0f}" width="{size.real:.0f}" height="{size.imag:.0f}"'
    return f'<rect class="{style}" {place} rx="6"/>'


def text(centre: complex, words: str, style: str = "") -> str:
    return f'<text class="{style}" x="{round(centre.real)}" y="{round(centre.imag)}" dy=".35em">{escape(words)}</text>'


def path(outline: str, origin: complex, direction: complex = 1, style: str = "") -> str:
    """An outline that is written as pointing right from 0,0, set at `origin` and pointing in `direction`."""
    turn = round(math.degrees(math.atan2(direction.imag, direction.real))) % 360
    return f'<path class="{style}" d="{outline}" transform="translate({pair(origin)})rotate({turn})"/>'


def text_size(words: str, font_size: float) -> complex:
    """Width + j height, a little generous, since the font is the reader's."""
    ems = sum(0.35 if letter in " .,:;|!iljI()" else 0.95 if letter in "%MWmw" else 0.66 for letter in words)
    return complex(ems, 0.9) * font_size


def round_below(value: float) -> float:
    """The largest of 1, 2 and 5 times a power of ten that is not above the value."""
    power = 10.0 ** math.floor(math.log10(value))
    return power * (5 if value >= 5 * power else 2 if value >= 2 * power else 1)
