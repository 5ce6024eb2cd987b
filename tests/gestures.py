"""What a visitor does on the Modes, Controllers and Tune pages."""

from playwright.sync_api import expect


def tab(app, title):
    app.page.locator(".tabs").get_by_text(title, exact=True).click()
    app.settle()


def press(app, id):
    app.page.click(f"#{id}")
    app.settle()


def choose(app, label, option):
    """An option of the list with that label; text matches its start."""
    app.page.locator("#page").get_by_label(label, exact=True).first.click()
    app.page.get_by_role("option", name=option).first.click()
    app.settle()


def click_on(app, table, name):
    app.page.locator(f'#controllers-diagram [data-table="{table}"][data-id="{name}"] .hit').first.click()
    app.settle()


def plotted(app, id, path="data"):
    """Part of a Plotly figure as it is drawn."""
    app.page.wait_for_function(f"document.querySelector('#{id} .js-plotly-plot')?.data?.length")
    return app.page.evaluate(f"document.querySelector('#{id} .js-plotly-plot').{path}")


def poles_in(app, id, trace=0):
    drawn = plotted(app, id)[trace]
    return [complex(x, y) for x, y in zip(drawn["x"], drawn["y"], strict=True)]


def tune(app, name="tune"):
    """Start a run, and wait until it can be applied."""
    press(app, f"{name}-start")
    expect(app.page.locator(f"#{name}-apply")).to_be_enabled(timeout=120_000)
    app.settle()
