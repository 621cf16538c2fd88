"""The main path in Firefox, with a decimal comma. Playwright cannot drive Debian's build, so Marionette does."""

import json
import shutil
import subprocess

import pytest
from support import run

PATIENCE_SECONDS = 120
PREFERENCES = {
    "marionette.port": 0,  # a free one, which Firefox writes into the profile
    "network.dns.disabled": True,  # so it reaches nothing but the page, whose address has no name
    "network.proxy.type": 0,
    "intl.accept_languages": "de-DE",
    "browser.download.folderList": 2,  # that of browser.download.dir
    "browser.download.alwaysOpenPanel": False,
}


class Firefox:
    """One tab. Elements go by CSS selectors, and each method waits for them."""

    def __init__(self, driver, profile):
        self._wait = driver.Wait(
            None, PATIENCE_SECONDS, ignored_exceptions=(driver.errors.MarionetteException, FileNotFoundError)
        )
        port = self.until(lambda: (profile / "MarionetteActivePort").read_text(encoding="ascii"))
        self.session = driver.marionette.Marionette("127.0.0.1", int(port))
        self.session.start_session()

    def until(self, holds, message=""):
        return self._wait.until(lambda _: holds(), message=message)

    def find(self, selector):
        return self.session.find_element("css selector", selector)

    def click(self, selector):
        self.until(lambda: self.find(selector).is_enabled() and self.find(selector).click() is None, selector)

    def type(self, selector, keys):
        self.until(lambda: self.find(selector).send_keys(keys) is None, selector)

    def expect(self, selector, text):
        self.until(lambda: text in self.find(selector).text, f"{selector} lacks {text}")


@pytest.fixture
def firefox(require, tmp_path):
    program = require(shutil.which("firefox-esr") or shutil.which("firefox"), "Firefox")
    try:
        import marionette_driver
    except ImportError:
        require(False, "marionette-driver")
    profile = tmp_path / "profile"
    profile.mkdir()
    preferences = PREFERENCES | {"browser.download.dir": str(tmp_path)}
    lines = [f'user_pref("{name}", {json.dumps(value)});\n' for name, value in preferences.items()]
    (profile / "user.js").write_text("".join(lines), encoding="utf-8")
    with subprocess.Popen([program, "--headless", "--no-remote", "--marionette", "--profile", profile]) as process:
        try:
            yield Firefox(marionette_driver, profile)
        finally:
            process.terminate()


def test_from_a_mistake_to_reviewed_forms(firefox, watch, quiz, edit, tmp_path):
    edit(quiz, "KIND == 'A'", "KNID == 'A'")
    command = watch(quiz)
    firefox.session.navigate(command.address)
    firefox.expect("#messages", "did you mean KIND?")
    edit(quiz, "KNID", "KIND")
    firefox.expect("#verdict", "A form exists")
    firefox.click("#cell-4-3")
    firefox.expect("#row-title", "8 of 16 items match")

    firefox.click("#bank-tab")
    firefox.type("#condition", "MINUTES == 1\n")
    firefox.expect("#trial-count", "5 of 16 items match")

    firefox.click("#assemble-tab")
    firefox.click("#objective [value=max_info]")
    firefox.type("#field-max_info input", "−0,500")
    firefox.type("#field-forms input", "2")
    firefox.session.refresh()
    firefox.click("#start")
    firefox.expect("#outcome-title", "2 forms assembled and checked")
    firefox.session.switch_to_frame(firefox.find("#report"))
    firefox.expect("body", "information at ability -0.5")
    firefox.session.switch_to_frame()

    firefox.click("#go-to-forms")
    firefox.click("#substitute-1")
    firefox.click("#substitutes-list button")
    firefox.expect("#changes", "takes the place of")
    firefox.click("#reject-3")
    firefox.expect("#standing", "is rejected")
    firefox.click("#mend")
    firefox.expect("#changes", "Mended")
    firefox.click("#forms [data-file='forms.xlsx']")
    forms = tmp_path / "quiz-forms.xlsx"
    firefox.until(lambda: forms.stat().st_size and not list(tmp_path.glob("*.part")))
    assert run("verify", quiz, "--form", forms, "--forms", 2).status == 0

    command.stop()
    firefox.expect("#notice", "has stopped")
    assert not firefox.find("#mend").is_enabled()
