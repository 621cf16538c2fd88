"""Only the page gets at the bank."""

import re
import shutil
from pathlib import Path

import pytest
from page_support import typed

ASKED = ["", "main.js", "state", "rows?first=1&last=9", "units?row=2", "columns", "report.html", "forms.xlsx"]
ASKED += ["form", "substitutes"]
POSTED = ["try", "complete", "assemble", "stop", "model.lp", "model.mps", "reading", "edit", "undo", "mend"]


@pytest.fixture(scope="module")
def folder(examples, tmp_path_factory):
    return shutil.copytree(examples / "math", tmp_path_factory.mktemp("guards") / "math")


@pytest.fixture(scope="module")
def command(module_watch, folder):
    return module_watch(folder / "constraints.csv")


def statuses(command, prefix="", **headers):
    answers = [command.request(prefix + path, headers=headers) for path in ASKED]
    answers += [command.request(prefix + path, {}, headers) for path in POSTED]
    return {answer.status for answer in answers}


def test_the_address_is_on_loopback_with_a_new_token_each_time(command, watch, folder):
    assert re.fullmatch(r"http://127\.0\.0\.1:\d+/[\w-]{32}/", command.address)
    assert watch(folder / "constraints.csv").prefix != command.prefix


@pytest.mark.skipif(not Path("/proc/net/tcp").exists(), reason="needs Linux's table of sockets")
def test_it_listens_on_no_other_address(command):
    tables = [path for path in (Path("/proc/net/tcp"), Path("/proc/net/tcp6")) if path.exists()]
    sockets = [line.split() for table in tables for line in table.read_text(encoding="ascii").splitlines()[1:]]
    listening = [
        local for _, local, _, state, *_ in sockets if state == "0A" and local.endswith(f":{command.port:04X}")
    ]
    assert listening == [f"0100007F:{command.port:04X}"]


@pytest.mark.parametrize(
    "spoil", [lambda p: "/", lambda p: p[:-2] + "/", lambda p: p[:-1] + "x/", lambda p: "/%C3%A9/"]
)
def test_nothing_is_served_without_the_token(command, spoil):
    assert statuses(command, spoil(command.prefix)) == {403}
    assert command.prefix.encode() not in command.request(spoil(command.prefix)).body


@pytest.mark.parametrize("host", ["site.invalid:{port}", "127.0.0.1.invalid:{port}", "127.0.0.1", "127.0.0.1:1"])
def test_another_host_is_refused(command, host):
    assert statuses(command, Host=host.format(port=command.port)) == {403}


@pytest.mark.parametrize("origin", ["http://site.invalid", "null", "http://127.0.0.1:1", "https://127.0.0.1:{port}"])
def test_another_origin_is_refused_and_starts_nothing(command, origin):
    assert statuses(command, Origin=origin.format(port=command.port)) == {403}
    assert command.request("state").json["run"] is None


@pytest.mark.parametrize("name", ["127.0.0.1", "localhost"])
def test_its_own_host_and_origin_pass(command, name):
    host = f"{name}:{command.port}"
    answer = command.request("try", {"text": "DOK == 3"}, {"Host": host, "Origin": f"http://{host}"})
    assert answer.json["units"]["total"] == 58


def test_no_other_file_is_served(command, folder):
    items = folder / "items.csv"
    paths = ["items.csv", "constraints.csv", "static/main.js", "../routes.py", "%2e%2e/routes.py", "..%2froutes.py"]
    paths += ["../" * 20 + items.as_posix(), "./" + items.as_posix()]
    assert {command.request(path).status for path in paths} == {404}


def test_the_browser_is_told_to_keep_nothing_and_load_nothing(command):
    for path in ("", "columns", "/"):
        headers = command.request(path).headers
        assert headers["Cache-Control"] == "no-store"
        assert headers["Content-Security-Policy"].startswith("default-src 'none'; script-src 'self';")
        assert "frame-ancestors 'none'" in headers["Content-Security-Policy"]
        assert "Access-Control-Allow-Origin" not in headers


@pytest.mark.parametrize(
    ("path", "fields", "complaint"),
    [
        ("rows?first=x", None, "first must be a whole number"),
        ("forms.xlsx?result=7", None, "no forms yet"),
        ("try", [], "JSON object"),
        ("undo", {}, "nothing to undo"),
        ("assemble", {"fields": {"forms": 2}}, "rows of texts"),
        ("assemble", typed(output="forms.csv"), "no such option"),
        ("assemble", {"objective": ["max_info"]}, "no such objective"),
        ("assemble", typed(keep="../math/items.csv"), "no table"),
        ("reading", typed(items="../math/items.csv"), "no table"),
        ("model.lp", typed(maximize="PTBS"), "no column PTBS"),
    ],
)
def test_a_wrong_request_is_told_why(command, path, fields, complaint):
    answer = command.request(path, fields)
    assert answer.status == 400
    assert complaint in answer.json["error"]
