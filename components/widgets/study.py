"""What the voltage and planning pages share: fields, what a case lacks, and a stored result's sentences."""

from __future__ import annotations

import json
from collections.abc import Callable, Iterable, Mapping
from typing import Any

import dash_mantine_components as dmc
from dash import Input, Output, State, html

from ...engine.case.case import Case
from ...engine.messages import InputError, Message, SolveError
from ...engine.runs.run import Run
from ..frame import CASE, CASE_NOW, action, button, callback, commit, note, notify
from ..frame.parts import Tone, attributes
from ..text import say
from .long_run import LongRun


def number(id: str, label: str, value: Any, **props: Any) -> dmc.NumberInput:
    settings = {"hideControls": True, "allowedDecimalSeparators": [".", ","], "flex": "1 1 7rem"}
    return dmc.NumberInput(id=id, label=label, value="" if value is None else value, **settings | props)


def choice(
    id: str, label: str, options: Mapping[str, str] | Iterable[str], value: str | None, **props: Any
) -> dmc.Select:
    """A list to choose from: of names, or of values with their labels."""
    pairs = options.items() if isinstance(options, Mapping) else ((name, name) for name in options)
    data = [{"value": name, "label": text} for name, text in pairs]
    settings = {"allowDeselect": False, "searchable": len(data) > 12, "limit": 200, "flex": "1 1 7rem"}
    settings |= {"clearButtonProps": {"aria-label": say("Clear")}}
    return dmc.Select(id=id, label=label, data=data, value=value, **settings | props)


def typed(value: Any, per: float = 1.0) -> float | None:
    """A number field's value (`per` 100 for a percentage), or None if it is empty."""
    if value is None or value == "":
        return None
    try:
        return float(value) / per
    except (TypeError, ValueError):
        raise InputError(Message("{value} is not a number", value=str(value)[:40])) from None


def lacking(id: str, check: Callable[[Case], object], remedy: Message | None = None) -> Callable[[], html.Div]:
    """A place that says what the case lacks for a study, following every edit. Declare it at module level."""

    @callback(Output(id, "children"), CASE)
    def explain(case: Case) -> Any:
        try:
            check(case)
        except InputError as error:
            words = [html.P(say(error.message))]
            if remedy and error.remedy:
                return note([*words, button(say(remedy), **attributes(data_values=json.dumps(error.remedy)))], "warn")
            return note(words, "warn")
        except SolveError:  # the frame's banner says why
            pass
        return None

    return lambda: html.Div(id=id, className="lacking")


def applier(id: str, widget: LongRun, change: Callable[[Case, Run], Case]) -> Callable[..., html.Button]:
    """A button that makes a new case of the one on screen and a finished run. Declare it at module level."""

    @action(Input(id, "n_clicks"), State(widget.changed, "data"), CASE_NOW)
    def apply(_: int, data: Any, case: Case) -> None:
        if (run := widget.read(data)) and finished(run):
            commit(change(case, run))
            notify(say("Applied. The verdict now belongs to the new case."), "good")

    return lambda label="": button(label or say("Apply"), id=id, icon="check", kind="primary")


def finished(run: Run | None) -> dict[str, Any] | None:
    return run.result if run and run.state == "done" else None


def sentences(stored: Any) -> list[str]:
    """A stored message, or a list of them, in the current language."""
    return [say(Message.from_json(item)) for item in (stored if isinstance(stored, list) else [stored])]


def summary(result: Mapping[str, Any], tone: Tone) -> html.Div:
    return note(" ".join(sentences(result["summary"])), tone)


def money(dollars: float) -> str:
    """As in 26.3 M$."""
    size, unit = next(((size, unit) for size, unit in ((1e6, "M$"), (1e3, "k$")) if abs(dollars) >= size), (1, "$"))
    return f"{dollars / size:z.1f} {unit}".replace("-", "−")
