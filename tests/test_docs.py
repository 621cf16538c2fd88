"""The examples in the README and the docs work as shown.

Each page starts in a folder with the example banks. A block with `file=NAME` is saved under that name, a `python`
block is run, and in a `console` block each `$ tdcompiler` line must print what follows it; `...` is any text.
"""

import re
import shlex
import subprocess
import sys
from pathlib import Path

import pytest
from support import ROOT, has_solver_for, run

PAGES = [ROOT / "README.md", *sorted((ROOT / "docs").glob("*.md"))]
BLOCK = re.compile(r"^```(\w+)(?: file=(\S+))?\n(.*?)^```", re.MULTILINE | re.DOTALL)
RUNNABLE = [p for p in PAGES if re.search(r"^```(console|python)", p.read_text(encoding="utf-8"), re.MULTILINE)]


def check_session(text):
    for step in re.split(r"^\$ ", text, flags=re.MULTILINE)[1:]:
        command, *expected = step.splitlines()
        program, *arguments = shlex.split(command)
        assert program == "tdcompiler"
        done = run(*arguments)
        printed = re.sub(r"(?<=\w)\\(?=\w)", "/", done.out + done.err)
        assert done.status == 0 or any(expected), f"{command}\n{printed}"
        for line in expected:
            assert re.search(".*".join(map(re.escape, line.strip().split("..."))), printed), f"{line}\n{printed}"


@pytest.mark.parametrize("page", RUNNABLE, ids=lambda page: page.name)
def test_examples(page, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    assert run("example", "demo").status == 0
    namespace = {}
    for kind, name, text in BLOCK.findall(page.read_text(encoding="utf-8")):
        if name:
            Path(name).write_text(text, encoding="utf-8")
        elif kind == "console":
            check_session(text)
        elif kind == "python" and page.name == "embedding.md":  # some of these solvers cannot share a process
            if has_solver_for(text):
                subprocess.run([sys.executable, "-c", text], check=True)
        elif kind == "python":
            exec(text, namespace)


@pytest.mark.parametrize("page", PAGES, ids=lambda page: page.name)
def test_links_lead_somewhere(page):
    for target, anchor in re.findall(r"\]\((?!https?:)([^)#]*)#?([^)]*)\)", page.read_text(encoding="utf-8")):
        linked = page.parent / target if target else page
        assert linked.exists(), target
        headings = re.findall(r"^#+ (.+)", linked.read_text(encoding="utf-8"), re.MULTILINE) if anchor else [""]
        assert anchor in [re.sub(r"[^\w -]", "", heading.lower()).replace(" ", "-") for heading in headings]


def test_the_readme_lists_every_page():
    readme = PAGES[0].read_text(encoding="utf-8")
    assert [page.name for page in PAGES[1:] if f"(docs/{page.name})" not in readme] == []


def test_the_powershell_commands_are_the_others_without_what_version_5_lacks():
    blocks = BLOCK.findall(PAGES[0].read_text(encoding="utf-8"))
    (powershell,) = (text for kind, _, text in blocks if kind == "powershell")
    posix = "".join(text for kind, _, text in blocks if kind == "sh")
    assert "&&" not in powershell
    assert not re.search(r" -?\d+,", powershell), "a list needs quotation marks"
    assert commands(powershell, ";") == commands(posix, "&&")


def commands(script, separator):
    """The words of each command that runs pip, pytest or tdcompiler."""
    parts = (part.strip() for part in re.split(f"{separator}|\n", script))
    return [shlex.split(part) for part in parts if part.startswith(("pip ", "python ", "tdcompiler "))]
