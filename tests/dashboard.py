"""The dashboard in Chromium, as tests and benchmarks drive it."""

import os
import shutil

from eigengrid.components.frame.packing import unpack

FLAGS = [
    "--disable-gpu",
    "--disable-quic",
    "--no-first-run",
    "--disable-background-networking",
    "--disable-component-update",
    "--disable-sync",
]

# True once nothing has been asked of the server, or waited for, during several frames in a row.
_SETTLED = """() => {
  const busy = document.querySelector("[data-busy], [data-editing], [data-dash-is-loading], .dash-graph--pending");
  window.calmFrames = busy || !document.querySelector("#page .page") ? 0 : (window.calmFrames ?? 0) + 1;
  return window.calmFrames > 6;
}"""


def launch(playwright):
    names = ("chromium", "chromium-browser", "google-chrome")
    path = os.environ.get("EIGENGRID_CHROMIUM") or next(filter(None, map(shutil.which, names)), None)
    return playwright.chromium.launch(executable_path=path, args=FLAGS)


class Dashboard:
    """One visitor's tab. `faults` gathers console errors and requests to anywhere but the server."""

    def __init__(self, browser, url, **options):
        usual = {"viewport": {"width": 1280, "height": 720}, "locale": "en-US", "reduced_motion": "reduce"}
        self.url, self.faults = url, []
        self.page = page = browser.new_context(**usual | options).new_page()
        page.set_default_timeout(60_000)
        page.on("request", self._check_request)
        page.on("pageerror", lambda error: self.faults.append(error.stack or str(error)))
        page.on("console", lambda message: message.type == "error" and self.faults.append(message.text))
        self.verdict = page.locator("#verdict")

    def _check_request(self, request):
        if not request.url.startswith((f"{self.url}/", "data:", "blob:")):
            self.faults.append(f"outside request: {request.url}")

    def open(self, route="/"):
        self.page.goto(route if route.startswith("http") else self.url + route)
        self.settle()

    def go(self, route):
        self.page.evaluate("route => eigengrid.go(route)", route)
        self.page.wait_for_selector(f'.page[data-route="{route}"]', state="attached")
        self.settle()

    def settle(self):
        self.page.evaluate("window.calmFrames = 0")
        self.page.evaluate(f"""async () => {{
          const settled = {_SETTLED}, deadline = Date.now() + 60000;
          while (!settled()) {{
            if (Date.now() > deadline) throw new Error("the page does not settle");
            await new Promise(requestAnimationFrame);
          }}
        }}""")

    def case(self):
        self.settle()
        return unpack(self.page.evaluate("eigengrid.now().case"))

    def set_values(self, values):
        self.page.evaluate("values => eigengrid.setValues(values)", values)
        self.settle()

    def cell(self, table, row, column):
        return self.page.locator(f'.case-table[data-table="{table}"] [row-id="{row}"] [col-id="{column}"]')

    def reveal(self, table, row, column):
        """The cell, scrolled into view: the grid draws no others."""
        self.page.wait_for_selector(f'.case-table[data-table="{table}"] [row-id]')
        self.page.evaluate(
            """([table, row, column]) => {
              const api = dash_ag_grid.getApi({part: "grid", table});
              api.ensureIndexVisible(row);
              api.ensureColumnVisible(column);
            }""",
            [table, row, column],
        )
        return self.cell(table, row, column)

    def edit_cell(self, table, row, column, text):
        cell = self.reveal(table, row, column)
        cell.dblclick()
        cell.locator(".ag-select, input").wait_for()
        if cell.locator(".ag-select").count():
            if not self.page.locator(".ag-select-list").count():
                cell.locator(".ag-select").click()
            self.page.locator(".ag-select-list").get_by_text(text, exact=True).click()
        else:
            cell.locator("input").fill(text)
            self.page.keyboard.press("Enter")
        self.settle()

    def serious_findings(self):
        from axe_playwright_python.sync_playwright import Axe  # the benchmarks do without it

        violations = Axe().run(self.page).response["violations"]
        serious = [found for found in violations if found["impact"] in ("serious", "critical")]
        return [f"{found['id']}: {node['html'][:200]}" for found in serious for node in found["nodes"]]

    def axe(self):
        findings = self.serious_findings()
        assert not findings, "\n".join(findings)
