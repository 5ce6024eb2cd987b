"""What tests share."""

from pathlib import Path

import numpy as np
import pandas as pd
import pytest
from scipy.optimize import linear_sum_assignment

ROOT = Path(__file__).resolve().parents[1]
MAIN_CASES = ("two-area", "new-england", "south-brazil")


def public(relative):
    """A file of other people's, which is read in place. The test is skipped where it is absent."""
    path = ROOT.parent / "shared" / "public" / relative
    if not path.exists():
        pytest.skip(f"the public file {relative} is not beside the checkout")
    return path


def reference(case, name):
    return pd.read_csv(ROOT / "tests" / "reference" / case / f"{name}.csv", dtype={"bus": str, "table": str})


def settings(table):
    """A table of device, parameter and value, as `Case.with_values` takes it."""
    return {f"{row.device}.{row.parameter}": row.value for row in table.itertuples()}


def complexes(table):
    return table["real"].to_numpy() + 1j * table["imag"].to_numpy()


def largest_gap(expected, found, relative=False):
    """The largest distance once each expected eigenvalue is paired with one of its own among those found."""
    expected, found = np.asarray(expected), np.asarray(found)
    assert 0 < len(expected) <= len(found)
    distances = np.abs(expected[:, None] - found) / (np.abs(expected[:, None]) if relative else 1)
    return distances[linear_sum_assignment(distances)].max()
