"""What holds for every page, whoever adds one."""

import pytest
from playwright.sync_api import expect

from eigengrid.components.frame import pages
from eigengrid.components.frame.scaffold import explanations

LOOKS = {
    "desktop-light-english": {},
    "phone-dark-portuguese": {"viewport": {"width": 390, "height": 800}, "color_scheme": "dark", "locale": "pt-BR"},
}


@pytest.mark.parametrize("look", LOOKS)
def test_every_page_is_accessible_fits_the_screen_and_explains_itself(visitor, look):
    app, findings = visitor(**LOOKS[look]), []
    app.open("/")
    for page in pages():
        app.go(page.route)
        expect(app.page.locator(".sentence").first).not_to_be_empty()
        app.page.click("#how")
        app.page.wait_for_selector("#how-text mjx-container")
        expect(app.verdict).to_be_in_viewport()
        found = app.serious_findings()
        if app.page.locator("#how-text [data-mjx-error]").count() or "$" in app.page.inner_text("#how-text"):
            found.append("an equation is not rendered")
        if app.page.evaluate("document.documentElement.scrollWidth > innerWidth"):
            found.append("it is wider than the screen")
        findings += [f"{page.route}: {finding}" for finding in found]
    assert not findings, "\n".join(findings)


def test_every_explanation_is_in_both_languages():
    names = {name.rpartition(".")[0] for name in explanations()}
    assert explanations().keys() == {f"{name}.{language}" for name in names for language in ("en", "pt")}


def test_figures_download_as_svg_and_png(app):
    app.open("/flow")
    app.page.wait_for_selector("#flow-profile .point")
    for kind, start in (("SVG", b"<svg"), ("PNG", b"\x89PNG")):
        with app.page.expect_download() as download:
            app.page.locator(".graph").get_by_role("button", name=kind).click()
        assert download.value.path().read_bytes().startswith(start)
