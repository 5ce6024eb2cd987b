"""What the FACTS devices share."""

from __future__ import annotations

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
