"""The last step of the automatic layout: buses step to nearby cells while that makes the picture clearer."""

from __future__ import annotations

import numpy as np

from ...engine.devices.arithmetic import Complexes, Floats, Indices

_STEPS = np.array(sorted((complex(x, y) for x in range(-2, 3) for y in range(-2, 3)), key=abs))
_EFFORT = 250_000
"""Buses × branches × sweeps, so that a large grid is left as it is instead of keeping its user waiting."""
_CROSSING, _GRAZE, _SLANT = 4.0, 8.0, 0.7
"""What each costs, in cells of branch length."""


def untangle(cells: Complexes, links: Indices) -> Complexes:
    cells = cells.copy()
    for _ in range(min(8, _EFFORT // (len(cells) * len(links)))):
        before = cells.copy()
        for bus in range(len(cells)):
            options = cells[bus] + _STEPS
            cells[bus] = options[clutter(cells, links, bus, options).round(6).argmin()]
        if (cells == before).all():
            break
    return cells


def clutter(cells: Complexes, links: Indices, bus: int, options: Complexes) -> Floats:
    """What one bus would add to the picture's disorder, in each of these cells."""
    own = (links == bus).any(axis=1)
    here, there = options[:, None, None], cells[links[own].sum(axis=1) - bus][:, None]
    start, end = cells[links[~own]].T
    others, span = np.delete(cells, bus), there - here
    length = np.abs(span) + 0.15 * np.abs(span) ** 2 + _SLANT * (span.real * span.imag != 0)
    grazes = _grazing(others, here, there).sum(axis=(1, 2)) + _grazing(here, start, end).sum(axis=(1, 2))
    cost = length.sum(axis=(1, 2)) + _CROSSING * crossing(here, there, start, end).sum(axis=(1, 2)) + _GRAZE * grazes
    return np.where((options[:, None] == others).any(axis=1), np.inf, cost)


def crossing(a: Complexes, b: Complexes, c: Complexes, d: Complexes) -> Floats:
    """1 where the segments ab and cd cross; those that only touch do not."""

    def straddle(p: Complexes, q: Complexes, r: Complexes, s: Complexes) -> Floats:
        along = (q - p).conj()
        return (along * (r - p)).imag * (along * (s - p)).imag

    return ((straddle(a, b, c, d) < 0) & (straddle(c, d, a, b) < 0)).astype(float)


def _grazing(point: Complexes, start: Complexes, end: Complexes) -> Floats:
    """1 where a bus lies on or beside a branch that is not its own."""
    span = end - start
    seen = (point - start) * span.conj()
    between = (seen.real > 0) & (seen.real < span.real**2 + span.imag**2)
    return (between & (np.abs(seen.imag) < 0.55 * np.abs(span))).astype(float)
