"""Figures that the studies share."""

from __future__ import annotations

from collections.abc import Sequence
from textwrap import wrap
from typing import Any

from ..text import say
from .theme import colour, figure, series


def waiting(text: str) -> dict[str, Any]:
    """An empty figure that says what will fill it."""
    hidden = {"visible": False}
    words = {
        "text": "<br>".join(wrap(text, 36)),
        "showarrow": False,
        "xref": "paper",
        "yref": "paper",
        "font": {"color": colour("muted")},
    }
    return figure([], xaxis=hidden, yaxis=hidden, annotations=[words])


def descent(history: Sequence[Sequence[Any]], y: str) -> dict[str, Any]:
    """The best value so far, from (evaluations, value, feasible); designs that break a limit stand out."""
    counts, values = [step[0] for step in history], [step[1] for step in history]
    broken = [step for step in history if not step[2]]
    line: dict[str, Any] = {
        "x": counts,
        "y": values,
        "mode": "lines+markers",
        "name": say("Best so far"),
        "marker": {"size": 5},
    }
    marks: dict[str, Any] = {"x": [step[0] for step in broken], "y": [step[1] for step in broken], "mode": "markers"}
    marks |= {"name": say("Breaks a limit"), "marker": {"symbol": "diamond", "size": 8, "color": colour("bad")}}
    traces = [line | {"line": {"shape": "hv", "color": series(0)}}, marks]
    return figure(traces, x=say("Evaluations"), y=y, showlegend=bool(broken), yaxis={"tickformat": "~f"})
