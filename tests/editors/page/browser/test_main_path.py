"""The page in a real Chromium."""

import shutil
import subprocess

import pytest
from support import run


@pytest.fixture
def save_in_libreoffice(require, tmp_path):
    """It saves a CSV file as a workbook beside it, with its own lock file and temporary file."""
    program = require(shutil.which("soffice"), "LibreOffice")

    def save(table):
        profile = f"-env:UserInstallation={(tmp_path / 'profile').as_uri()}"
        command = [program, profile, "--headless", "--convert-to", "xlsx", "--outdir", table.parent, table]
        subprocess.run(command, check=True, capture_output=True, timeout=300)
        return table.with_suffix(".xlsx")

    return save


def clipboard(page):
    page.context.grant_permissions(["clipboard-read"])
    return page.evaluate("navigator.clipboard.readText()")


def row_numbers(page, state):
    return page.locator(f"#grid tr.{state} th")


def test_from_a_mistake_in_a_workbook_to_a_checked_form(page, expect, watch, math, edit, save_in_libreoffice, download):
    edit(math, "C6,Number,Item,DOK", "C6,Number,Item,DKO")
    book = save_in_libreoffice(math)
    page.goto(watch(book).address)
    expect(page.locator("#cell-7-3.error")).to_have_text("DKO >= 3")
    expect(page.locator("#messages")).to_contain_text("cell D7")
    expect(page.locator("#messages")).to_contain_text("did you mean DOK?")
    page.locator("#messages").get_by_role("button", name="Copy").click()
    expect(page.get_by_role("button", name="Copied")).to_be_visible()

    edit(math, "DKO >= 3", clipboard(page))
    save_in_libreoffice(math)
    expect(page.locator("#verdict b")).to_have_text("A form exists")
    expect(page.locator("#grid .error")).to_have_count(0)
    expect(page.locator('[data-row="7"] .fact')).to_have_text(["58 items", "4 to 6"])

    page.get_by_role("button", name="Go on to assemble").click()
    page.get_by_label("Objective", exact=True).select_option("max_info")
    page.locator("#field-max_info").get_by_label("Ability").fill("0")
    page.get_by_label("Number of forms").fill("2")
    page.get_by_role("button", name="Assemble", exact=True).click()
    expect(page.locator("#outcome-title")).to_have_text("2 forms assembled and checked")
    expect(page.frame_locator("#report").locator("svg").first).to_be_visible()
    forms = download("Download the forms")
    assert forms.name == "constraints-forms.xlsx"
    assert run("verify", book, "--form", forms).status == 0
    assert "Maximize" in download("Model as .lp").read_text(encoding="utf-8")


def test_the_rows_of_a_conflict_light_up_together(page, expect, watch, math, edit):
    edit(math, "5,6,", "9,9,")
    page.goto(watch(math).address)
    expect(page.locator("#verdict b")).to_have_text("No form exists")
    expect(row_numbers(page, "conflict")).to_have_text(list("23456"))
    page.locator("#cell-5-1").click()
    expect(row_numbers(page, "lit")).to_have_text(list("23456"))
    page.locator("#cell-9-1").click()
    expect(row_numbers(page, "lit")).to_have_count(0)
    expect(page.locator("#row-title")).to_contain_text("Row 9: 33 of 300 items match")
    expect(page.locator("#row-list tbody tr")).to_have_count(33)


def test_everything_works_by_keyboard(page, expect, watch, math):
    def press(*keys):
        for key in keys:
            page.keyboard.press(key)

    page.goto(watch(math).address)
    expect(page.locator("#cell-2-0")).to_be_visible()
    press("Tab", "Tab", *["ArrowDown"] * 11, *["ArrowRight"] * 3, "Enter")
    expect(page.locator("#row-list tbody th")).to_have_text(["M006", "M034"])
    press("ControlOrMeta+c")
    assert clipboard(page) == 'ID %in% c("M006", "M034")'
    press("Escape")
    expect(page.locator("#row-units")).to_be_hidden()

    press("Shift+Tab", "ArrowRight", "Tab")
    page.keyboard.type("dom")
    expect(page.get_by_role("option")).to_have_text(["DOMAINitem column"])
    press("Enter")
    page.keyboard.type(' == "')
    expect(page.get_by_role("option").nth(1)).to_have_text("Geometry55 items")
    press("ArrowDown", "Enter")
    expect(page.locator("#trial-count")).to_have_text("55 of 300 items match")
    page.keyboard.type(" & DKO > 2")
    expect(page.locator("#trial-messages .correction")).to_contain_text('DOMAIN == "Geometry" & DOK > 2')
    expect(page.get_by_role("option")).to_have_count(0)
    press("Tab", "Tab", "Enter")
    expect(page.locator("#condition")).to_have_value('DOMAIN == "Geometry" & DOK > 2')
    expect(page.locator("#trial-messages")).to_be_empty()

    press("Shift+Tab", "ArrowRight", "Tab", "Tab", "Tab", "Enter")
    expect(page.locator("#outcome-title")).to_have_text("1 form assembled and checked")


