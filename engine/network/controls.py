"""Controls that add their own unknowns and equations to the load flow."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass
from typing import Protocol

from ..devices.arithmetic import Phasor, Signal
from ..devices.ipfc import SERIES_VOLTAGES, converters
from .grid import Insertion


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
