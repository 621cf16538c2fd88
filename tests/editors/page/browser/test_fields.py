"""The fields and the buttons of the Assemble view."""

import pytest


@pytest.fixture
def objective(page):
    return page.get_by_label("Objective", exact=True)


@pytest.fixture
def ability(page):
    return page.locator("#field-max_info").get_by_label("Ability")


def test_an_ability_is_the_number_that_was_typed_or_pasted(page, expect, open_quiz, assemble, objective, ability):
    open_quiz("assemble")
    objective.select_option("max_info")
    ability.press_sequentially("0,5")
    assemble("1 form assembled and checked")
    report = page.frame_locator("#report").locator("body")
    expect(report).to_contain_text("information at ability 0.5")

    ability.clear()
    page.keyboard.insert_text("−1")
    ability.press("Enter")
    expect(report).to_contain_text("information at ability -1")


def test_a_mark_that_may_group_thousands_depends_on_the_language(page, expect, open_quiz, language):
    open_quiz("assemble")
    page.get_by_text("The search", exact=True).click()
    limit = page.get_by_label("Time limit")
    doubtful, plain = ("1,200", "1.200") if language == "en-US" else ("1.200", "1,200")
    limit.fill(doubtful)
    limit.press("Enter")
    expect(page.locator("#options-error")).to_contain_text(f"Write 1200 or {plain}")


def test_a_double_click_starts_one_run_and_does_not_stop_it(page, expect, watch, hard_blueprint):
    command = watch(hard_blueprint)
    page.goto(command.address + "#assemble")
    start = page.get_by_role("button", name="Assemble", exact=True)
    place = start.bounding_box()
    start.click()
    expect(page.locator("#outcome-title")).to_have_text("Assembling…")
    # The second click comes once the page has changed, as one of a slow hand does. Then come two more presses.
    page.mouse.down(click_count=2)
    page.mouse.up(click_count=2)
    page.mouse.click(place["x"] + place["width"] - 5, place["y"] + 5)
    page.keyboard.press("Enter")
    expect(page.locator("#outcome-detail")).not_to_contain_text("after 0 s")
    run = command.request("state").json["run"]
    assert (run["number"], run["isDone"], run["wasStopped"]) == (1, False, False)
    expect(page.locator("#options-error")).to_be_empty()


def test_a_mistake_gives_a_message_and_leaves_the_forms(page, expect, open_quiz, assemble, objective, download):
    open_quiz("assemble")
    assemble("1 form assembled and checked")

    limit = page.get_by_label("Most forms per item")
    limit.fill("0")
    assemble("1 form assembled and checked")
    expect(page.locator("#options-error")).to_contain_text("“Most forms per item” must be a whole number")
    expect(limit).to_have_attribute("aria-invalid", "true")
    expect(limit).to_be_focused()

    limit.clear()
    objective.select_option("minimize")
    page.locator("#field-minimize input").fill("MINUTS")
    assemble("Nothing was assembled")
    expect(page.locator("#outcome-messages")).to_contain_text("did you mean MINUTES?")

    objective.select_option("")
    page.get_by_label("Number of forms").fill("20")
    limit.fill("1")
    assemble("This cannot be assembled")
    expect(page.locator("#outcome-messages")).to_contain_text("“Most forms per item”")
    expect(page.locator("#assemble")).not_to_contain_text("--")

    expect(page.frame_locator("#report").locator("body")).to_contain_text("Q01")
    assert download("Download the forms").name == "quiz-forms.xlsx"


def test_the_fields_outlast_a_reload_and_another_objective(
    page, expect, open_quiz, assemble, objective, ability, download
):
    command = open_quiz("assemble")
    objective.select_option("max_info")
    ability.fill("0,5")
    page.locator("#field-max_info").get_by_role("button", name="Add a line").click()
    ability.last.fill("2")
    page.get_by_label("Number of forms").fill("2")
    assemble("2 forms assembled and checked")
    model = download("Model as .lp").read_bytes()

    objective.select_option("minimize")
    expect(page.locator("#other-job")).to_be_visible()
    page.reload()
    expect(objective).to_have_value("minimize")
    objective.select_option("max_info")
    expect(page.locator("#other-job")).to_be_hidden()
    assert download("Model as .lp").read_bytes() == model

    for tab in (page, page.context.new_page()):
        tab.goto(command.address + "#assemble")
        expect(tab.get_by_label("Number of forms")).to_have_value("2")
        assert [box.input_value() for box in tab.locator("#field-max_info input").all()] == ["0,5", "", "2", ""]


def test_a_note_says_what_becomes_of_a_number_of_forms(page, expect, open_quiz, quiz, assemble):
    header = "TYPE,WHAT,CONDITION,LB,UB,FORM\nNumber,Item,,2,2,\n"
    quiz.write_text(header + "Number,Form,,3,3,\n", encoding="utf-8")
    open_quiz("assemble")
    page.get_by_label("Number of forms").fill("4")
    note = page.locator("#field-forms .field-note")
    expect(note).to_have_text("This replaces the blueprint's 3 forms.")
    assemble("4 forms assembled and checked")

    quiz.write_text(header + "Number,Form,,1,1,Easy\nNumber,Form,,1,1,Hard\n", encoding="utf-8")
    expect(note).to_have_text("This number is not used: the blueprint asks for 1 Easy, 1 Hard.")
    assemble("2 forms assembled and checked")
