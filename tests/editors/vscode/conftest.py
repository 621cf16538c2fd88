"""The packaged extension, installed in a real VS Code: code-server, shown in the browser."""

import os
import re
import shlex
import shutil
import signal
import subprocess
import sys
import time
from urllib.parse import quote

import pytest
from support import ROOT

EXTENSION = ROOT / "tdcompiler" / "_editors" / "vscode"
PATIENCE_SECONDS = 120
ITEMS = "ID,LEVEL,PTBIS\nQ1,3,0.31\nQ2,3,0.12\nQ3,4,0.18\nQ4,4,0.45\n"


@pytest.fixture(scope="session")
def built_extension(require):
    """The extension's folder, after `npm run package`."""
    require(shutil.which("npm"), "npm")
    require((EXTENSION / "node_modules").is_dir(), "What the extension is built with (npm install)")
    subprocess.run(["npm", "run", "package"], cwd=EXTENSION, check=True, timeout=5 * PATIENCE_SECONDS)
    return EXTENSION


class CodeServer:
    """It has a home of its own, and a PATH without tdcompiler until a test puts one into `programs`."""

    def __init__(self, program, home):
        self.programs = home / "bin"
        self.programs.mkdir()
        (self.programs / "node").symlink_to(shutil.which("node"))
        self._log = home / "code-server.log"
        self._command = [program, "--user-data-dir", home / "data", "--extensions-dir", home / "extensions"]
        self._environment = {
            "HOME": str(home),
            "PATH": os.pathsep.join([str(self.programs), os.defpath]),
            "EXTENSIONS_GALLERY": "{}",
            "VSCODE_CLI": "1",  # or it takes PATH from a login shell
            "VSCODE_PROXY_URI": "",  # open a local address as it is, as on a desktop
        }

    def install(self, vsix):
        command = [*self._command, "--install-extension", vsix]
        subprocess.run(command, env=self._environment, check=True, timeout=PATIENCE_SECONDS)

    def start(self):
        options = ["--auth", "none", "--bind-addr", "127.0.0.1:0", "--disable-telemetry", "--disable-update-check"]
        with self._log.open("wb") as log:
            self._process = subprocess.Popen(
                [*self._command, *options], env=self._environment, stdout=log, stderr=log, start_new_session=True
            )

    def address(self):
        return wait_for(lambda: re.search(r"http://127\.0\.0\.1:\d+/", self._log.read_text(encoding="utf-8")))[0]

    def stop(self):
        """With the extension hosts and the programs that they started."""
        os.killpg(self._process.pid, signal.SIGKILL)
        self._process.wait()


@pytest.fixture(scope="module")
def code_server(require, browser, request, tmp_path_factory):
    program = require(shutil.which("code-server"), "code-server")
    vsix = request.getfixturevalue("built_extension") / "tdcompiler.vsix"
    server = CodeServer(program, tmp_path_factory.mktemp("vscode"))
    server.install(vsix)
    server.start()
    yield server
    server.stop()


class Window:
    """A window of VS Code on a folder that holds a bank."""

    def __init__(self, page, server, tmp_path):
        self.page = page
        self.server = server
        self.folder = tmp_path / "grade 3"
        self._starts = tmp_path / "starts.txt"
        self._starts.touch()
        self.write("items.csv", ITEMS)

    def write(self, name, text):
        path = self.folder / name
        path.parent.mkdir(parents=True, exist_ok=True)
        path.write_text(text, encoding="utf-8")
        return path

    def install_program(self, folder, name):
        """A working tdcompiler that notes each of its starts under this name."""
        folder.mkdir(parents=True, exist_ok=True)
        program = folder / "tdcompiler"
        program.write_text(
            "#!/bin/sh\n"
            f'echo "{name} $1" >> {shlex.quote(str(self._starts))}\n'
            f'PYTHONPATH={shlex.quote(str(ROOT))} exec {shlex.quote(sys.executable)} -m tdcompiler "$@"\n',
            encoding="utf-8",
        )
        program.chmod(0o755)
        return program

    def starts(self):
        return self._starts.read_text(encoding="utf-8").splitlines()

    def open(self, name, trusted=True):
        self.page.goto(f"{self.server.address()}?folder={quote(str(self.folder))}")
        answer = "Yes, I trust the authors" if trusted else "No, I don't trust the authors"
        self.page.get_by_role("button", name=answer).click()
        self.page.get_by_role("treeitem", name=name).dblclick()
        self.page.locator(".view-line").first.wait_for()

    def run(self, command):
        self.page.keyboard.press("F1")
        self.page.locator(".quick-input-box input").fill(f">{command}")
        self.page.locator(".quick-input-list .monaco-list-row", has_text=command).first.click()

    def line(self, text):
        return self.page.locator(".view-line", has_text=text)

    def notification(self, text):
        return self.page.locator(".notification-toast", has_text=text)

    def wait_for(self, probe):
        return wait_for(probe)


@pytest.fixture
def window(page, code_server, tmp_path):
    """It leaves a screenshot in the temporary folder of the test."""
    yield Window(page, code_server, tmp_path)
    page.screenshot(path=tmp_path / "window.png")
    (code_server.programs / "tdcompiler").unlink(missing_ok=True)


def wait_for(probe):
    """The first answer that is true."""
    deadline = time.monotonic() + PATIENCE_SECONDS
    while not (answer := probe()):
        assert time.monotonic() < deadline, "what the test waits for has not happened"
        time.sleep(0.1)
    return answer
