"""The Tune page's run and the Share dialog, as browser tests use them."""

from playwright.sync_api import expect

ENDLESS = {"algorithm": "pso", "highest": True, "budget": 1_000_000}


def start(app, **choices):
    app.page.evaluate("choices => eigengrid.setView(choices)", choices)
    app.settle()
    app.page.click("#tune-start")


def status_of(app):
    return app.page.locator("#tune-status")


def ticket_of(app):
    return app.page.evaluate("eigengrid.view()['runs-tune'][0]")


def events_of(app):
    """Those that the browser has gathered."""
    return app.page.evaluate("dash_component_api.getLayout('tune-events').props.data")


def share(app):
    app.page.click("#share")
    expect(field := app.page.locator("#share-link")).to_be_visible()
    link = field.input_value()
    app.page.keyboard.press("Escape")
    expect(field).to_be_hidden()
    return link
