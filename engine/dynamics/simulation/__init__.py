"""Nonlinear simulation in time, from the same device equations as the modes."""

from .clearing import ClearingTime, clearing_time
from .curves import Simulation
from .events import Contingency, Event, Fault, LoadStep, ReferenceStep, Switch, Trip
from .run import simulate

__all__ = [
    "ClearingTime",
    "Contingency",
    "Event",
    "Fault",
    "LoadStep",
    "ReferenceStep",
    "Simulation",
    "Switch",
    "Trip",
    "clearing_time",
    "simulate",
]
