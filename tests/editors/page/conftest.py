"""The real `tdcompiler watch`, on a copy of an example."""

import http.client
import json
import random
import shutil
import signal
import subprocess
import sys
import time
from typing import NamedTuple
from urllib.parse import urlsplit

import pytest
from page_support import typed

PATIENCE_SECONDS = 60


class Answer(NamedTuple):
    status: int
    headers: http.client.HTTPMessage
    body: bytes

    @property
    def json(self):
        return json.loads(self.body)


class Watch:
    """A running command, and requests to the address that it printed."""

    def __init__(self, *arguments, env=None):
        command = [sys.executable, "-m", "tdcompiler", "watch", *map(str, arguments)]
        self.process = subprocess.Popen(command, stdout=subprocess.PIPE, stderr=subprocess.PIPE, text=True, env=env)
        self.address = self.process.stdout.readline().strip()
        assert self.address, self.process.communicate()[1]
        parts = urlsplit(self.address)
        self.port = parts.port
        self.prefix = parts.path
        self._errors = None

    def request(self, path, fields=None, headers=None):
        """A path that starts with / is sent as it is. Any other gets the token."""
        connection = http.client.HTTPConnection("127.0.0.1", self.port, timeout=PATIENCE_SECONDS)
        try:
            method, body = ("GET", None) if fields is None else ("POST", json.dumps(fields))
            connection.request(method, path if path.startswith("/") else self.prefix + path, body, headers or {})
            response = connection.getresponse()
            return Answer(response.status, response.headers, response.read())
        finally:
            connection.close()

    def states(self, change=0):
        """Each state after `change` as it comes, with its sheet."""
        deadline = time.monotonic() + PATIENCE_SECONDS
        while True:
            state = self.request(f"state?change={change}").json
            yield state
            change = state["change"]
            assert time.monotonic() < deadline, state

    def until(self, holds):
        return next(state for state in self.states() if holds(state))

    def verdict(self, wanted):
        return self.until(lambda state: state["verdict"] == wanted)

    def fault(self, code):
        """The message with this code, once there is one."""
        state = self.until(lambda state: any(found["code"] == code for found in state["sheet"]["messages"]))
        return next(found for found in state["sheet"]["messages"] if found["code"] == code)

    def rows(self):
        return {row["number"]: row for row in self.request("rows?first=1&last=500").json["rows"]}

    def start(self, **options):
        assert self.request("assemble", typed(**options)).json == {}

    def finish(self):
        """The state at the end of the run."""
        return self.until(lambda state: state["run"]["isDone"])

    def assemble(self, **options):
        self.start(**options)
        return self.finish()

    def download(self, file):
        """The latest forms, or their report."""
        return self.request(f"{file}?result={self.request('state').json['result']['number']}")

    def stop(self):
        """Press Ctrl-C. Gives the exit status and standard error."""
        if self._errors is None:
            self.process.send_signal(signal.SIGTERM if sys.platform == "win32" else signal.SIGINT)
            try:
                self._errors = self.process.communicate(timeout=PATIENCE_SECONDS)[1]
            finally:
                self.process.kill()
        return self.process.returncode, self._errors


def _watches():
    started = []

    def start(*arguments, opens_browser=False, env=None):
        started.append(Watch(*arguments, *([] if opens_browser else ["--no-browser"]), env=env))
        return started[-1]

    yield start
    printed = [command.stop()[1] for command in started]
    assert "Traceback" not in "".join(printed), printed


watch = pytest.fixture(_watches, name="watch")
module_watch = pytest.fixture(_watches, name="module_watch", scope="module")


@pytest.fixture
def math(examples, tmp_path):
    """The blueprint in a copy of the mathematics example."""
    return shutil.copytree(examples / "math", tmp_path / "math") / "constraints.csv"


@pytest.fixture(scope="session")
def edit():
    """`edit(path, old, new)` saves a text file with one change."""

    def save_with(path, old, new):
        text = path.read_text(encoding="utf-8")
        assert text.count(old) == 1
        path.write_text(text.replace(old, new), encoding="utf-8")

    return save_with


@pytest.fixture
def hard_blueprint(tmp_path):
    """No solver settles this in a minute: 60 items must be split evenly by each of seven columns of random amounts."""
    chance = random.Random(1)
    amounts = [[chance.randrange(100) for _ in range(7)] for _ in range(60)]
    folder = tmp_path / "hard"
    folder.mkdir()
    items = ["ID,A,B,C,D,E,F,G", *(f"I{n},{','.join(map(str, row))}" for n, row in enumerate(amounts))]
    halves = [sum(column) // 2 for column in zip(*amounts, strict=True)]
    rows = [f"Sum,Item,{name},{half},{half}" for name, half in zip("ABCDEFG", halves, strict=True)]
    (folder / "items.csv").write_text("\n".join(items), encoding="utf-8")
    (folder / "constraints.csv").write_text("\n".join(["TYPE,WHAT,CONDITION,LB,UB", *rows]), encoding="utf-8")
    return folder / "constraints.csv"


@pytest.fixture
def quiz(tmp_path):
    """A blueprint of three items, with the anchor Q01. The difficulties rise from -2 for Q02 to 5 for Q16."""
    folder = tmp_path / "quiz"
    folder.mkdir()
    items = ["ID,KIND,MINUTES,a,b", "Q01,Anchor,2,1,0"]
    items += [f"Q{n:02},{'AB'[n % 2]},{1 + n % 3 / 2:g},1,{n / 2 - 3}" for n in range(2, 17)]
    rows = [
        "CONSTRAINT_ID,TYPE,WHAT,CONDITION,LB,UB,ONOFF",
        "LENGTH,Number,Item,,3,3,",
        "ANCHOR,Include,Item,ID == 'Q01',,,",
        "ONE_A,Number,Item,KIND == 'A',1,1,",
        "ORDER,Order,Item,KIND,,,",
    ]
    (folder / "items.csv").write_text("\n".join(items) + "\n", encoding="utf-8")
    (folder / "quiz.csv").write_text("\n".join(rows) + "\n", encoding="utf-8")
    return folder / "quiz.csv"
