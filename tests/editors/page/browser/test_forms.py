"""A committee's work in the Forms view, and the files that it takes away."""

import pytest
from support import run


@pytest.fixture
def review(page, expect, open_quiz, assemble, quiz):
    """Two earlier forms of the quiz, open in the Forms view."""
    forms = "FORM,ID\n1,Q02\n1,Q01\n1,Q03\n2,Q04\n2,Q01\n2,Q05\n"
    quiz.with_name("earlier.csv").write_text(forms, encoding="utf-8")
    open_quiz("assemble")
    page.get_by_label("Objective", exact=True).select_option("max_info")
    page.locator("#field-max_info").get_by_label("Ability").fill("1")
    page.get_by_text("The search", exact=True).click()
    page.get_by_label("Forms to keep").select_option("earlier.csv")
    assemble("2 forms assembled and checked")
    page.get_by_role("button", name="Review the forms").click()
    expect(page.locator("#standing")).to_have_text("Every row holds.")


def test_each_step_shows_at_once_which_rows_hold(page, expect, review, press, download, quiz):
    before = {file: file.read_bytes() for file in quiz.parent.iterdir()}
    items = page.locator("#form-items tbody th")
    standing = page.locator("#standing")
    press("Swap Q02")
    press("With Q03")
    expect(items).to_have_text(["Q03", "Q01", "Q02"])
    expect(standing).to_have_text("ORDER does not hold.")
    expect(page.locator("#form-rows .bad th")).to_have_text(["ORDER"])
    press("Undo")
    expect(standing).to_have_text("Every row holds.")

    press("Replace Q02")
    expect(page.locator("#substitutes-list tbody th").first).to_have_text("Q08")
    press("Take Q08")
    press("Lock Q08")
    expect(page.locator("#form-items .locked th")).to_have_text("Q08")
    press("Reject Q03")
    expect(standing).to_contain_text("Q03 is rejected")
    assert download("Download the forms").name == "quiz-failing-forms.xlsx"

    press("Mend the rest")
    expect(standing).to_have_text("Every row holds.")
    expect(items.first).to_have_text("Q08")
    assert "Q03" not in items.all_inner_texts()
    assert run("verify", quiz, "--form", download("Download the forms")).status == 0
    assert {file: file.read_bytes() for file in quiz.parent.iterdir()} == before


def test_no_click_is_lost_however_fast_they_come(page, expect, review):
    page.evaluate("['reject-1', 'lock-2', 'reject-3', 'mend'].forEach((id) => document.getElementById(id).click())")
    steps = ["Q02 is rejected", "Q01 is locked", "Q03 is rejected", "Mended"]
    expect(page.locator("#changes li")).to_contain_text(steps)


def test_anchors_count_in_the_overlap(page, expect, review, open_tab):
    expect(page.locator("#form-items .remarks")).to_have_text(["", "also in Form 2", ""])
    expect(page.locator("#form-overlap")).to_have_text("It shares 1 item with Form 2.")
    page.get_by_label("Form", exact=True).select_option(label="Form 2")
    expect(page.locator("#form-overlap")).to_have_text("It shares 1 item with Form 1.")
    page.reload()
    expect(page.locator("#form-overlap")).to_have_text("It shares 1 item with Form 1.")
    open_tab("Assemble")
    matrix = page.frame_locator("#report").locator(".overlaps table").first
    expect(matrix.locator("tr").last.locator("td").first).to_have_text("1")


@pytest.mark.parametrize(("file", "old", "new"), [("quiz.csv", "1,1,", "0,1,"), ("items.csv", "Q16,A", "Q16,B")])
def test_a_later_save_marks_the_downloads(page, expect, review, press, download, quiz, edit, file, old, new):
    edit(quiz.with_name(file), old, new)
    expect(page.locator("#forms .out-of-date")).to_be_visible()
    assert download("Download the forms").name == "quiz-out-of-date-forms.xlsx"
    report = download("Download the report")
    assert report.name == "quiz-out-of-date-report.html"
    assert "Out of date" in report.read_text(encoding="utf-8")

    press("Mend the rest")
    expect(page.locator("#forms .out-of-date")).to_be_hidden()
    assert download("Download the forms").name == "quiz-forms.xlsx"
