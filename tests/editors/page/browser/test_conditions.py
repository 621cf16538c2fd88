"""Conditions that are typed, clicked or switched off, and the bank that they need."""


def test_enter_and_tab_leave_a_finished_word_alone(page, expect, open_quiz, quiz, edit):
    edit(quiz.with_name("items.csv"), "ID,KIND,MINUTES,a,b", "ID,KIND,MINUTES,MINUTES_OLD,b")
    open_quiz("bank")
    box = page.locator("#condition")
    for text, offered in [("MINUTES == 1", "1.5"), ("1 < MINUTES", "MINUTES_OLD"), ("MINUTES %in% c(2, 1", "1.5")]:
        for key in ("Enter", "Tab"):
            box.fill(text[:-1])
            box.press_sequentially(text[-1])
            expect(page.get_by_role("option").filter(has_text=offered)).to_be_visible()
            box.press(key)
            expect(page.get_by_role("listbox")).to_be_hidden()
            expect(box).to_have_value(text)


def test_a_click_on_a_value_lists_its_items_and_keeps_what_was_typed(page, expect, open_quiz, quiz):
    items = f"ID,KIND,SHARE,CODE\nQ01,A,{1 / 3},12345678901\nQ02,B,{1 / 3},12345678902\nQ03,B,0.5,12345678901\n"
    quiz.with_name("items.csv").write_text(items, encoding="utf-8")
    open_quiz("bank")
    listed = page.locator("#trial-list tbody th")
    page.get_by_role("button", name="0.3333").click()
    expect(listed).to_have_text(["Q01", "Q02"])

    box = page.locator("#condition")
    box.fill("KIND == 'B'")
    page.get_by_role("button", name="12345678901").click()
    expect(listed).to_have_text(["Q01", "Q03"])
    expect(box).to_have_value("KIND == 'B'")
    page.get_by_role("button", name="Add to the condition").click()
    expect(listed).to_have_text(["Q03"])
    page.reload()
    expect(box).to_have_value("KIND == 'B' & CODE == 12345678901")


def test_a_row_that_is_off_shows_its_matches(page, expect, open_quiz, open_tab, quiz, edit):
    edit(quiz, "'A',1,1,", "'A',1,1,OFF")
    open_quiz("assemble")
    page.get_by_text("Switching rows").click()
    page.get_by_label("Rows to switch off").fill("ANCHOR")
    open_tab("Blueprint")
    expect(page.locator("#grid .off .matches")).to_have_text(["1 item", "8 items"])
    page.locator("#cell-4-0").click()
    expect(page.locator("#row-list tbody tr")).to_have_count(8)


def test_nothing_is_called_sound_without_the_bank(page, expect, open_quiz, quiz):
    open_quiz("blueprint")
    expect(page.locator("header .good b")).to_have_text(["No mistakes", "A form exists"])
    quiz.with_name("items.csv").unlink()
    expect(page.locator(".facts b")).to_have_text(["Not checked", "Not known", "No bank"])
    expect(page.locator(".good")).to_have_count(0)
    expect(page).to_have_title("Not checked · quiz.csv")
