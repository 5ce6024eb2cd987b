"""The view: the choices, besides the case, that a reload keeps, a link shares and a lesson drives."""

from __future__ import annotations

from collections.abc import Mapping
from dataclasses import dataclass
from typing import Any, TypeAlias

from dash import Input, Output, State, dcc

from .callbacks import Argument, clientside

View: TypeAlias = Mapping[str, Any]

VIEW_NOW = Argument(State("view", "data"), lambda view: view if isinstance(view, dict) else {})

_defaults: dict[str, Any] = {}


@dataclass(frozen=True)
class ViewKey:
    """One entry of the view. Each has a store of its own, so that a callback fires only for those it reads."""

    name: str
    default: Any = None
    choices: tuple[Any, ...] = ()

    def __post_init__(self) -> None:
        _defaults.setdefault(self.name, self.default)

    @property
    def input(self) -> Argument:
        return Argument(Input(f"view-{self.name}", "data"), self._read)

    @property
    def state(self) -> Argument:
        return Argument(State(f"view-{self.name}", "data"), self._read)

    def of(self, view: View) -> Any:
        return self._read(view.get(self.name))

    def bind(self, control: str, prop: str = "value") -> None:
        """Keep a control's property and this entry equal."""
        clientside("frame.bind", Output(control, prop), Input(control, prop), self.input)

    def _read(self, value: Any) -> Any:
        return self.default if value is None or (self.choices and value not in self.choices) else value


def view_stores() -> list[dcc.Store]:
    stores = [dcc.Store(f"view-{name}", data=default) for name, default in _defaults.items()]
    return [dcc.Store("view", data={}), dcc.Store("view-defaults", data=_defaults), *stores]


NETWORK = ViewKey("network", "full", choices=("full", "series-only"))
SELECTED = ViewKey("selected")
"""The chosen element, as {"table": "buses", "name": "7"}."""
