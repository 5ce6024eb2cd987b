"""How quickly the queue starts work, stops it, and recovers it."""

from __future__ import annotations

import statistics
import sys
import tempfile
import time
from collections.abc import Callable
from contextlib import closing
from pathlib import Path

import psutil

from eigengrid.engine import load_case
from eigengrid.engine.runs.limits import Limits
from eigengrid.engine.runs.queue import Queue
from eigengrid.engine.runs.store import Store

from .measure import report

ROUNDS = 5


def main() -> None:
    sys.path.insert(0, str(Path(__file__).parents[1] / "tests"))  # for work that is stuck on purpose
    with (
        tempfile.TemporaryDirectory() as folder,
        closing(Queue(Store(Path(folder)), Limits(workers=1), "sample_kinds")) as queue,
    ):
        starts, restarts, stops = zip(*(_round(queue, seed) for seed in range(ROUNDS)), strict=True)
    report("from a request to its first event, warm, median (s)", statistics.median(starts))
    report("from a killed process to the first event again, median (s)", statistics.median(restarts))
    report("from a cancel to the end of stuck work, longest (s)", max(stops), at_most=1)


def _round(queue: Queue, seed: int) -> tuple[float, float, float]:
    case = load_case("new-england")
    warming = queue.submit("scripted", case, {"seed": seed}, "visitor")
    _seconds_until(lambda: not queue.read(warming).active)
    asked = time.monotonic()
    ticket = queue.submit("scripted", case, {"seed": seed, "ending": "stuck"}, "visitor")
    start = time.monotonic() - asked + _seconds_until(lambda: queue.read(ticket).count)
    psutil.Process(queue.read(ticket).events()[0]["pid"]).kill()
    restart = _seconds_until(lambda: (run := queue.read(ticket)).attempt == 2 and run.count)
    process = psutil.Process(queue.read(ticket).events()[0]["pid"])
    queue.cancel(ticket, "visitor")
    return start, restart, _seconds_until(lambda: not process.is_running())


def _seconds_until(condition: Callable[[], object]) -> float:
    start = time.monotonic()
    while not condition():
        if time.monotonic() - start > 60:
            raise TimeoutError
        time.sleep(0.005)
    return time.monotonic() - start
