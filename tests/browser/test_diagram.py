import re
from xml.etree import ElementTree

import pytest
from playwright.sync_api import expect


def element(app, table, name):
    return app.page.locator(f'.diagram [data-table="{table}"][data-id="{name}"]')


def centre(app, table, name):
    box = element(app, table, name).locator(".hit").bounding_box()
    return box["x"] + box["width"] / 2, box["y"] + box["height"] / 2


def drag(app, bus, dx, dy):
    x, y = centre(app, "buses", bus)
    app.page.mouse.move(x, y)
    app.page.mouse.down()
    app.page.mouse.move(x + dx, y + dy, steps=3)
    app.page.mouse.up()
    app.settle()


def drawn(app):
    return app.page.evaluate(
        "Object.fromEntries([...document.querySelectorAll('[data-centre]')].map(g => [g.dataset.id, g.dataset.centre]))"
    )


def test_click_hover_drag_undo_and_save(app):
    app.open("/network?case=two-area")
    page, before = app.page, drawn(app)
    element(app, "branches", "7-8a").locator(".hit").click()
    expect(element(app, "branches", "7-8a")).to_have_class(re.compile("selected"))
    expect(page.locator(".ag-row-selected").first).to_contain_text("7-8a")
    expect(page.locator(".diagram-tip")).to_contain_text("7 → 8: 46.")

    page.click('[data-tool="in"]')
    start = centre(app, "buses", "7")
    drag(app, "7", 0, -80)
    assert centre(app, "buses", "7") == pytest.approx((start[0], start[1] - 80), abs=14)  # snapped, at the same zoom
    assert app.case().value("7.y") < float(before["7"].split(",")[1])
    page.click("#undo")
    app.settle()
    assert drawn(app) == before

    saved = {}
    for kind in ("svg", "png"):
        with page.expect_download() as download:
            page.click(f'.diagram [data-tool="{kind}"]')
        saved[kind] = download.value.path().read_bytes()
    words = " ".join(ElementTree.fromstring(saved["svg"]).itertext())
    assert "Voltage, pu" in words
    assert "--volts0" in words
    assert saved["png"].startswith(b"\x89PNG")
    assert len(saved["png"]) > 50_000


def test_the_keyboard_reaches_chooses_and_moves(app):
    app.open("/network?case=single-machine")
    app.page.focus(".diagram-canvas")
    for key in ("ArrowRight", "ArrowRight", "ArrowRight"):
        app.page.keyboard.press(key)
    expect(app.page.locator(".diagram-tip")).to_contain_text("Bus 2")
    for key in ("Enter", "Shift+ArrowDown", "Shift+ArrowDown"):
        app.page.keyboard.press(key)
    app.settle()
    assert app.case().value("2.y") == 40
    expect(element(app, "buses", "2")).to_have_class(re.compile("selected"))


def test_dragging_pins_an_automatic_layout_and_moves_a_place_on_a_map(app):
    app.open("/network?case=single-machine")
    app.set_values({f"{bus}.{axis}": None for bus in "123" for axis in "xy"})
    before = drawn(app)
    drag(app, "2", 0, 60)
    assert {bus for bus, place in drawn(app).items() if place != before[bus]} == {"2"}
    assert all(bus.x is not None for bus in app.case().buses)

    app.set_values({f"{bus}.latitude": -20 for bus in "123"} | {f"{n}.longitude": n - 50 for n in (1, 2, 3)})
    expect(app.page.locator(".graticule")).to_contain_text("20°S")
    drag(app, "2", 0, -40)
    moved = app.case().buses[1]
    assert -20 < moved.latitude < -19
    assert moved.longitude == pytest.approx(-48, abs=0.01)


def test_a_finger_taps_and_pinches(visitor):
    app = visitor(has_touch=True, viewport={"width": 390, "height": 800})
    app.open("/network?case=two-area")
    app.page.touchscreen.tap(*centre(app, "generators", "G3"))
    expect(app.page.locator(".diagram-tip")).to_contain_text("Generator G3")
    width = element(app, "buses", "7").bounding_box()["width"]
    screen, (x, y) = app.page.context.new_cdp_session(app.page), centre(app, "branches", "7-8a")
    for kind, reach in (("touchStart", 20), ("touchMove", 30), ("touchMove", 40), ("touchEnd", 0)):
        fingers = [{"x": x + side * reach, "y": y - 80, "id": side + 1} for side in (-1, 1) if reach]
        screen.send("Input.dispatchTouchEvent", {"type": kind, "touchPoints": fingers})
    assert element(app, "buses", "7").bounding_box()["width"] > 1.5 * width


def test_the_areas_swing_against_each_other_unless_motion_is_unwanted(visitor):
    app = visitor(reduced_motion="no-preference")
    app.open("/modes?case=two-area")
    app.page.evaluate("eigengrid.setView({modes_tab: 'shape'})")
    expect(app.page.locator(".diagram .pointer")).to_have_count(4)
    leans = """time => [...document.querySelectorAll('.pointer')].map(pointer => {
        pointer.getAnimations().forEach(animation => animation.currentTime = time);
        return Math.sign(pointer.querySelector('circle').getBoundingClientRect().x
            - pointer.closest('[data-table]').querySelector('.machine').getBoundingClientRect().x - 12);
    })"""
    now, later = (app.page.evaluate(leans, time) for time in (0, 1000 / 0.59 / 2))
    assert now[0] == now[1] == -now[2] == -now[3]
    assert later == [-lean for lean in now]
    app.page.emulate_media(reduced_motion="reduce")
    assert app.page.evaluate("document.querySelector('.pointer').getAnimations().length") == 0
