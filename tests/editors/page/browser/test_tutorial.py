"""The tutorial's steps on the page, with its own draft."""

import re

from support import ROOT, run

TUTORIAL = (ROOT / "docs" / "tutorial.md").read_text(encoding="utf-8")


def test_from_the_draft_to_forms_to_sign(page, expect, watch, math, edit, open_tab, press, assemble, download):
    def choose_the_form_with(item):
        for place in ("0", "1"):
            with page.expect_response(f"**/form?form={place}") as answer:
                page.get_by_label("Form", exact=True).select_option(place)
            if item in answer.value.text():
                return

    quiz = math.with_name("quiz.csv")
    quiz.write_text(re.search(r"```csv file=\S+\n(.*?)```", TUTORIAL, re.DOTALL)[1], encoding="utf-8")
    page.goto(watch(quiz).address)
    corrections = page.locator("#messages .correction .code")
    expect(corrections).to_have_count(2)
    for wrong, right in zip(["DOMAIN = 'Algebra'", "DOMAIN == 'geometry'"], corrections.all_inner_texts(), strict=True):
        edit(quiz, wrong, right)
    expect(page.locator("#verdict b")).to_have_text("No form exists")
    expect(page.locator("#messages")).to_contain_text("C1, C4 and C5")
    expect(page.locator(".remedy .line").first).to_contain_text("cell F615")
    edit(quiz, "10,14", "10,20")
    expect(page.locator("#verdict b")).to_have_text("A form exists")

    open_tab("Assemble")
    page.get_by_label("Objective", exact=True).select_option(label="Most information")
    abilities = page.locator("#field-max_info")
    abilities.get_by_label("Ability").fill("-1")
    for ability in "01":
        abilities.get_by_role("button", name="Add a line").click()
        page.keyboard.type(ability)
    page.get_by_label("Number of forms").fill("2")
    page.locator("summary", has_text="Scores").click()
    page.locator("#field-cut input").fill("0.5")
    assemble("2 forms assembled and checked")
    expect(page.frame_locator("#report").locator("body")).to_contain_text("Raw cut")

    press("Review the forms")
    standing = page.locator("#standing")
    expect(page.locator("#form-scores")).to_contain_text("Raw cut")
    choose_the_form_with("M105")
    press("Reject M105")
    expect(standing).to_contain_text("M105 is rejected")
    press("Replace M105")
    page.get_by_role("button", name="Take").first.click()
    expect(standing).to_have_text("Every row holds.")
    page.locator("#swap-1").click()
    page.locator("#swap-10").click()
    expect(standing).to_have_text("C8 does not hold.")
    press("Undo")
    expect(standing).to_have_text("Every row holds.")
    choose_the_form_with("M239")
    press("Reject M239")
    press("Mend the rest")
    expect(page.locator("#changes")).to_contain_text("Mended")
    expect(standing).to_have_text("Every row holds.")

    checked = run("verify", quiz, "--form", download("Download the forms"))
    assert (checked.status, "M105" in checked.out, "M239" in checked.out) == (0, False, False)
    report = download("Download the report").read_text(encoding="utf-8")
    assert "M239 is rejected" in report
    assert report.count("Signature") == 2
