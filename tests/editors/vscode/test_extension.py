"""The extension as its user meets it."""

import json
import socket
from urllib.parse import urlsplit

BLUEPRINT = """\
CONSTRAINT_ID,TYPE,WHAT,CONDITION,LB,UB
C1,Number,Item,,2,2
C2,Number,Item,PTBIS < 0.2,0,1
C3,Number,Item,LEVEL = 3,1,1
"""
ERROR = ".squiggly-error"


def test_a_mistake_is_shown_and_its_fix_applied(window):
    page = window.page
    window.install_program(window.server.programs, "on PATH")
    window.install_program(window.folder / ".venv" / "bin", "environment")
    blueprint = window.write("constraints.csv", BLUEPRINT)
    window.open("constraints.csv")
    page.locator(ERROR).wait_for()
    window.line("PTBIS < 0.2").get_by_text("(2 items)").wait_for()

    window.run("View: Focus Problems")
    page.locator(".markers-panel .monaco-list-row", has_text="wrong-operator").click()
    window.run("View: Focus Active Editor Group")
    page.keyboard.press("Control+.")
    page.locator(".action-widget .monaco-list-row", has_text="==").wait_for()
    page.screenshot(path=window.folder.parent / "fix.png")
    page.keyboard.press("Enter")

    page.locator(ERROR).wait_for(state="detached")
    page.keyboard.press("Control+s")
    fixed = BLUEPRINT.replace("LEVEL =", "LEVEL ==")
    window.wait_for(lambda: blueprint.read_text(encoding="utf-8") == fixed)
    assert window.starts() == ["environment lsp"]


def test_a_missing_program_is_explained_and_a_restart_finds_it(window):
    window.write("Grade3.TSV", BLUEPRINT.replace(",", "\t"))
    window.open("Grade3.TSV")
    window.notification("pip install").wait_for()

    window.install_program(window.server.programs, "on PATH")
    window.run("tdcompiler: Restart Server")
    window.page.locator(ERROR).wait_for()
    window.run("tdcompiler: Restart Server")
    window.wait_for(lambda: window.starts() == ["on PATH lsp", "on PATH lsp"])
    window.page.locator(ERROR).wait_for()


def test_no_program_is_taken_from_a_workspace_until_it_is_trusted(window, tmp_path):
    window.install_program(window.folder / ".venv" / "bin", "environment")
    named = window.install_program(tmp_path / "elsewhere", "setting")
    window.write(".vscode/settings.json", json.dumps({"tdcompiler.path": str(named)}))
    window.write("constraints.csv", BLUEPRINT)
    window.open("constraints.csv", trusted=False)
    refusal = window.notification("not trusted")
    refusal.wait_for()
    assert window.starts() == []

    refusal.get_by_role("button", name="Manage Workspace Trust").click()
    window.page.locator(".workspace-trust-editor .monaco-button").get_by_text("Trust", exact=True).click()
    window.wait_for(lambda: "setting lsp" in window.starts())


def test_the_live_page_is_opened_and_stopped(window):
    window.install_program(window.server.programs, "on PATH")
    window.write("constraints.csv", BLUEPRINT)
    window.open("constraints.csv")
    window.page.locator(ERROR).wait_for()
    with window.page.context.expect_page() as opened:
        window.run("tdcompiler: Open Live Page")
    tab = opened.value
    tab.get_by_text("LEVEL = 3").first.wait_for()
    assert window.starts() == ["on PATH lsp", "on PATH watch"]

    window.page.bring_to_front()
    window.run("tdcompiler: Stop Live Pages")
    window.wait_for(lambda: not is_listening(urlsplit(tab.url).port))


def is_listening(port):
    with socket.socket() as probe:
        return probe.connect_ex(("127.0.0.1", port)) == 0
