"""Controls that add their own unknowns and equations to the load flow."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass, replace
from typing import Protocol

from ..devices.arithmetic import Complexes, Phasor, Signal, maximum, minimum
from ..devices.ipfc import SERIES_VOLTAGES, converters
from ..devices.svc import Svc
from ..devices.tcsc import FlowTcsc
from .grid import Grid, Insertion

_NUDGE = 0.01
"""Small, so that no error throws a device from one of its limits straight to the other."""


class Control(Protocol):
    """Its equations are differentiated by complex step, like a device's."""

    @property
    def name(self) -> str: ...

    @property
    def nodes(self) -> Sequence[int]: ...

    @property
    def size(self) -> int:
        """The number of its unknowns, which start from zero."""

    def equations(self, voltages: list[Phasor], unknowns: Sequence[Signal]) -> tuple[list[Phasor], list[Signal]]:
        """The power that it injects at each of its nodes, and one residual for each unknown."""


@dataclass(frozen=True)
class HeldFlows:
    """An IPFC in control: its series voltages make the flows meet `targets`, with the DC link balanced."""

    insertion: Insertion
    targets: Sequence[float]
    size = len(SERIES_VOLTAGES)

    @property
    def name(self) -> str:
        return self.insertion.device.id

    @property
    def nodes(self) -> Sequence[int]:
        return self.insertion.nodes

    def equations(self, voltages: list[Phasor], unknowns: Sequence[Signal]) -> tuple[list[Phasor], list[Signal]]:
        now = converters(voltages, unknowns, self.insertion.device.x_pu)
        powers = [v.times_conjugate(i) for v, i in zip(voltages, now.injections, strict=True)]
        return powers, [*(flow - target for flow, target in zip(now.held, self.targets, strict=True)), now.dc_link]


@dataclass(frozen=True)
class RemoteRegulation:
    """Generator buses that hold another node's voltage, sharing the reactive power that it takes."""

    regulated: int
    target: float
    sources: Sequence[int]
    shares: Sequence[float]
    size = 1

    @property
    def name(self) -> str:
        return f"regulation at node {self.regulated}"

    @property
    def nodes(self) -> Sequence[int]:
        return [self.regulated, *self.sources]

    def equations(self, voltages: list[Phasor], unknowns: Sequence[Signal]) -> tuple[list[Phasor], list[Signal]]:
        powers = [Phasor(0.0, share * unknowns[0]) for share in (0.0, *self.shares)]
        return powers, [abs(voltages[0]) - self.target]


def _within_limits(value: Signal, error: Signal, low: float, high: float) -> Signal:
    """Zero when the error is, or when it presses the value against a limit. Newton thus finds which holds."""
    return value - minimum(maximum(value + _NUDGE * error, low), high)


@dataclass(frozen=True)
class HeldVoltage:
    """An SVC, whose unknown is its susceptance. It gives as little as it can where another `holds` its bus."""

    grid: Grid
    svc: Svc
    holds: bool
    size = 1

    @property
    def name(self) -> str:
        return self.svc.id

    @property
    def nodes(self) -> Sequence[int]:
        return [self.grid.node[self.svc.bus]]

    def equations(self, voltages: list[Phasor], unknowns: Sequence[Signal]) -> tuple[list[Phasor], list[Signal]]:
        b, v = unknowns[0], abs(voltages[0])
        error = self.svc.v_set_pu - v if self.holds else -b
        return [Phasor(0.0, b * v * v)], [_within_limits(b, error, *self.svc.span(self.grid.base_mva))]


@dataclass(frozen=True)
class HeldSeriesFlow:
    """A TCSC that holds a flow. Its unknown is the departure from its set compensation."""

    grid: Grid
    tcsc: FlowTcsc
    target: float
    size = 1

    @property
    def name(self) -> str:
        return self.tcsc.id

    @property
    def nodes(self) -> Sequence[int]:
        return self.grid.line(self.tcsc)[1]

    def part_way(self, idle: Complexes, fraction: float) -> HeldSeriesFlow:
        """With a target between the flow at the voltages `idle` and its own."""
        line, nodes = self.grid.line(self.tcsc)
        at_from, at_to = (Phasor(v.real, v.imag) for v in idle[list(nodes)])
        flow = line.compensated(at_from, at_to, line.built_in)[2]
        return replace(self, target=flow + fraction * (self.target - flow))

    def equations(self, voltages: list[Phasor], unknowns: Sequence[Signal]) -> tuple[list[Phasor], list[Signal]]:
        tcsc, (line, _) = self.tcsc, self.grid.line(self.tcsc)
        low, high = tcsc.compensation_min, tcsc.compensation_max
        compensation = tcsc.compensation + unknowns[0]
        # A step of Newton's may overshoot, but must not reach the resonance at full compensation.
        *currents, flow = line.compensated(voltages[0], voltages[1], minimum(compensation, high + _NUDGE))
        error = tcsc.direction(line.x) * (self.target - flow)
        powers = [v.times_conjugate(i) for v, i in zip(voltages, currents, strict=True)]
        return powers, [_within_limits(compensation, error, low, high)]
