"""Timing and reporting that the benchmarks share."""

from __future__ import annotations

import statistics
import time
from collections.abc import Callable
from pathlib import Path

PUBLIC = Path(__file__).resolve().parents[2] / "shared" / "public"
"""Other people's cases, which are read in place and are not part of the project."""


def medians(*jobs: Callable[[], object], rounds: int = 20) -> list[float]:
    """Each job's median processor time in seconds, after a warm-up. They take turns, to share any drift."""
    times: list[list[float]] = [[] for _ in jobs]
    for _ in range(rounds + 1):
        for job, taken in zip(jobs, times, strict=True):
            start = time.process_time()
            job()
            taken.append(time.process_time() - start)
    return [statistics.median(taken[1:]) for taken in times]


def report(
    name: str, value: float, *, at_most: float | None = None, at_least: float | None = None, note: str = ""
) -> None:
    """Print one figure, beside its target if it has one."""
    target = ""
    if at_most is not None:
        target = f"{'met' if value <= at_most else 'MISSED'}: at most {at_most:g}"
    elif at_least is not None:
        target = f"{'met' if value >= at_least else 'MISSED'}: at least {at_least:g}"
    print(f"{name:<64} {value:>10.4g}  {target:<24} {note}".rstrip(), flush=True)
