import pytest
from gestures import choose, click_on, poles_in, press, tab, tune
from playwright.sync_api import expect
from support import largest_gap

from eigengrid.engine import modes


def test_the_poles_follow_a_drag_which_is_one_step_to_undo(app):
    app.open("/controllers?case=single-machine")
    page, at_first = app.page, poles_in(app, "controllers-plane")
    box = page.locator('[type=range][data-name="PSS1.k"]').bounding_box()
    page.mouse.move(box["x"] + 8, middle := box["y"] + box["height"] / 2)
    page.mouse.down()
    for share in (0.2, 0.4):
        page.mouse.move(box["x"] + share * box["width"], middle, steps=3)
        app.settle()
    expect(app.verdict).to_contain_text("Stable")
    page.mouse.up()
    case = app.case()
    assert case.value("PSS1.k") == pytest.approx(12, abs=0.5)
    assert largest_gap([modes(case)[0].eigenvalue], poles_in(app, "controllers-plane")) < 1e-8

    page.evaluate("eigengrid.undo()")
    expect(page.locator('[type=range][data-name="PSS1.k"]')).to_have_value("0")
    app.settle()
    assert poles_in(app, "controllers-plane") == at_first

    typed = page.locator('[type=text][data-name="PSS1.tw_s"]')
    for text in ("2,5", "-1"):
        typed.fill(text)
        typed.press("Enter")
        app.settle()
    expect(page.locator("#notices")).to_contain_text("tw_s")
    expect(typed).to_have_value("2.5")

    choose(app, "Model", "pss2a")
    expect(page.locator('[type=range][data-name="PSS1.ks2"]')).to_be_attached()
    assert "Ks3" in page.get_attribute("#controllers-blocks", "src")


def test_placing_from_lists_and_from_advice(app):
    app.open("/controllers?case=two-area")
    page = app.page
    press(app, "add-svcs")
    choose(app, "Bus", "8")
    app.axe()
    press(app, "placing-confirm")
    press(app, "add-pods")
    click_on(app, "ipfcs", "IPFC1")
    click_on(app, "generators", "G1")
    assert [(pod.device, pod.signal) for pod in app.case().tables["pods"]][2:] == [("IPFC1", "speed:G1")]

    tab(app, "Where to place")
    choose(app, "Rank", "TCSC")
    page.click('#advice-table [row-id="1"] [col-id="branch"]')
    branch = page.inner_text('#advice-table [row-id="1"] [col-id="branch"]')
    app.axe()
    press(app, "advice-place")
    expect(page.locator("#controllers-device")).to_have_value(f"TCSC1 · {branch}")


def test_an_ipfc_with_no_parallel_path_is_refused_with_the_reason(app):
    app.open("/controllers?case=single-machine")
    before = app.case()
    for table, name in (("buses", "2"), ("branches", "2-3a"), ("branches", "2-3b")):
        click_on(app, table, name)
    expect(app.page.locator("#notices")).to_contain_text("no parallel path")
    assert app.case() == before


def test_a_case_with_nothing_to_tune_gets_its_stabilizers_placed(app):
    app.open("/controllers?case=single-machine")
    press(app, "controllers-remove")
    app.go("/tune")
    expect(app.page.locator("#tune-lacking")).to_contain_text("add a stabilizer")
    app.go("/controllers")
    tab(app, "Where to place")
    tune(app, "place")
    expect(app.page.locator("#place-outcome")).to_contain_text("Stabilizers added on G1")
    press(app, "place-apply")
    assert modes(app.case()).min_damping >= 0.15
