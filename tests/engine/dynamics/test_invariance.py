"""Ways of writing the same grid give the same modes."""

import numpy as np
import pytest
from support import MAIN_CASES, largest_gap, reference, settings

from eigengrid.engine import Case, load_case, modes


def renumbered(tables, rng):
    old = [bus["bus"] for bus in tables["buses"]]
    new = dict(zip(old, (f"N-{number}" for number in rng.permutation(len(old))), strict=True))
    for row in (row for rows in tables.values() for row in rows):
        row.update({column: new[row[column]] for column in ("bus", "from_bus", "to_bus") if column in row})
    for pod in tables.get("pods", []):
        a, b = pod["signal"].removeprefix("flow:").split("-")
        pod["signal"] = f"flow:{new[a]}-{new[b]}"


def reordered(tables, rng):
    for rows in tables.values():
        rng.shuffle(rows)


def reversed_lines(tables, rng):
    for branch in tables["branches"]:
        if rng.random() < 0.7:
            branch["from_bus"], branch["to_bus"] = branch["to_bus"], branch["from_bus"]


def turned(tables, rng):
    next(bus for bus in tables["buses"] if bus["type"] == "slack")["va_deg"] = rng.uniform(-180, 180)


def rebased(tables, rng):
    """Per-unit flows shrink with the base, so the gains that read them grow with it."""
    factor = rng.uniform(2, 10)
    next(row for row in tables["settings"] if row["setting"] == "base_mva")["value"] *= factor
    powers = {
        "branches": {"r_pu": 1, "x_pu": 1, "b_pu": -1},
        "ipfcs": {"x_pu": 1, "k1": 1, "k2": 1, "k3": 1, "ti1_s": -1, "ti2_s": -1, "ti3_s": -1},
        "pods": {"k": 1},
    }
    for table, columns in powers.items():
        for row in tables.get(table, []):
            row.update({column: row[column] * factor**power for column, power in columns.items()})


def machines_rebased(tables, rng):
    powers = {"base_mva": 1, "xd_pu": 1, "xq_pu": 1, "xd1_pu": 1, "h_s": -1, "d_pu": -1}
    for machine in tables["generators"]:
        factor = rng.uniform(2, 10)
        machine.update({name: machine[name] * factor**power for name, power in powers.items() if name in machine})


@pytest.mark.parametrize("rewrite", [renumbered, reordered, reversed_lines, turned, rebased, machines_rebased])
@pytest.mark.parametrize("name", MAIN_CASES)
def test_the_modes_stay(name, rewrite):
    case = load_case(name).with_values(settings(reference(name, "sample_tuning")))
    before = modes(case)
    for seed in range(2):
        tables = case.to_tables()
        rewrite(tables, np.random.default_rng(seed))
        after = modes(Case.from_tables(tables))
        assert len(after.eigenvalues) == len(before.eigenvalues)
        assert largest_gap(before.eigenvalues, after.eigenvalues) < 1e-5
        assert after.min_damping == pytest.approx(before.min_damping, abs=1e-7)


def test_a_machine_split_in_two_keeps_the_modes():
    case = load_case("two-area")
    tables = case.to_tables()
    whole = tables["generators"][3]
    tables["generators"].append(whole | {"generator": "G5", "p_mw": 0.3 * whole["p_mw"], "base_mva": 30})
    whole |= {"p_mw": 0.7 * whole["p_mw"], "base_mva": 70}
    tables["exciters"].append(tables["exciters"][3] | {"generator": "G5"})
    assert largest_gap(modes(case).eigenvalues, modes(Case.from_tables(tables)).eigenvalues) < 1e-5


def test_a_row_out_of_service_is_a_row_deleted():
    case = load_case("south-brazil")
    off = case.with_values({"11-12a.in_service": False, "PSS3.in_service": False})
    gone = case.with_tables(
        branches=case.branches[1:], stabilizers=[s for s in case.tables["stabilizers"] if s.id != "PSS3"], bounds=[]
    )
    assert modes(off).eigenvalues == pytest.approx(modes(gone).eigenvalues)


def test_only_the_angle_reference_is_removed():
    for name, removed in {"two-area": 1, "south-brazil": 1, "new-england": 0}.items():
        found = modes(load_case(name))
        assert len(found.model.states) - len(found.eigenvalues) == removed
        assert sum(mode.label == "marginal" for mode in found) == removed
