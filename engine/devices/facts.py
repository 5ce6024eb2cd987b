"""What the FACTS devices share."""

from __future__ import annotations

from .arithmetic import Signal
from .blocks import Blocks
from .device import Device


class Facts(Device):
    """A device in the network that a POD can act on, through the signal `v_sup`."""

    def branches(self) -> tuple[str, ...]:
        """The branches that it is in series with. It is out of service when one of them is."""
        return ()

    @property
    def regulating(self) -> bool:
        """Whether it has states and a POD can act on it."""
        return True

    @staticmethod
    def unless_saturated(io: Blocks, u: Signal) -> Signal:
        """In the linear model, nothing moves a device that the load flow presses against a limit.

        The constant `free` is 0 for such a device, and 1 otherwise.
        """
        return u if io.limits else io.constant("free") * u
