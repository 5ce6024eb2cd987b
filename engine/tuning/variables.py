"""Which of a case's bounds a search can act on."""

from __future__ import annotations

from dataclasses import dataclass

from ..case.case import Case
from ..case.editing import default_bounds
from ..case.rows import Bound
from ..devices.device import Device, Stage
from ..messages import CaseError, Message
from ..schema import Column, columns_of
from .controllers import Cell

_SHORTEST_S = 1e-3
_LARGEST = 1e6
"""With larger gains or shorter times than its inverse, rounding would decide the eigenvalues."""
_GOLDEN = 0.381966
"""A share of a range that is unlikely to fall on zero, which would change the equations' structure."""


@dataclass(frozen=True)
class Variable:
    """A bounded parameter."""

    name: str
    bound: Bound
    device: Device
    column: Column

    @property
    def cell(self) -> Cell:
        return self.device.table, self.device.id, self.column.name

    @property
    def is_time(self) -> bool:
        return self.column.unit == "s"

    @property
    def is_gain(self) -> bool:
        """Whether it is the gain of a stabilizer or a POD."""
        return self.device.stage == Stage.SUPPLEMENTARY and not self.is_time

    @property
    def low(self) -> float:
        """A time constant stays above zero, where its block would lose its state."""
        low, high = self.bound.low, self.bound.high
        return min(_SHORTEST_S, high / 100) if self.is_time and 0 <= low < 1 / _LARGEST else low

    @property
    def high(self) -> float:
        return self.bound.high

    @property
    def inside(self) -> float:
        return self.low + _GOLDEN * (self.high - self.low)


def with_bounds(case: Case) -> Case:
    """The case, with default bounds for its stabilizers and PODs if it has no bounds at all."""
    dampers = [device for device in case.rows(Device) if device.stage == Stage.SUPPLEMENTARY and device.in_service]
    return case if case.rows(Bound) else case.with_rows(*(b for device in dampers for b in default_bounds(device)))


def bounded_parameters(case: Case) -> tuple[list[Variable], list[str]]:
    """The bounds as variables, and the names of those whose column is not in their device's present model."""
    variables: dict[Cell, Variable] = {}
    foreign = []
    for bound in case.rows(Bound):
        device, name = case.locate(bound.id)
        assert isinstance(device, Device)
        if name not in columns_of(type(device)):
            foreign.append(bound.id)
            continue
        variable = Variable(case.parameter_name(device, name), bound, device, columns_of(type(device))[name])
        if name in device.static:
            raise moves_operating_point(case, variable)
        if (size := max(abs(bound.low), abs(bound.high))) and not 1 / _LARGEST <= size <= _LARGEST:
            cause = Message("the size of its bounds is {size:g}; it must be from 1e-06 to 1e+06", size=size)
            raise CaseError([case.problem(bound, cause, "high")])
        if variables.setdefault(variable.cell, variable) is not variable:
            cause = Message("{name} already has bounds", name=variable.name)
            raise CaseError([case.problem(bound, cause, "parameter")])
    return list(variables.values()), foreign


def moves_operating_point(case: Case, variable: Variable) -> CaseError:
    cause = Message(
        "{name} moves the load flow or the initial state, which tuning keeps as they are; delete this bound",
        name=variable.name,
    )
    return CaseError([case.problem(variable.bound, cause, "parameter")])
