"""Meters of a rate of change. The network has no states, so a rate is known only through a filter."""

from __future__ import annotations

from collections.abc import Mapping

from .arithmetic import Phasor, Signal
from .blocks import Blocks
from .meters import Meter

FREQUENCY_FILTER_S = 0.04
VOLTAGE_RATE_FILTER_S = 0.01


class FrequencyMeter(Meter):
    """The frequency deviation of a bus in per unit: its angle through s/(ω0·(1 + sT))."""

    def _slip(self, io: Blocks) -> Signal:
        """In rad/s. Measuring from the filter's own angle lets both pass any number of turns."""
        return io.voltage().times_conjugate(Phasor.polar(1.0, io.state("filter_angle"))).angle() / FREQUENCY_FILTER_S

    def terminal(self, io: Blocks) -> None:
        io.write("reading", self._slip(io) / io.constant("omega0"))

    def control(self, io: Blocks) -> None:
        io.rate("filter_angle", self._slip(io))

    def guess(self, io: Blocks) -> Mapping[str, Signal]:
        return {"filter_angle": io.voltage().angle()}


class VoltageRateMeter(Meter):
    """The voltage magnitude of a bus through s/(1 + sT), in pu/s."""

    def _rate(self, io: Blocks) -> Signal:
        return (abs(io.voltage()) - io.state("filter")) / VOLTAGE_RATE_FILTER_S

    def terminal(self, io: Blocks) -> None:
        io.write("reading", self._rate(io))

    def control(self, io: Blocks) -> None:
        io.rate("filter", self._rate(io))


RATE_METERS: dict[str, type[Meter]] = {"frequency": FrequencyMeter, "voltage-rate": VoltageRateMeter}
