"""From a case to its labelled modes, against LAPACK's eigenvalues of the same matrix alone."""

from __future__ import annotations

import numpy as np

from eigengrid.engine import load_case, modes

from .measure import medians, report


def main() -> None:
    case = load_case("new-england")
    model = modes(case).model
    a = model.reference.reduce(model.a)
    whole, bare = medians(lambda: list(modes(case)), lambda: np.linalg.eigvals(a), rounds=50)
    note = f"{whole * 1e3:.1f} ms against {bare * 1e3:.2f} ms"
    report("new-england, case to modes / eigvals", whole / bare, at_most=30, note=note)
