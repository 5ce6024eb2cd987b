"""Controllers: place stabilizers and FACTS devices, and set them by hand."""

from __future__ import annotations

from dash import html

from ....engine.case.case import Case
from ....engine.messages import Message
from ....engine.network.siting import KINDS
from ...frame import Page, View, section
from ...text import say
from ...widgets.case_table import case_table
from ...widgets.tabs import Face, Tab, Tabs
from . import advice, editor


def _tables(case: Case, view: View) -> Face:
    tables = [section(kind.acronym, case_table(table)) for table, kind in KINDS.items() if case.tables[table]]
    bounds = section(say("Bounds"), case_table("bounds", height=380))
    sentence = say("Every controller's numbers at once, limits included, and the bounds within which they are tuned.")
    return Face(html.Div(tables or section("PSS", case_table("stabilizers")), className="scrolling"), bounds, sentence)


_TABS = Tabs(
    "controllers",
    {
        "edit": Tab(Message("Place and adjust"), editor.face),
        "advice": Tab(Message("Where to place"), advice.face),
        "tables": Tab(Message("Tables"), _tables),
    },
)

PAGE = Page("/controllers", Message("Controllers"), _TABS.layout, order=40, icon="sliders", needs="case")
