"""Eigengrid's Python API. What this module exports is public; everything else may change."""

from .case.case import Case
from .case.files import load_case, save_case
from .dynamics.linear import linearize
from .dynamics.modal import modes
from .dynamics.response import step_response
from .messages import EigengridError, InputError, SolveError
from .network.load_flow import solve

__all__ = [
    "Case",
    "EigengridError",
    "InputError",
    "SolveError",
    "linearize",
    "load_case",
    "modes",
    "save_case",
    "solve",
    "step_response",
]
