"""Each test of the page in Chromium runs in English, and in a language with a decimal comma."""

import pytest


@pytest.fixture(params=["en-US", "de-DE"])
def language(request):
    return request.param


@pytest.fixture
def expect(browser):
    from playwright.sync_api import expect

    expect.set_options(timeout=60_000)
    return expect


@pytest.fixture(autouse=True)
def no_script_fails_and_nothing_leaves(page, outside_requests):
    failures = []
    page.on("pageerror", lambda problem: failures.append(problem))
    page.on("console", lambda line: "Content Security Policy" in line.text and failures.append(line.text))
    yield
    assert (failures, outside_requests) == ([], [])


@pytest.fixture
def download(page, tmp_path):
    """`download(label)` presses a button, and gives the file that the browser saves."""

    def press_and_save(label):
        with page.expect_download() as pending:
            page.get_by_role("button", name=label).click()
        file = tmp_path / pending.value.suggested_filename
        pending.value.save_as(file)
        return file

    return press_and_save


@pytest.fixture
def assemble(page, expect):
    """`assemble(title)` presses Assemble, and waits for the end of the run."""

    def press_and_wait(title):
        page.get_by_role("button", name="Assemble", exact=True).click()
        expect(page.locator("#outcome-title")).to_have_text(title)

    return press_and_wait


@pytest.fixture
def press(page):
    return lambda label: page.get_by_role("button", name=label, exact=True).click()


@pytest.fixture
def open_tab(page):
    return lambda name: page.get_by_role("tab", name=name).click()


@pytest.fixture
def open_quiz(page, expect, watch, quiz):
    """`open_quiz(tab)` shows the quiz in one view, and gives the command."""

    def watch_and_open(tab):
        command = watch(quiz)
        page.goto(f"{command.address}#{tab}")
        expect(page.locator("#saved")).to_contain_text("checked at")
        return command

    return watch_and_open
