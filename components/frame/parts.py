"""Small pieces of a page. They are plain HTML, which Dash renders much faster than Mantine's components."""

from __future__ import annotations

import json
from collections.abc import Iterable
from functools import cache
from pathlib import Path
from typing import Any, Literal
from urllib.parse import quote

from dash import dcc, html

from ..text import say
from .catalogue import href

ASSETS = Path(__file__).resolve().parents[2] / "assets"

Tone = Literal["", "info", "good", "warn", "bad"]


def attributes(**named: Any) -> dict[str, Any]:
    """Hyphenated attributes as keywords: `aria_label` gives `aria-label`."""
    return {name.replace("_", "-"): value for name, value in named.items()}


@cache
def _mask(name: str) -> str:
    drawing = (ASSETS / "icons" / f"{name}.svg").read_text(encoding="utf-8").strip().replace('"', "'")
    return 'url("data:image/svg+xml,{}")'.format(quote(drawing, safe=" '=/:,"))


def icon(name: str) -> html.Span:
    """One of `assets/icons`, in the colour and size of the text around it."""
    return html.Span(className="icon", style={"--icon": _mask(name)})


def button(
    label: str, *, icon: str = "", kind: Literal["primary", "plain", "quiet"] = "plain", **props: Any
) -> html.Button:
    classes = f"button {kind} {props.pop('className', '')}".strip()
    if icon:
        props["style"] = {"--icon": _mask(icon), **props.get("style", {})}
        classes += " with-icon"
    return html.Button(label, className=classes, type="button", **props)


def icon_button(label: str, icon: str, **props: Any) -> html.Button:
    """A button that shows only its icon."""
    return button("", icon=icon, kind="quiet", title=label, **attributes(aria_label=label), **props)


def tool_button(label: str, *, icon: str, **props: Any) -> html.Button:
    """A button of the header, whose label gives way on a narrow screen."""
    named = attributes(aria_label=label)
    return button(label, icon=icon, kind="quiet", className="tool", **{"title": label, **named, **props})


def link(content: Any, route: str, **props: Any) -> dcc.Link:
    return dcc.Link(content, href=href(route), **props)


def chip(label: str, pressed: bool, **view: Any) -> html.Button:
    """One of a row of choices, in a `Div` of class `chips`. Pressing it sets these entries of the view."""
    return button(label, kind="quiet", **attributes(aria_pressed=str(pressed).lower(), data_view=json.dumps(view)))


def table_chips(id: str, key: str, tables: Iterable[str]) -> html.Div:
    """The place for a row of chips that choose a table. The view's `key` turns to the selected element's table."""
    return html.Div(id=id, className="chips", **attributes(data_follows=key, data_tables=" ".join(tables)))


def section(title: str, *children: Any, **props: Any) -> html.Section:
    classes = f"card section {props.pop('className', '')}".strip()
    return html.Section([html.H2(title), *children], className=classes, **props)


def row(*children: Any, **props: Any) -> html.Div:
    return html.Div(list(children), className=f"row {props.pop('className', '')}".strip(), **props)


def stat(label: str, value: str, tone: Tone = "") -> html.Div:
    return html.Div([html.Span(label), html.Strong(value)], className=f"stat {tone}")


def note(content: Any, tone: Tone = "info") -> html.Div:
    unbroken = content.replace(" %", "\N{NO-BREAK SPACE}%") if isinstance(content, str) else content
    return html.Div(unbroken, className=f"note {tone}")


def stale_marker(fingerprint: str) -> html.Div:
    """A warning that is visible only while the case on screen has another fingerprint."""
    return html.Div(
        say("This result is from before an edit."),
        className="note warn stale-marker",
        **attributes(data_fingerprint=fingerprint),
    )
