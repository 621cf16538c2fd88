"""Which program the extension takes."""

import json
import subprocess

import pytest

FIND = "console.log(JSON.stringify(require('./out/program.js').findProgram(JSON.parse(process.argv[1]))))"


@pytest.fixture
def find(built_extension, tmp_path):
    """Puts programs into some folders, and gives the folder of the one that is taken, or the problem."""

    def search(folders, setting="", trusted=True, search_path="{root}/path"):
        for folder in folders:
            (tmp_path / folder).mkdir(parents=True, exist_ok=True)
            (tmp_path / folder / "tdcompiler").touch(0o755)
        places = {
            "setting": setting.replace("{root}", str(tmp_path)),
            "folders": [str(tmp_path / "work")],
            "isTrusted": trusted,
            "searchPath": search_path.replace("{root}", str(tmp_path)),
        }
        printed = subprocess.check_output(["node", "-e", FIND, json.dumps(places)], cwd=built_extension)
        found = json.loads(printed)
        if "problem" in found:
            return found["problem"]
        return found["program"].removeprefix(f"{tmp_path}/").removesuffix("/tdcompiler")

    return search


@pytest.mark.parametrize(
    ("setting", "trusted", "taken"),
    [
        ("", True, "work/.venv/bin"),
        ("", False, "path"),
        ("tdcompiler", True, "path"),
        ("{root}/workshop/tdcompiler", False, "workshop"),
        ("${workspaceFolder}/tools/tdcompiler", True, "work/tools"),
        ("tools/tdcompiler", True, "work/tools"),
        ("tools/tdcompiler", False, "untrusted"),
        ("{root}/work/tools/tdcompiler", False, "untrusted"),
        ("{root}/gone/tdcompiler", True, "wrong setting"),
        ("{root}/workshop", True, "wrong setting"),
    ],
)
def test_the_setting_comes_first_then_the_environment_then_path(find, setting, trusted, taken):
    assert find(["work/.venv/bin", "work/tools", "workshop", "path"], setting, trusted) == taken


def test_a_file_that_cannot_be_run_is_no_program(find, tmp_path):
    (tmp_path / "path").mkdir()
    (tmp_path / "path" / "tdcompiler").touch(0o644)
    assert find([]) == "missing"


def test_path_does_not_lead_into_an_untrusted_workspace(find, tmp_path):
    (tmp_path / "link").symlink_to(tmp_path / "work" / "tools")
    assert find(["work/tools", "path"], trusted=False, search_path="{root}/work/tools:{root}/path") == "path"
    assert find([], trusted=False, search_path="{root}/link") == "untrusted"
    assert find([], trusted=True, search_path="{root}/link") == "link"
