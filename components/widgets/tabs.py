"""A page with several faces, of which only the one in view is built and computed."""

from __future__ import annotations

from collections.abc import Callable, Mapping
from typing import Any, NamedTuple

import dash_mantine_components as dmc
from dash import Output, html

from ...engine.case.case import Case
from ...engine.messages import Message
from ..frame import CASE_NOW, VIEW_NOW, View, ViewKey, callback, scaffold
from ..frame.parts import attributes
from ..text import say


class Face(NamedTuple):
    picture: Any
    panel: Any
    sentence: str


class Tab(NamedTuple):
    title: Message
    build: Callable[[Case, View], Face]


class Tabs:
    """The chosen tab is the view's `PAGE_tab`."""

    def __init__(self, page: str, tabs: Mapping[str, Tab]) -> None:
        self._page, self._tabs = page, tabs
        self._key = ViewKey(f"{page}_tab", next(iter(tabs)), choices=tuple(tabs))
        self._key.bind(f"{page}-tabs")
        outputs = [Output(f"{page}-{part}", "children") for part in Face._fields]
        callback(*outputs, self._key.input, CASE_NOW, VIEW_NOW, prevent_initial_call=True)(self._face)

    def _face(self, tab: str, case: Case, view: View) -> Face:
        picture, panel, sentence = self._tabs[tab].build(case, view)
        # The key keeps React from reusing one tab's plots and inputs for another's.
        picture, panel = (html.Div(part, className="tab-part", key=tab) for part in (picture, panel))
        return Face(picture, panel, sentence)

    def layout(self, case: Case, view: View, tools: Any = None) -> html.Div:
        page, tab = self._page, self._key.of(view)
        face = self._face(tab, case, view)
        titles = [{"value": name, "label": say(tab.title)} for name, tab in self._tabs.items()]
        chooser = dmc.SegmentedControl(titles, id=f"{page}-tabs", value=tab, **attributes(aria_label=say("View")))
        return scaffold(
            toolbar=[html.Div(chooser, className="tabs"), html.Div(tools, className="row tab-tools")],
            picture=html.Div(face.picture, id=f"{page}-picture", className="tab-part"),
            panel=html.Div(face.panel, id=f"{page}-panel", className="tab-part"),
            sentence=html.Span(face.sentence, id=f"{page}-sentence"),
            how=page,
        )
