"""The figures of dispatch, allocation and margin, drawn from their stored results."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from typing import Any

import numpy as np

from ..text import say
from .s_plane import poles, s_plane
from .theme import colour, figure, plain, series

Result = Mapping[str, Any]

_SYMBOLS = ("circle", "square", "diamond", "triangle-up", "cross", "triangle-down", "star", "x")


def dispatch_bars(result: Result) -> dict[str, Any]:
    units = result["generators"]
    bars = [
        {"type": "bar", "x": [plain(unit["generator"]) for unit in units], "y": [unit[key] for unit in units]}
        | {"name": name, "marker": {"color": tint}, "hovertemplate": "%{x}: %{y:.1f} MW"}
        for key, name, tint in (("before_mw", say("Before"), colour("muted")), ("p_mw", say("After"), series(0)))
    ]
    return figure(bars, x=say("Generator"), y=say("Active power (MW)"), xaxis={"type": "category"})


def controllers_name(controllers: str) -> str:
    return controllers or say("No controllers")


def cost_curves(offers: Sequence[Result]) -> dict[str, Any]:
    """One curve for each set of controllers. It stops where the target is out of reach."""
    traces = []
    for i, name in enumerate(dict.fromkeys(offer["controllers"] for offer in offers)):
        met = [offer for offer in offers if offer["controllers"] == name and offer["cost_per_h"] is not None]
        traces.append(
            {
                "x": [100 * offer["target"] for offer in met],
                "y": [offer["cost_per_h"] for offer in met],
                "name": controllers_name(name),
                "mode": "lines+markers",
                "line": {"color": series(i), "width": 2.5},
                "marker": {"symbol": _SYMBOLS[i % len(_SYMBOLS)], "size": 10},
                "hovertemplate": "%{x:.1f} %: %{y:.1f} " + plain("$/h"),
            }
        )
    axis = {"tickformat": "~f"}
    return figure(traces, x=say("Damping target (%)"), y=plain(say("Fuel cost ($/h)")), yaxis=axis, showlegend=True)


def modes_compared(result: Result) -> dict[str, Any] | None:
    """The poles without and with the compensation, or None for a case without dynamic data."""
    before, after = (np.array([complex(*pair) for pair in result[when]["eigenvalues"]]) for when in ("before", "after"))
    if not len(before) or not len(after):
        return None
    traces = [
        poles(before, say("Before"), colour("muted"), symbol="circle-open"),
        poles(after, say("After"), series(0)),
    ]
    return s_plane(traces, np.concatenate([before, after]))


def margin_curves(result: Result, x: str) -> dict[str, Any]:
    """The critical mode's real part and IND above, and HBI with its prediction below, on one axis of stress."""
    samples = result["samples"]
    amounts = [sample["amount"] for sample in samples]

    def curve(key: str, name: str, index: int, axis: str, dash: str = "solid") -> dict[str, Any]:
        style = {"mode": "lines+markers", "marker": {"size": 5}, "line": {"color": series(index), "dash": dash}}
        return {"x": amounts, "y": [sample[key] for sample in samples], "name": name, "yaxis": axis, **style}

    traces = [
        curve("real", say("Real part"), 0, "y2"),
        curve("ind", "IND", 2, "y2", "dot"),
        curve("hbi", "HBI", 1, "y"),
    ]
    reach = max(abs(amount) for amount in amounts)
    if (predicted := result["predicted"]) is not None and abs(predicted) <= 3 * reach:
        line = {"x": [amounts[0], predicted], "y": [samples[0]["hbi"], 0], "name": say("First prediction")}
        traces.append(line | {"mode": "lines", "line": {"color": colour("muted"), "dash": "dash"}})
    marks = [
        (result["crossing"], say("Crossing"), "bad"),
        (result["load_flow_end"], say("End of the load flow"), "muted"),
    ]
    shapes = [
        {"type": "line", "x0": at, "x1": at, "yref": "paper", "y0": 0, "y1": 1, "line": {"color": colour(tint)}}
        | {"label": {"text": text, "textposition": "end", "xanchor": "right", "font": {"color": colour(tint)}}}
        for at, text, tint in marks
        if at is not None and abs(at) <= 1.6 * reach
    ]
    upper = {"domain": [0.48, 1], "title": {"text": "1/s"}}
    lower = {"domain": [0, 0.42], "rangemode": "tozero", "exponentformat": "power"}
    return figure(traces, x=x, y="HBI", yaxis=lower, yaxis2=upper, shapes=shapes)
