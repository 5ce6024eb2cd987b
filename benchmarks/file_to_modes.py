"""From a raw and a dyr on disk to eigenvalues with participation factors, against ANDES."""

from __future__ import annotations

import logging
from functools import partial
from pathlib import Path

import andes

from eigengrid.engine import load_case, modes

from .measure import PUBLIC, medians, report

TARGETS = {"kundur_full": 10, "npcc": 4}


def ours(raw: Path) -> None:
    list(modes(load_case(raw, raw.with_suffix(".dyr"))))


def peer(raw: Path) -> None:
    system = andes.load(str(raw), addfile=str(raw.with_suffix(".dyr")), no_output=True, default_config=True)
    if not (system.PFlow.run() and system.EIG.run()):
        raise RuntimeError(f"ANDES did not reach the modes of {raw.name}")


def main() -> None:
    andes.config_logger(stream_level=logging.CRITICAL, file=False)
    for name, target in TARGETS.items():
        raw = PUBLIC / "psse" / name / f"{name}.raw"
        own, other = medians(partial(ours, raw), partial(peer, raw), rounds=7)
        note = f"{own * 1e3:.0f} ms against {other * 1e3:.0f} ms"
        report(f"{name}, file to modes, ANDES / Eigengrid", other / own, at_least=target, note=note)
