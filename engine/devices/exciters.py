"""The exciters table, and its simplest model."""

from __future__ import annotations

from collections.abc import Iterator
from typing import Literal

from ..messages import Message
from ..schema import column
from .arithmetic import Signal
from .blocks import Blocks
from .device import Device, Stage
from .generators import Generator


class Exciter(Device):
    """A voltage regulator with its exciter. It goes by its generator's name."""

    table = "exciters"
    key = ("generator",)
    stage = Stage.REGULATOR

    generator: str = column("The machine that it excites", refers="generators")
    model: str = "first-order"

    def acts_on(self, plant: Device) -> bool:
        return isinstance(plant, Generator) and plant.has_field

    def field_voltage(self, io: Blocks) -> Signal:
        """Efd, from the set-point `v_ref`, the stabilizer's `v_s` and the machine's signals."""
        raise NotImplementedError

    def control(self, io: Blocks) -> None:
        io.write("efd", self.field_voltage(io))


class FirstOrderExciter(Exciter):
    """A static exciter: Efd = Ka / (1 + s Ta) · (Vref − V + Vs)."""

    linear = True

    model: Literal["first-order"] = "first-order"
    ka: float = column("Regulator gain Ka", "pu", typical=100.0, gt=0)
    ta_s: float = column("Regulator time constant Ta", "s", typical=0.05, ge=0)
    efd_min_pu: float | None = column("Lowest field voltage", "pu", default=None)
    efd_max_pu: float | None = column("Highest field voltage", "pu", default=None)

    def field_voltage(self, io: Blocks) -> Signal:
        error = io.setpoint("v_ref") - io.read("v") + io.read("v_s")
        return io.lag("efd", self.ka * error, self.ta_s, self.efd_min_pu, self.efd_max_pu)

    def faults(self) -> Iterator[tuple[str, Message]]:
        return self.in_order("efd_min_pu", "efd_max_pu")
