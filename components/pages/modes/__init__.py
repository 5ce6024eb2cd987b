"""Modes: how the grid oscillates, and why."""

from __future__ import annotations

from typing import Any, get_args

import dash_mantine_components as dmc
from dash import Input, Output, State, html, no_update

from ....engine.case.case import Case
from ....engine.case.rows import LoadModel
from ....engine.messages import Message
from ...frame import CASE, CASE_NOW, NETWORK, Page, View, action, callback, commit, row, section
from ...text import say
from ...widgets.tabs import Tab, Tabs
from . import locus, matrices, poles, scenarios, shape, step

_LOAD_MODELS = {
    "power": Message("constant power"),
    "current": Message("constant current"),
    "impedance": Message("constant impedance"),
}
_TABS = Tabs(
    "modes",
    {
        "poles": Tab(Message("Poles"), poles.face),
        "shape": Tab(Message("Shape"), shape.face),
        "step": Tab(Message("Step"), step.face),
        "locus": Tab(Message("Root locus"), locus.face),
        "scenarios": Tab(Message("Scenarios"), scenarios.face),
        "matrices": Tab(Message("Matrices"), matrices.face),
    },
)
NETWORK.bind("modes-network")


def layout(case: Case, view: View) -> html.Div:
    networks = [{"value": "full", "label": say("full")}, {"value": "series-only", "label": say("series-only")}]
    loads = [{"value": name, "label": say(_LOAD_MODELS[name])} for name in get_args(LoadModel)]
    switches = row(
        dmc.Select(
            id="modes-network", label=say("Network"), data=networks, value=NETWORK.of(view), allowDeselect=False
        ),
        dmc.Select(
            id="modes-loads", label=say("Loads"), data=loads, value=case.settings.load_model, allowDeselect=False
        ),
        className="fields",
    )
    return _TABS.layout(case, view, [section(say("Model"), switches)])


PAGE = Page("/modes", Message("Modes"), layout, order=30, icon="poles")


@callback(Output("modes-loads", "value"), CASE, State("modes-loads", "value"), prevent_initial_call=True)
def _show_load_model(case: Case, shown: str) -> Any:
    return no_update if shown == case.settings.load_model else case.settings.load_model


@action(Input("modes-loads", "value"), CASE_NOW)
def _take_load_model(model: str, case: Case) -> None:
    if model != case.settings.load_model:
        commit(case.with_values({"settings.load_model": model}))
