"""What a report is made of. Its tables and figures are also the files of the other exports."""

from __future__ import annotations

from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from importlib import import_module
from pkgutil import iter_modules
from typing import TYPE_CHECKING, Any, TypeVar

from ...engine.case.case import Case
from ...engine.dynamics.modal import Modes
from ...engine.messages import EigengridError
from ...engine.network.operating_point import OperatingPoint
from ...engine.runs.run import Run
from ..frame import NETWORK, View, modes_of, point_of
from ..hosting import queue
from ..text import say
from ..widgets.long_run import tickets_by_widget
from . import sections

if TYPE_CHECKING:
    import pandas as pd


@dataclass(frozen=True)
class Table:
    name: str
    """The stem of its file."""
    title: str
    frame: pd.DataFrame


@dataclass(frozen=True)
class Figure:
    name: str
    title: str
    figure: Any
    """For Plotly, as an object or a dictionary."""


@dataclass(frozen=True)
class Drawing:
    name: str
    title: str
    svg: str
    """A whole document, with its own styles and a viewBox."""


@dataclass(frozen=True)
class Section:
    title: str
    items: Sequence[str | Table | Figure | Drawing | None]


Item = TypeVar("Item", Table, Figure, Drawing)


class Subject:
    """What the visitor has on screen."""

    def __init__(self, case: Case, view: View) -> None:
        self.case, self.view = case, view
        self.runs_used: list[Run] = []

    @property
    def point(self) -> OperatingPoint:
        return point_of(self.case)

    @property
    def modes(self) -> Modes:
        return modes_of(self.case, NETWORK.of(self.view))

    def run(self, widget: str) -> Run | None:
        """The newest run of that widget, if it has finished."""
        tickets = tickets_by_widget(self.view).get(widget)
        run = queue().read(tickets[0]) if tickets else None
        if run is None or run.state != "done":
            return None
        self.runs_used.append(run)
        return run


def gather(subject: Subject) -> list[Section]:
    """Every section that has something to say, in order, and last the reasons why others could not."""
    modules = [import_module(f"{sections.__name__}.{module.name}") for module in iter_modules(sections.__path__)]
    found, reasons = [], {}
    for module in sorted(modules, key=lambda module: module.ORDER):
        subject.runs_used.clear()
        try:
            section = module.section(subject)
        except EigengridError as error:
            reasons[say("Failed: {cause}", cause=error.message)] = None
            continue
        if section and not all(run.is_for(subject.case) for run in subject.runs_used):
            section = Section(
                section.title, [say("This run was made before the latest changes to the case."), *section.items]
            )
        if section:
            found.append(section)
    return [*found, Section(say("Left out"), list(reasons))] if reasons else found


def named(found: Iterable[Section], kind: type[Item]) -> dict[str, Item]:
    """The items of one kind, each under a name of its own that is safe for a file."""
    items: dict[str, Item] = {}
    for item in (item for section in found for item in section.items if isinstance(item, kind)):
        name = file_stem(item.name)
        items[f"{name}-{len(items) + 1}" if name in items else name] = item
    return items


def file_stem(text: str) -> str:
    words = "".join(c if c.isalnum() or c == "_" else " " for c in text.lower()).split()
    return "-".join(words)[:60] or "case"
