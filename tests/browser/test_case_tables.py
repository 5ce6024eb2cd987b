"""Editing the case's tables on the Network page."""

from playwright.sync_api import expect

from eigengrid.engine import load_case

TWO_AREA = load_case("two-area")

# The table, row and column; what is typed; and the message.
WRONG_CELLS = [
    ("buses", 3, "type", "pv", "there is no slack bus"),
    ("buses", 5, "bus", "5", "buses, row 6 (5): the name 5 is already used in row 5"),
    ("buses", 6, "load_mw", "<b>x</b>", "buses, row 7 (7): load_mw is '<b>x</b>', which is not a number"),
    ("buses", 6, "load_mw", "NaN", "load_mw is 'NaN', which is not a number"),
    ("branches", 0, "to_bus", "99", "to_bus is 99, which is not in buses"),
    ("branches", 0, "x_pu", "0", "x_pu is 0; a branch needs a reactance"),
    ("stabilizers", 0, "generator", "G9", "generator is G9, which is not in generators"),
    ("bounds", 0, "low", "1000", "the bounds are reversed"),
]


def open_table(app, table):
    app.page.evaluate("table => eigengrid.setView({table})", table)
    app.page.wait_for_selector(f'.case-table[data-table="{table}"] [row-id]')


def paste(app, text):
    app.page.context.grant_permissions(["clipboard-read", "clipboard-write"])
    app.page.evaluate("text => navigator.clipboard.writeText(text)", text)
    app.page.keyboard.press("Control+v")
    app.settle()


def test_a_wrong_cell_is_marked_with_its_reason_and_the_last_good_case_stays(app):
    app.open("/network")
    banner = app.page.locator("#held-edits")
    for table, row, column, text, message in WRONG_CELLS:
        open_table(app, table)
        app.edit_cell(table, row, column, text)
        expect(banner).to_contain_text(message)
        expect(app.cell(table, row, column)).to_have_text(text)
        if column != "type":  # no one cell is to blame for the lack of a slack bus
            expect(app.cell(table, row, column)).to_contain_class("wrong")
        assert app.case() == TWO_AREA
        app.page.click("#discard")
        expect(banner).to_be_empty()

    open_table(app, "branches")
    app.reveal("branches", TWO_AREA.positions["branches"]["7-8a"], "in_service").locator("input").click()
    expect(banner).to_contain_text("no parallel path")
    banner.get_by_role("button", name="Set IPFC1 to idle").click()
    expect(banner).to_be_empty()
    assert app.case() == TWO_AREA.with_values({"7-8a.in_service": False, "IPFC1.mode": "idle"})


def test_held_edits_survive_a_reload_and_apply_once_they_make_a_case(app):
    page = app.page
    app.open("/network")
    page.get_by_role("button", name="Add row").click()
    expect(page.locator("#held-edits")).to_contain_text("island")
    app.edit_cell("buses", 10, "load_mw", "2,5")
    app.edit_cell("buses", 6, "load_mw", "1100")
    assert app.case() == TWO_AREA.with_values({"7.load_mw": 1100})

    page.reload()
    page.get_by_role("button", name="Branches", exact=True).click()
    app.reveal("branches", 0, "branch")
    page.get_by_role("button", name="Add row").click()
    app.settle()
    app.reveal("branches", 15, "from_bus").click()
    paste(app, "9\t11")
    expect(page.locator("#held-edits")).to_be_empty()
    assert app.case().value("buses:11.load_mw") == 2.5

    page.get_by_role("button", name="Delete").click()
    expect(page.locator("#held-edits")).to_contain_text("island")


def test_typing_down_a_column_pasting_selecting_and_downloading(app):
    page = app.page
    app.open("/network")
    app.reveal("buses", 4, "load_mvar").click()
    page.keyboard.type("1,5\n2.5\n210\n", delay=60)
    assert [bus.load_mvar for bus in app.case().buses[4:7]] == [1.5, 2.5, 210]

    page.locator('#network-diagram [data-table="branches"][data-id="7-8a"] .hit').first.click()
    expect(page.locator('.ag-row-selected [col-id="branch"]')).to_have_text("7-8a")

    last = TWO_AREA.branches[-1]
    app.reveal("branches", 14, "branch").click()
    paste(app, f"{last.id}\t{last.from_bus}\t{last.to_bus}\t0,001\t0,02\r\n=1+1\t5\t6\t0,01\t0,5\r\n")
    assert [(branch.id, branch.x_pu) for branch in app.case().branches[-2:]] == [(last.id, 0.02), ("=1+1", 0.5)]

    with page.expect_download() as download:
        page.get_by_role("button", name="CSV").click()
    assert "\n'=1+1,5,6,0.01,0.5," in download.value.path().read_text(encoding="utf-8")
    page.click("#undo")
    assert app.case().branches == TWO_AREA.branches

    open_table(app, "settings")
    app.edit_cell("settings", 3, "value", "impedance")
    assert app.case().settings.load_model == "impedance"
