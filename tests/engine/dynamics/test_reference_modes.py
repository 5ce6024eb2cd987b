"""The thesis's tables, and a separately written model's eigenvalues."""

import numpy as np
import pytest
from support import MAIN_CASES, complexes, largest_gap, reference, settings

from eigengrid.engine import load_case, modes

IDLE = {"IPFC1.mode": "idle"}
VARIANTS = [(case, variant) for case in MAIN_CASES for variant in reference(case, "computed_modes").variant.unique()]


def published_tuning(case, percent):
    table = reference(case, "published_tuning")
    return settings(table[table.target_percent == percent])


@pytest.mark.parametrize(
    ("name", "table", "changes", "tolerance"),
    [
        ("two-area", "2", IDLE, 0.004),
        ("new-england", "12", IDLE, 0.002),
        ("south-brazil", "22", {}, 0.02),
        ("south-brazil", "26 (10 %)", published_tuning("south-brazil", 10), 0.03),
        ("south-brazil", "26 (15 %)", published_tuning("south-brazil", 15), 0.03),
    ],
)
def test_published_modes_on_the_series_only_network(name, table, changes, tolerance):
    published = reference(name, "published_modes")
    found = modes(load_case(name).with_values(changes), network="series-only")
    assert largest_gap(complexes(published[published.table == table]), found.eigenvalues) < tolerance


@pytest.mark.parametrize(("name", "variant"), VARIANTS)
def test_computed_modes_on_the_full_network(name, variant):
    changes = {
        "as-shipped": {},
        "as-shipped-impedance-loads": {"settings.load_model": "impedance"},
        "ipfc-idle": IDLE,
        "published-tuning-10": published_tuning(name, 10),
        "published-tuning-15": published_tuning(name, 15),
        "sample-tuning": settings(reference(name, "sample_tuning")),
    }[variant]
    table = reference(name, "computed_modes")
    expected = complexes(table[table.variant == variant])
    found = modes(load_case(name).with_values(changes)).eigenvalues
    found = found[(found.imag > 0.5) & (np.abs(found) < 60)]
    assert len(found) == len(expected)
    assert largest_gap(expected, found) < 1e-4


@pytest.mark.parametrize(
    ("name", "changes", "inter_area", "local"),
    [("two-area", {}, 1, 2), ("two-area", IDLE, 1, 2), ("new-england", {}, 1, 8), ("south-brazil", {}, 0, 9)],
)
def test_labels_agree_with_the_thesis(name, changes, inter_area, local):
    labels = [mode.label for mode in modes(load_case(name).with_values(changes))]
    assert (labels.count("inter-area"), labels.count("local")) == (inter_area, local)
