"""Ten seconds with a fault, against ANDES at equal accuracy; and time against the length of the run.

Each program's error is the largest gap between its rotor angles and those of its own much finer run, so that
differences of model do not count. ANDES keeps its default step, and ours runs at its default tolerance; the
comparison stands only if ours is then at least as accurate. Reading files is not timed, and ANDES is timed
from its solved load flow with its equations compiled by Numba.
"""

from __future__ import annotations

import logging
import time
from typing import Any

import numpy as np

from eigengrid.engine import load_case, solve
from eigengrid.engine.devices.arithmetic import Floats
from eigengrid.engine.dynamics.simulation import Fault, Simulation, simulate

from .measure import PUBLIC, medians, report

FAULTS = {
    "kundur_full": Fault(bus="8", at_s=1.0, clear_s=1.1, x_pu=1e-4),
    "npcc": Fault(bus="2", at_s=1.0, clear_s=1.1, x_pu=1e-4),
}
UNTIL_S = 10.0
ANDES_STEP_S = 1 / 30


def _files(name: str) -> list[str]:
    return [str(PUBLIC / "psse" / name / f"{name}.{suffix}") for suffix in ("raw", "dyr")]


def _andes(name: str, step_s: float) -> tuple[float, Floats, Floats]:
    """Its processor time, its instants, and its angles about the centre of inertia, ordered by bus."""
    import andes

    logging.getLogger("andes").setLevel(logging.ERROR)
    raw, dyr = _files(name)
    fault = FAULTS[name]
    options: dict[str, Any] = {"no_output": True, "default_config": True, "config_option": ["Runtime.numba=1"]}
    system = andes.load(raw, addfile=dyr, setup=False, **options)
    system.add("Fault", {"bus": int(fault.bus), "tf": fault.at_s, "tc": fault.clear_s, "xf": fault.x_pu})
    system.setup()
    system.Toggle.u.v[:] = 0  # the dyr's own events
    system.PFlow.run()
    config = system.TDS.config
    config.tf, config.tstep, config.no_tqdm, config.criteria = UNTIL_S, step_s, 1, 0
    began = time.process_time()
    if not system.TDS.run():
        raise SystemExit(f"ANDES did not finish {name}")
    seconds = time.process_time() - began
    models = [system.GENROU, system.GENCLS]
    buses, inertias, places = (
        np.concatenate(c) for c in zip(*((m.bus.v, m.M.v, m.delta.a) for m in models), strict=True)
    )
    angles = np.degrees(system.dae.ts.x[:, places.astype(int)])
    angles -= (angles @ inertias / inertias.sum())[:, None]
    return seconds, np.array(system.dae.ts.t), angles[:, np.argsort(buses, kind="stable")]


def _gap(times: Floats, angles: Floats, finer_times: Floats, finer: Floats) -> float:
    from scipy.interpolate import PchipInterpolator

    return float(np.abs(angles - PchipInterpolator(finer_times, finer)(times)).max())


def _compare(name: str) -> None:
    raw, dyr = _files(name)
    case = load_case(raw, dyr)
    point, events = solve(case), [FAULTS[name]]
    buses = {unit.id: int(unit.bus) for unit in case.generators}

    def curves(run: Simulation) -> tuple[Floats, Floats]:
        order = np.argsort([buses[machine] for machine in run.names["angle_deg"]], kind="stable")
        return run.time_s, run.values["angle_deg"][:, order]

    _, *their_finer = _andes(name, ANDES_STEP_S / 4)  # which also compiles its equations
    theirs, *their_curves = min((_andes(name, ANDES_STEP_S) for _ in range(2)), key=lambda run: run[0])
    (ours,) = medians(lambda: simulate(point, events, UNTIL_S), rounds=3)
    our_curves = curves(simulate(point, events, UNTIL_S))
    our_finer = curves(simulate(point, events, UNTIL_S, tolerance=1e-5, step_s=0.025))
    their_error = _gap(*their_curves, *their_finer)
    report(f"{name}, ANDES's time / ours", theirs / ours, at_least=2, note=f"{theirs:.2f} s against {ours:.2f} s")
    report(f"{name}, our error in degrees", _gap(*our_curves, *our_finer), at_most=their_error, note="ANDES's error")
    note = f"of a largest swing of {np.ptp(our_finer[1], axis=0).max():.1f}"
    report(f"{name}, gap between the two finer runs in degrees", _gap(*their_finer, *our_finer), note=note)


def main() -> None:
    for name in FAULTS:
        _compare(name)
    point, events = solve(load_case("wscc9")), [Fault(bus="4", at_s=1.0, clear_s=1.1)]
    short, long = medians(lambda: simulate(point, events, 10.0), lambda: simulate(point, events, 80.0), rounds=3)
    report("wscc9, time for 80 s / time for 10 s", long / short, at_most=10, note="8 is in proportion")
