"""The set-ups on the editors page, taken from the page itself."""

import os
import re
import shutil
import subprocess
import sys
import tomllib
from pathlib import Path

import pytest
from support import ROOT, run

BLUEPRINT = 'TYPE,WHAT,CONDITION,LB,UB\r\nNumber,Item,,1,1\r\nNumber,Item,"NAME == ""😀"" & LEVEL = 3",0,1\r\n'
# Waits for the diagnostic, takes the first fix that is offered, waits until all is clear, and saves.
DRIVE_NEOVIM = """
local function errors() return vim.diagnostic.get(0, { severity = vim.diagnostic.severity.ERROR }) end
assert(vim.wait(60000, function() return #errors() > 0 end))
local found = errors()[1]
io.write(found.code, " ", vim.fn.getline(found.lnum + 1):sub(found.col + 1, found.end_col))
vim.api.nvim_win_set_cursor(0, { found.lnum + 1, found.col })
vim.ui.select = function(actions, _, choose) choose(actions[1]) end
vim.lsp.buf.code_action()
assert(vim.wait(60000, function() return #errors() == 0 end))
vim.cmd("silent write")
"""


def block(language, section):
    page = (ROOT / "docs" / "editors.md").read_text(encoding="utf-8")
    return re.search(rf"### {section}\n.*?```{language}\n(.*?)```", page, re.DOTALL)[1]


@pytest.fixture
def blueprint(tmp_path):
    (tmp_path / "items.csv").write_text("ID,NAME,LEVEL\nQ1,😀,3\nQ2,b,4\n", encoding="utf-8")
    (path := tmp_path / "grade 3.csv").write_bytes(BLUEPRINT.encode())
    return path


@pytest.mark.skipif(not shutil.which("nvim"), reason="Neovim is not installed")
def test_neovim_shows_a_diagnostic_and_applies_its_fix(blueprint, tmp_path):
    (tmp_path / "init.lua").write_text(block("lua", "Neovim"), encoding="utf-8")
    (tmp_path / "drive.lua").write_text(DRIVE_NEOVIM, encoding="utf-8")
    places = {f"XDG_{kind}_HOME": str(tmp_path) for kind in ("CACHE", "CONFIG", "DATA", "STATE")}
    path = os.pathsep.join([str(Path(sys.executable).parent), os.environ["PATH"]])
    command = ["nvim", "--headless", "-n", "-u", "init.lua", blueprint.name, "+luafile drive.lua", "+qall!"]
    environment = os.environ | places | {"PATH": path}
    done = subprocess.run(
        command, cwd=tmp_path, env=environment, stdin=subprocess.DEVNULL, capture_output=True, timeout=150, check=True
    )
    assert done.stdout == b"wrong-operator =", done.stderr
    assert blueprint.read_bytes().decode() == BLUEPRINT.replace("LEVEL =", "LEVEL ==")


def test_the_helix_language_names_its_server():
    settings = tomllib.loads(block("toml", "Helix"))
    (name,) = settings["language"][0]["language-servers"]
    assert run(*settings["language-server"][name]["args"], "--help").status == 0
