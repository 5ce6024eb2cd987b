"""Static loads."""

from __future__ import annotations

import numpy as np

from .arithmetic import Phasor, Signal
from .blocks import Blocks
from .device import Device

IMPEDANCE_BELOW_PU = 0.7
"""Below this voltage a simulated load is an impedance: a faulted bus cannot supply constant power."""

EXPONENTS = {"power": 0, "current": 1, "impedance": 2}


class StaticLoad(Device):
    """A load that draws the constants `p0` and `q0` at the voltage `v0`."""

    def factors(self, io: Blocks, u: Signal) -> tuple[Signal, Signal]:
        """P/P0 and Q/Q0 at the voltage u = V/V0."""
        raise NotImplementedError

    def terminal(self, io: Blocks) -> None:
        voltage, v0 = io.voltage(), io.constant("v0")
        v = io.limit(abs(voltage), low=np.minimum(IMPEDANCE_BELOW_PU, v0))
        p, q = self.factors(io, v / v0)
        admittance = Phasor(io.constant("p0") * p, -io.constant("q0") * q).scaled(1 / (v * v))
        io.inject(-(admittance * voltage))


class CaseLoad(StaticLoad):
    """A load that follows the case's `load_model`: S = S0 · u^exponent."""

    key = ("bus",)

    bus: str
    exponent: int

    def factors(self, io: Blocks, u: Signal) -> tuple[Signal, Signal]:
        factor = u**self.exponent
        return factor, factor
