"""What can happen to a grid during a run."""

from __future__ import annotations

from typing import Annotated, Literal, TypeAlias

from pydantic import BaseModel, ConfigDict, Field

from ...case.case import Case
from ...case.rows import Branch
from ...messages import InputError, Message
from ...schema import LONGEST_TEXT


class _Fields(BaseModel):
    model_config = ConfigDict(
        frozen=True,
        extra="forbid",
        coerce_numbers_to_str=True,
        str_max_length=LONGEST_TEXT,
        defer_build=True,
    )


class Fault(_Fields):
    """A three-phase fault through r + jx to ground, from `at_s` until `clear_s`, or for good."""

    kind: Literal["fault"] = "fault"
    bus: str
    at_s: float
    clear_s: float | None = None
    r_pu: float = 0.0
    x_pu: float = 0.0


class Switch(_Fields):
    """A branch opens at both ends, or closes."""

    kind: Literal["switch"] = "switch"
    branch: str
    at_s: float
    close: bool = False


class LoadStep(_Fields):
    """More load at a bus, as measured at its initial voltage. Negative sheds load."""

    kind: Literal["load"] = "load"
    bus: str
    at_s: float
    mw: float = 0.0
    mvar: float = 0.0


class ReferenceStep(_Fields):
    """A step, per unit, in a set-point such as `G1.v_ref`."""

    kind: Literal["reference"] = "reference"
    signal: str
    at_s: float
    size: float = 0.01


class Trip(_Fields):
    """A generator leaves the grid, with its controllers."""

    kind: Literal["trip"] = "trip"
    generator: str
    at_s: float


Event: TypeAlias = Annotated[Fault | Switch | LoadStep | ReferenceStep | Trip, Field(discriminator="kind")]


class Contingency(_Fields):
    """A fault that is cleared by opening a branch or, with none, goes out by itself."""

    bus: str
    branch: str | None = None
    r_pu: float = 0.0
    x_pu: float = 0.0

    def events(self, duration_s: float, at_s: float = 0.0) -> list[Event]:
        clear_s = at_s + duration_s
        fault = Fault(bus=self.bus, at_s=at_s, clear_s=clear_s, r_pu=self.r_pu, x_pu=self.x_pu)
        return [fault] if self.branch is None else [fault, Switch(branch=self.branch, at_s=clear_s)]

    @property
    def label(self) -> str:
        return self.bus if self.branch is None else f"{self.bus} / {self.branch}"


def find_branch(case: Case, text: str) -> Branch:
    """The branch of that name, or else the only one that joins the buses FROM-TO, in either order."""
    if text in case.positions[Branch.table]:
        return case.row(Branch, text)
    joining = [b for b in case.branches if text in (f"{b.from_bus}-{b.to_bus}", f"{b.to_bus}-{b.from_bus}")]
    if not joining:
        raise InputError(Message("there is no branch {name}; give its name, or its buses as FROM-TO", name=text))
    if len(joining) > 1:
        names = [branch.id for branch in joining]
        raise InputError(Message("several branches join {buses}; name one of {names}", buses=text, names=names))
    return joining[0]
