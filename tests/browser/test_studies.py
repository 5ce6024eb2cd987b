"""The voltage and planning pages, as a user drives them."""

import pytest
from playwright.sync_api import expect

from eigengrid.components.export.content import Subject, gather
from eigengrid.engine import solve


def run(app, name, result):
    app.page.click(f"#{name}-start")
    app.page.wait_for_selector(result)
    app.settle()


def tab(app, title):
    app.page.locator(".tabs").get_by_text(title, exact=True).click()
    app.settle()


def press(app, button):
    app.page.click(button)
    app.settle()


def test_advice_is_stepped_through_and_a_stall_leads_to_the_optimiser(app):
    app.open("/voltage?case=ward-hale")
    expect(app.page.locator("#voltage-findings")).to_contain_text("11.61 ± 1.32 MW")
    tab(app, "Advice")
    run(app, "advice", "#advice-next")
    press(app, "#advice-next")
    assert app.case().value("2.v_set_pu") == 1.15
    expect(app.page.locator(".moves .accepted")).to_have_count(1)
    press(app, "#advice-back")
    assert app.case().value("2.v_set_pu") == 1.1
    press(app, "#advice-optimise")
    expect(app.page.locator("#losses-robust")).to_be_checked()
    run(app, "losses", "#losses-apply")
    press(app, "#losses-apply")
    assert solve(app.case()).losses_mw == pytest.approx(8.74, abs=0.01)


def test_the_verdict_follows_a_saving_in_losses(app):
    app.open("/voltage?case=wscc9")
    tab(app, "Least losses")
    before = app.verdict.inner_text()
    press(app, "#voltage-lacking button")
    run(app, "losses", "#losses-apply")
    expect(app.page.locator("#losses-result")).to_contain_text("The lowest damping goes from 1.24 %")
    press(app, "#losses-apply")
    expect(app.verdict).not_to_have_text(before)


def test_planning_results_apply_and_reach_the_report(app):
    app.open("/allocation?case=two-line")
    run(app, "allocation", "#allocation-apply")
    expect(app.page.locator("#allocation-result")).to_contain_text("from 9000 to 6000 $/h")
    press(app, "#allocation-apply-tcsc")
    assert app.case().tables["tcscs"][0].compensation == 0.5

    app.open("/allocation?case=wscc9")
    expect(app.page.locator("#allocation-lacking")).to_contain_text("needs ratings")
    app.go("/dispatch")
    run(app, "dispatch", "#dispatch-apply")
    press(app, "#dispatch-apply")
    expect(app.verdict).to_contain_text("Stable: 5.0 %")
    app.go("/margin")
    run(app, "margin", "#margin-apply")

    titles = [section.title for section in gather(Subject(app.case(), app.page.evaluate("eigengrid.view()")))]
    assert {"Dispatch", "Margin"} <= set(titles)
