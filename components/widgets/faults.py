"""Controls that the Simulate and Assessment pages share: fields tied to the view, and lists of faults."""

from __future__ import annotations

import json
from typing import Any

import dash_mantine_components as dmc

from ...engine.case.case import Case
from ...engine.case.topology import live_branches
from ...engine.dynamics.simulation import Contingency
from ...engine.messages import InputError, Message
from ...engine.studies.assessment import MOST_FAULTS
from ..figures.transients import fault_name
from ..frame import View, ViewKey
from ..text import say
from .focus import number_in

_MOST_LISTED = 200


class Field:
    """An entry of the view, and the control that shows it. The control's id is the name, with hyphens."""

    def __init__(self, name: str, label: Message, default: Any = None, prop: str = "value") -> None:
        self.key, self.label, self.id = ViewKey(name, default), label, name.replace("_", "-")
        self.key.bind(self.id, prop)

    def of(self, view: View) -> Any:
        return self.key.of(view)

    def number(self, view: View) -> float:
        if (value := number_in(self.of(view))) is None:
            raise InputError(Message("{field}: give a number", field=self.label))
        return value

    def texts(self, view: View) -> list[str]:
        held = self.of(view)
        return [item for item in held[:_MOST_LISTED] if isinstance(item, str)] if isinstance(held, list) else []

    def number_input(self, view: View, **props: Any) -> dmc.NumberInput:
        value = number_in(self.of(view))
        return dmc.NumberInput(id=self.id, label=say(self.label), value=value, hideControls=True, **props)

    def checkbox(self, view: View) -> dmc.Checkbox:
        return dmc.Checkbox(id=self.id, label=say(self.label), checked=self.of(view) is True)

    def select(self, view: View, choices: dict[str, Message] | None = None, **props: Any) -> dmc.Select:
        """Without `choices`, it can be searched, and a callback gives it its data."""
        value = self.of(view) if isinstance(self.of(view), str) else None
        if choices is None:
            props = {"data": [value] if value else [], "searchable": True, "limit": _MOST_LISTED, **props}
        else:
            props["data"] = [{"value": name, "label": say(label)} for name, label in choices.items()]
        return dmc.Select(id=self.id, label=say(self.label), value=value, allowDeselect=False, **props)

    def multi_select(self, view: View, **props: Any) -> dmc.MultiSelect:
        props = {"data": self.texts(view), "searchable": True, "limit": _MOST_LISTED, **props}
        return dmc.MultiSelect(id=self.id, label=say(self.label), value=self.texts(view), **props)


def fault_choices(case: Case) -> list[dict[str, str]]:
    """For a multi-select: a fault at each end of each branch, cleared by opening it."""
    faults = [{"bus": bus, "branch": b.id} for b in live_branches(case) for bus in (b.from_bus, b.to_bus)]
    return [{"value": json.dumps(fault), "label": fault_name(fault)} for fault in faults]


def chosen_faults(case: Case, values: list[str]) -> list[Contingency]:
    """The faults among such values that the case still has."""
    known = {choice["value"] for choice in fault_choices(case)}
    return [Contingency(**json.loads(value)) for value in dict.fromkeys(values) if value in known][:MOST_FAULTS]
