import pytest
from playwright.sync_api import expect

from eigengrid.components.lessons import LESSONS


@pytest.mark.parametrize("lesson", LESSONS.values(), ids=list(LESSONS))
def test_a_lesson_drives_the_page_to_its_end(app, lesson):
    app.open(f"/?lesson={lesson.name}")
    page = app.page
    for step in lesson.steps:
        expect(page.locator("#lesson")).to_contain_text(str(step.text))
        expect(page.locator(step.target).first).to_be_in_viewport()
        expect(page.locator(step.target).first).to_have_css("outline-width", "3px")
        assert page.url == app.url + step.route
        if step.task:
            app.settle()
            expect(page.locator("#lesson-outcome")).to_be_empty()
            page.click("#lesson-do")
            expect(page.locator("#lesson-outcome .met")).to_be_visible()
        page.click("#lesson-next")
    expect(page.locator(".lesson-choices button")).to_have_count(len(LESSONS))


def test_a_student_uses_the_real_slider_strays_and_undoes_it_all(app):
    app.open("/flow?case=wscc9")
    page, own = app.page, app.case()
    page.click("#lessons")
    page.click('[data-lesson="stabilizer:0"]')
    slider = page.locator(LESSONS["stabilizer"].steps[0].target)
    expect(slider).to_be_visible()
    app.settle()
    slider.press("End")
    expect(page.locator("#lesson-outcome .met")).to_contain_text("Damping is 20.")
    app.axe()
    app.set_values({"G1.h_s": 5})
    expect(page.locator("#lesson-again")).to_be_visible()
    page.click("#language-switch")
    expect(page.locator("#lesson")).to_contain_text("Passo 1 de 5")
    for _ in range(3):
        page.click("#undo")
    app.settle()
    assert app.case() == own
    page.click("#lesson-close")
    expect(page.locator(".lesson")).to_have_count(0)