def test_thousands_of_rows_are_drawn_as_they_come_into_view(page, expect, watch, math):
    rows = [f"R{n},Number,Item,INDEX > {n % 200},0,20," for n in range(3000)]
    rows[2500] = "LATE,Number,Item,DKO > 1,0,20,"
    math.write_text(math.read_text(encoding="utf-8") + "\n".join(rows), encoding="utf-8")
    page.goto(watch(math).address)
    page.get_by_role("button", name="cell D2518").click()
    expect(page.locator("#cell-2518-3.error.cursor")).to_be_in_viewport()
    page.keyboard.press("ControlOrMeta+ArrowDown")
    expect(page.locator("#cell-3017-3.cursor")).to_be_in_viewport(ratio=0.9)
    assert page.locator("#grid tr").count() < 400


def test_progress_stop_and_the_end_of_the_command(page, expect, watch, hard_blueprint):
    command = watch(hard_blueprint)
    page.goto(command.address + "#assemble")
    expect(page.locator("#verdict b")).to_have_text("Finding out…")
    page.get_by_role("button", name="Assemble", exact=True).click()
    expect(page.locator("#outcome-detail")).to_contain_text("s of at most 120")
    page.get_by_role("button", name="Stop", exact=True).click()
    expect(page.locator("#outcome-title")).to_have_text("Stopped")
    command.stop()
    expect(page.locator("#notice")).to_contain_text("tdcompiler watch has stopped")
    expect(page.locator("#verdict b")).to_have_text("Not known")


def test_a_users_text_stays_text(page, expect, watch, tmp_path):
    markup = "<img src=x onerror=document.title=1></td><script>document.title=1</script>"
    items = f"ID,KIND,<u>NOTE</u>\n{markup},{markup},{markup}\nI2,plain,plain\n"
    (tmp_path / "items.csv").write_text(items, encoding="utf-8")
    blueprint = tmp_path / "constraints.csv"
    sound = f"CONSTRAINT_ID,TYPE,WHAT,CONDITION,LB,UB,{markup}\n{markup},Number,Item,KIND,1,1,{markup}\n"
    blueprint.write_text(f"{sound}B,{markup},Item,,1,1,\n", encoding="utf-8")
    page.goto(watch(blueprint).address)

    page.locator("#cell-2-0").click()
    for place in ("#cell-2-0", "#messages", "#row-groups", "#row-list"):
        expect(page.locator(place)).to_contain_text(markup)
    page.get_by_role("tab", name="Bank").click()
    page.locator("#condition").press_sequentially('KIND == "<')
    expect(page.get_by_role("option")).to_contain_text(markup)
    expect(page.locator("#columns")).to_contain_text(markup[:30])
    assert page.locator("body img, body script, body u").count() == 0

    blueprint.write_text(sound, encoding="utf-8")
    expect(page.locator("#verdict b")).to_have_text("A form exists")
    page.get_by_role("tab", name="Assemble").click()
    page.get_by_role("button", name="Assemble", exact=True).click()
    report = page.frame_locator("#report")
    expect(report.locator("body")).to_contain_text(markup)
    assert report.locator("img, script, u").count() == 0


def test_a_programme_on_an_export_of_one_sheet(page, expect, watch, tmp_path):
    assert run("example", tmp_path).status == 0
    blueprint = tmp_path / "export" / "constraints.csv"
    rows = [
        "TYPE,WHAT,CONDITION,LB,UB,ONOFF,FORM",
        "Number,Form,,1,1,,Easy",
        "Number,Form,,2,2,,Hard",
        "Number,Item,,4,4,,",
        "Number,Item,DOK,1,50%,,",
        "Sum,Item,POINTS,99,99,SOFT 0.1,Easy",
        "Maximize,Item,info(1),,,,Hard",
        "Overlap,Item,,0,1,,",
        "Exclude,Item,Status != 'Operational',,,,",
    ]
    blueprint.write_text("\n".join(rows), encoding="utf-8")
    page.goto(watch(blueprint).address)
    expect(page.locator("#verdict b")).to_have_text("All 3 forms exist")
    needs = ["", "1 form", "2 forms", "exactly 4", "1 to 50%", "99 if possible", "the largest total", "any two forms"]
    expect(page.locator("#grid td.needs")).to_contain_text(needs)
    page.locator("#cell-5-0").click()
    expect(page.locator("#row-groups > span")).to_have_count(3)

    page.get_by_role("tab", name="Bank").click()
    expect(page.locator("#columns")).to_contain_text("ID from Item ID")
    page.get_by_role("tab", name="Assemble").click()
    page.get_by_role("button", name="Assemble", exact=True).click()
    expect(page.locator("#outcome-title")).to_have_text("3 forms assembled and checked")
