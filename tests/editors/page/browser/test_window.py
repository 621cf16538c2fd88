"""The page in small windows, and after the command has ended."""

import pytest

TABS = ["Blueprint", "Bank", "Assemble", "Forms"]

# Lists what is wrong with the open view, or with the dialog in front of it.
LAYOUT_FAULTS = """() => {
  const view = document.querySelector("dialog[open]") ?? document.body;
  const shown = (selector) => [...view.querySelectorAll(selector)].filter((part) => part.checkVisibility());
  const name = (part) => part.id || part.ariaLabel || part.textContent.slice(0, 40);
  const faults = [];
  if (document.documentElement.scrollWidth > innerWidth) {
    faults.push("the page is wider than the window");
  }
  for (const part of shown("button, input, select, summary, h2, .card p, .hint, .facts span, #standing")) {
    part.scrollIntoView({ block: "center", inline: "center" });
    const { left, top, width, height } = part.getClientRects()[0];
    if (width && !part.contains(document.elementFromPoint(left + width / 2, top + height / 2))) {
      faults.push(`${name(part)} is covered or out of reach`);
    }
    if (!part.matches("input, select") && part.scrollWidth > part.clientWidth + 1) {
      faults.push(`${name(part)} is cut off`);
    }
  }
  for (const box of shown(".box, #side, #columns, #form-side")) {
    const needed = box.matches("iframe") ? Infinity : box.scrollHeight;
    if (box.clientHeight + 1 < Math.min(needed, 130) || box.clientWidth < 260) {
      faults.push(`${name(box)} is squeezed`);
    }
  }
  return faults;
}"""


@pytest.mark.parametrize("width", [683, 1366])
def test_all_can_be_reached_and_read_in_a_small_window(page, expect, watch, math, edit, assemble, open_tab, width):
    page.set_viewport_size({"width": width, "height": 650})
    page.goto(watch(math).address + "#assemble")
    for group in page.locator("details:not([open]) summary").element_handles():
        group.click()
    page.get_by_label("Number of forms").fill("2")
    assemble("2 forms assembled and checked")
    edit(math, "5,6,", "9,9,")
    expect(page.locator("#verdict b")).to_have_text("No form exists")
    assemble("This cannot be assembled")
    assert page.evaluate(LAYOUT_FAULTS) == []

    open_tab("Blueprint")
    page.locator("#cell-3-3").click()
    expect(page.locator("#row-list")).to_be_visible()
    assert page.evaluate(LAYOUT_FAULTS) == []

    open_tab("Bank")
    page.locator("#condition").fill("DOK > 2 & DOMAIN != 'algebra' ")
    page.locator("#condition").blur()
    expect(page.locator("#trial-messages .card")).to_be_visible()
    expect(page.locator("#columns table")).to_be_visible()
    assert page.evaluate(LAYOUT_FAULTS) == []

    open_tab("Forms")
    page.locator("#reject-20").click()
    expect(page.locator("#rejected")).to_be_visible()
    assert page.evaluate(LAYOUT_FAULTS) == []
    page.locator("#substitute-20").click()
    expect(page.locator("#substitutes-sentence")).not_to_contain_text("Looking")
    assert page.evaluate(LAYOUT_FAULTS) == []


def test_every_control_is_disabled_once_the_command_has_ended(page, expect, open_quiz, open_tab, assemble):
    command = open_quiz("assemble")
    assemble("1 form assembled and checked")
    for tab in TABS:
        open_tab(tab)
    page.get_by_role("button", name="Replace Q01").click()
    command.stop()
    expect(page.locator("#notice")).to_contain_text("has stopped")
    expect(page.get_by_role("dialog")).to_be_hidden()
    for tab in TABS:
        open_tab(tab)
        expect(page.locator("main :is(button, input, select):enabled")).to_have_count(0)
        expect(page.locator("main")).to_have_css("opacity", "0.55")
