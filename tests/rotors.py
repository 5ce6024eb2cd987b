"""A grid whose modes have a closed form."""

import numpy as np

from eigengrid.engine import load_case

OMEGA0 = 2 * np.pi * 60


def rotors(*inertias, d_pu=0.0):
    """Idle classical machines, each behind 0.5 pu from an infinite bus: 2H·s² + D·s + 2·ω0 = 0."""
    names = [f"G{i}" for i in range(1, len(inertias) + 1)]
    machine = {"model": "classical", "xd1_pu": 0.3, "d_pu": d_pu}
    return load_case("single-machine").with_tables(
        buses=[{"bus": name, "type": "pv" if name in names else "slack", "v_set_pu": 1} for name in ["0", *names]],
        branches=[{"branch": f"L{name}", "from_bus": name, "to_bus": "0", "x_pu": 0.2} for name in names],
        generators=[
            {"generator": "GRID", "bus": "0", "model": "infinite"},
            *({"generator": name, "bus": name, "h_s": h} | machine for name, h in zip(names, inertias, strict=True)),
        ],
        exciters=[],
        stabilizers=[],
        bounds=[],
    )
