"""Rows of any model with typical values, for the machine G1."""

from eigengrid.engine import linearize, load_case, solve
from eigengrid.engine.case.tables import TABLES

KEYS = {
    "generators": {"generator": "G1", "bus": "1", "p_mw": 80},
    "exciters": {"generator": "G1"},
    "governors": {"generator": "G1"},
    "stabilizers": {"stabilizer": "PSS1", "generator": "G1"},
    "loads": {"load": "L1"},
}
SATURATION = {"e1_pu": 1.0, "se1": 0.05, "e2_pu": 3.0, "se2": 0.4}


def row(table, model, **cells):
    return TABLES[table].models[model].typical(**KEYS[table] | cells)


def model_with(*rows, name="single-machine"):
    return linearize(solve(load_case(name).with_tables(bounds=[]).with_rows(*rows)))
