"""The whole story, for each main case: see the oscillation, place controllers, tune, apply, compare, take away."""

import numpy as np
import pytest
from gestures import choose, click_on, plotted, poles_in, press, tune
from playwright.sync_api import expect
from support import largest_gap

from eigengrid.engine import load_case, modes

# A bus whose load changes; the machine that a stabilizer is taken from, tried on, and given back to; two IPFC sites.
STORIES = {
    "two-area": ("8", "G2", "G1", ("8", "7-8a", "9-8a"), ("7", "7-8b", "7-8c")),
    "new-england": ("20", "G9", "G6", ("26", "26-27", "26-29"), ("37", "37-34", "37-36")),
    "south-brazil": ("21", "G3", "G5", ("33", "33-36", "11-33"), ("25", "25-36", "11-25")),
}


def upper(case):
    return [mode.eigenvalue for mode in modes(case) if mode.frequency_hz > 0]


def place_ipfc(app, bus, branch_j, branch_k):
    click_on(app, "buses", bus)
    click_on(app, "branches", branch_j)
    click_on(app, "branches", branch_k)


def see_it_oscillate_and_change_a_load(app, name, bus):
    app.open(f"/?case={name}")
    case = load_case(name)
    worst = modes(case)[0]
    expect(app.verdict).to_contain_text("Unstable")
    expect(app.page.locator("#modes-blame")).to_contain_text(f"{worst.frequency_hz:.2f} Hz")
    expect(app.page.locator("#modes-chosen")).to_contain_text(worst.devices[0])
    assert poles_in(app, "modes-plane", trace=1) == pytest.approx([worst.eigenvalue])

    app.go("/network")
    load = round(case.value(f"{bus}.load_mw") * 0.99)
    app.edit_cell("buses", case.positions["buses"][bus], "load_mw", str(load))
    app.go("/modes")
    assert largest_gap(upper(case.with_values({f"{bus}.load_mw": load})), poles_in(app, "modes-plane")) < 1e-8
    assert largest_gap(upper(case), poles_in(app, "modes-plane")) > 1e-4


def remove_add_and_move_a_stabilizer(app, home, away):
    click_on(app, "generators", home)
    press(app, "controllers-remove")
    assert home not in [row.generator for row in app.case().tables["stabilizers"]]
    click_on(app, "generators", away)
    assert app.case().tables["stabilizers"][-1].generator == away
    press(app, "controllers-move")
    click_on(app, "generators", home)
    assert app.case().tables["stabilizers"][-1].generator == home


def remove_add_and_move_an_ipfc(app, first, second):
    if app.case().tables["ipfcs"]:
        choose(app, "Controller", "IPFC1 ·")
        press(app, "controllers-remove")
        assert not app.case().tables["pods"]
    place_ipfc(app, *first)
    press(app, "controllers-move")
    place_ipfc(app, *second)
    case = app.case()
    assert [(row.bus, row.branch_j, row.branch_k) for row in case.tables["ipfcs"]] == [second]
    assert [pod.device for pod in case.tables["pods"]] == ["IPFC1"]


@pytest.mark.parametrize("name", STORIES)
def test_a_newcomer_damps_the_grid(app, name, tmp_path):
    bus, home, away, *sites = STORIES[name]
    page = app.page
    see_it_oscillate_and_change_a_load(app, name, bus)
    app.go("/controllers")
    remove_add_and_move_a_stabilizer(app, home, away)
    remove_add_and_move_an_ipfc(app, *sites)

    app.go("/tune")
    tune(app)
    expect(page.locator("#tune-outcome")).to_contain_text("met")
    page.wait_for_function("document.querySelector('#tune-convergence .js-plotly-plot').data[0]?.y.at(-1) >= 15")
    assert plotted(app, "tune-convergence")[0]["y"][0] < 15
    assert len(plotted(app, "tune-locus")[1]["x"]) > 3
    press(app, "tune-apply")
    expect(app.verdict).to_contain_text("Stable")
    tuned = app.case()
    assert modes(tuned).min_damping >= 0.15

    expect(page.locator("#tune-outcome")).not_to_contain_text("before an edit")
    before, after = (np.array([c["y"] for c in plotted(app, f"tune-step-{when}")]) for when in ("before", "after"))
    assert np.ptp(after[:, -100:], axis=1).max() < 0.2 * np.ptp(before[:, -100:], axis=1).max()

    press(app, "export")
    with page.expect_download() as download:
        page.locator('[id*="case-file"][id*="json"]').click()
    download.value.save_as(file := tmp_path / "tuned.json")
    app.open("/modes?case=single-machine")
    press(app, "import")
    with page.expect_file_chooser() as chooser:
        page.click("#import-choose")
    chooser.value.set_files(file)
    expect(app.verdict).to_contain_text("Stable")
    assert app.case() == tuned
