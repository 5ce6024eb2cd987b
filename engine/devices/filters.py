"""Blocks of the standard models that are built from the simple ones."""

from __future__ import annotations

from .arithmetic import Signal, is_zero
from .blocks import Blocks


def second_order_lag(io: Blocks, name: str, u: list[Signal], a1: Signal, a2: Signal) -> list[Signal]:
    """1/(1 + A1·s + A2·s²), from a signal and its known derivatives to the output and its own.

    Each order of the lag makes one more derivative known, which is what a numerator is made of.
    """
    if is_zero(a1) and is_zero(a2):
        return u
    y = [io.state(name)]
    if is_zero(a2):
        for given in u:
            y.append((given - y[-1]) / a1)
    else:
        y.append(io.state(f"{name}_rate"))
        for given in u:
            y.append((given - y[-2] - a1 * y[-1]) / a2)
        io.rate(f"{name}_rate", y[2])
    io.rate(name, y[1])
    return y


def washout_or_lag(io: Blocks, name: str, u: Signal, lead: Signal, lag: Signal) -> Signal:
    """sT1/(1 + sT2). As in PSS/E, T1 = 0 leaves the lag alone and T2 = 0 bypasses the block."""
    if is_zero(lead) or is_zero(lag):
        return io.lag(name, u, lag)
    return lead * io.derivative(name, u, lag)
