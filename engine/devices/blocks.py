"""The blocks of a block diagram. One whose time constant is zero has no state."""

from __future__ import annotations

import numpy as np

from .arithmetic import Signal, is_zero, maximum, minimum
from .ports import Ports


class Blocks(Ports):
    """Each method takes the name of its state and its input, and returns its output."""

    def limit(self, u: Signal, low: Signal = None, high: Signal = None) -> Signal:
        """A windup limit; None leaves that side open."""
        if self.limits and low is not None:
            u = maximum(u, low)
        if self.limits and high is not None:
            u = minimum(u, high)
        return u

    def integrator(self, name: str, u: Signal, low: Signal = None, high: Signal = None) -> Signal:
        """1/s, with non-windup limits."""
        x = self.state(name)
        if self.limits and low is not None:
            u = np.where((x.real <= np.real(low)) & (np.real(u) < 0), 0.0, u)
        if self.limits and high is not None:
            u = np.where((x.real >= np.real(high)) & (np.real(u) > 0), 0.0, u)
        self.rate(name, u)
        return self.limit(x, low, high)

    def lag(self, name: str, u: Signal, t: Signal, low: Signal = None, high: Signal = None) -> Signal:
        """1/(1 + sT), with non-windup limits."""
        if is_zero(t):
            return self.limit(u, low, high)
        return self.integrator(name, (u - self.state(name)) / t, low, high)

    def lead_lag(self, name: str, u: Signal, lead: Signal, lag: Signal) -> Signal:
        """(1 + sT1)/(1 + sT2). With T2 = 0 the block is bypassed."""
        if is_zero(lag):
            return u
        x = self.state(name)
        rate = (u - x) / lag
        self.rate(name, rate)
        return x + lead * rate

    def washout(self, name: str, u: Signal, t: Signal) -> Signal:
        """sT/(1 + sT). With T = 0 the block is bypassed."""
        if is_zero(t):
            return u
        y = u - self.state(name)
        self.rate(name, y / t)
        return y

    def derivative(self, name: str, u: Signal, t: Signal) -> Signal:
        """s/(1 + sT), as in rate feedback. With T = 0 it gives nothing."""
        return 0.0 if is_zero(t) else self.washout(name, u, t) / t
