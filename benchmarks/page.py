"""From an edit or a slider's move to the redrawn poles, on New England in Chromium."""

from __future__ import annotations

import statistics
import subprocess
import sys
import tempfile
from collections.abc import Callable, Iterator
from contextlib import contextmanager

from playwright.sync_api import sync_playwright

from tests.dashboard import Dashboard, launch

from .measure import report

ROUNDS = 20

# From the user's key to the frame after the one in which what is watched has changed.
_STOPWATCH = """selector => {
  const watched = document.querySelector(selector);
  const content = () => (watched.data ? JSON.stringify(watched.data) : watched.textContent);
  const before = content();
  let start = performance.now();
  document.addEventListener("keydown", (event) => (start = event.timeStamp), { capture: true, once: true });
  window.lap = new Promise((resolve, reject) => {
    setTimeout(reject, 20000, new Error("nothing was redrawn"));
    const stop = () => setTimeout(() => resolve(performance.now() - start));
    const check = () => content() !== before && requestAnimationFrame(stop);
    if (watched.on) watched.on("plotly_afterplot", check);
    else new MutationObserver(check).observe(watched, { subtree: true, childList: true, characterData: true });
  }).finally(() => watched.removeAllListeners?.("plotly_afterplot"));
}"""


@contextmanager
def _server() -> Iterator[str]:
    with tempfile.TemporaryDirectory() as store:
        command = [sys.executable, "-m", "eigengrid.app", "serve", "--port", "0", "--data-dir", store]
        with subprocess.Popen(command, stdout=subprocess.PIPE, text=True) as server:
            try:
                yield server.stdout.readline().split()[-1].rstrip("/")
            finally:
                server.terminate()


def _median(app: Dashboard, watched: str, prepare: Callable[[int], object], act: Callable[[int], object]) -> float:
    """Every round has a value of its own, so that none is answered from the server's memory."""
    laps = []
    for number in range(1, ROUNDS + 2):
        prepare(number)
        app.settle()
        app.page.evaluate(_STOPWATCH, watched)
        act(number)
        laps.append(app.page.evaluate("window.lap"))
        app.settle()
    return statistics.median(laps[1:])


def _measure(app: Dashboard) -> None:
    page, poles = app.page, "#controllers-plane .js-plotly-plot"

    def enter(_: int) -> None:
        page.keyboard.press("Enter")

    app.open("/controllers?case=new-england")
    slider, box = (page.locator(f'input[type={kind}][data-name="PSS1.k"]') for kind in ("range", "text"))
    lap = _median(app, poles, lambda _: slider.focus(), lambda _: page.keyboard.press("ArrowRight"))
    report("Slider to poles (ms)", lap, at_most=200)
    report("Typed gain to poles (ms)", _median(app, poles, lambda n: box.fill(f"{5 + n / 7}"), enter), at_most=200)

    def change_load(number: int) -> None:
        page.evaluate("load => eigengrid.setValues({'buses:16.load_mw': load})", 300 + number)

    app.go("/modes")
    lap = _median(app, "#modes-plane .js-plotly-plot", lambda _: None, change_load)
    report("Changed load to poles, on Modes (ms)", lap, at_most=200)

    def type_inertia(number: int) -> None:
        app.reveal("generators", 8, "h_s").dblclick()
        app.cell("generators", 8, "h_s").locator("input").fill(str(20 + 30 * (number % 2) + number / 10))

    page.evaluate("eigengrid.setView({table: 'generators'})")
    app.go("/network")
    report("Edited cell to verdict, on Network (ms)", _median(app, "#verdict", type_inertia, enter), at_most=200)


def main() -> None:
    with _server() as url, sync_playwright() as playwright:
        _measure(Dashboard(launch(playwright), url))
