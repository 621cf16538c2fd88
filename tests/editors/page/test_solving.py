"""The verdict in the background, assemblies, and their downloads."""

import queue
import threading
from types import SimpleNamespace

from support import run

from tdcompiler._editors.page import solver_run
from tdcompiler._editors.page.saves import SaveWatcher
from tdcompiler._editors.page.state import PageState
from tdcompiler._project import sources_for

# No proof by counting sees that two items of an odd weight cannot have an odd total.
ODD_ITEMS = "ID,WEIGHT\n" + "".join(f"I{n},{2 * n + 1}\n" for n in range(8))
ODD_ROWS = "TYPE,WHAT,CONDITION,LB,UB\nNumber,Item,,2,2\nOrder,Item,WEIGHT,,\nSum,Item,WEIGHT,15,15\n"


def test_a_conflict_that_takes_a_solver_marks_its_rows(watch, tmp_path, edit):
    (tmp_path / "items.csv").write_text(ODD_ITEMS, encoding="utf-8")
    blueprint = tmp_path / "constraints.csv"
    blueprint.write_text(ODD_ROWS, encoding="utf-8")
    command = watch(blueprint)
    assert command.fault("infeasible")["rows"] == [2, 4]
    assert command.request("state").json["verdict"] == "none"
    assert [number for number, row in command.rows().items() if row["messages"]] == [2, 4]
    edit(blueprint, "15,15", "16,16")
    assert command.verdict("exists")["sheet"]["messages"] == []


def test_a_long_search_does_not_hold_up_the_next_save(watch, hard_blueprint):
    command = watch(hard_blueprint)
    command.verdict("searching")
    hard_blueprint.write_text("TYPE,WHAT,CONDITION,LB,UB\nNumber,Item,,5,5\n", encoding="utf-8")
    assert command.verdict("exists")["sheet"]["height"] == 2


def test_a_save_stops_the_search_and_a_late_answer_is_not_shown(math, edit, monkeypatch):
    searches = queue.SimpleQueue()
    may_answer = threading.Event()

    def find_a_form_late(_analysis, *, stop, **_):
        searches.put((threading.current_thread(), stop))
        stop.wait(60)
        may_answer.wait(60)
        return SimpleNamespace(forms=["a form"], diagnostics=[])

    monkeypatch.setattr(solver_run, "assemble_analysis", find_a_form_late)
    state = PageState(SaveWatcher(str(math), sources_for))
    state.start()
    try:
        first, stop = searches.get(timeout=60)
        edit(math, "20,20", "21,21")
        searches.get(timeout=60)
        assert stop.is_set()
        may_answer.set()
        first.join(60)
        assert state.as_json(0, 0, patience=0)["verdict"] == "searching"
    finally:
        may_answer.set()
        state.close()


def test_one_assembly_runs_at_a_time_until_it_is_stopped(watch, hard_blueprint):
    command = watch(hard_blueprint)
    command.request("assemble", {"timeLimit": 3600})
    assert "already running" in command.request("assemble", {}).json["error"]
    command.request("stop", {})
    stopped = command.until(lambda state: state["assembly"]["isDone"])["assembly"]
    assert (stopped["wasStopped"], stopped["forms"], stopped["failure"]) == (True, 0, None)


def test_stop_keeps_the_best_form_so_far(watch, hard_blueprint):
    header, *rows = hard_blueprint.read_text(encoding="utf-8").splitlines()
    hard_blueprint.write_text("\n".join([f"{header},ONOFF", *(f"{row},SOFT" for row in rows)]), encoding="utf-8")
    command = watch(hard_blueprint)
    command.verdict("exists")
    command.request("assemble", {"timeLimit": 3600})
    command.until(lambda state: "1 of 1 form" in state["assembly"]["activity"])
    command.request("stop", {})
    stopped = command.until(lambda state: state["assembly"]["isDone"])["assembly"]
    assert (stopped["wasStopped"], stopped["status"], stopped["forms"]) == (True, "feasible", 1)
    assert command.request("forms.xlsx?assembly=1").status == 200


def test_forms_that_were_found_before_a_stop_are_given_as_incomplete(watch, hard_blueprint):
    header, *rows = hard_blueprint.read_text(encoding="utf-8").splitlines()
    kinds = ["Number,Form,,1,1,Easy", "Number,Form,,1,1,Hard", "Number,Item,,1,1,Easy", "Use,Item,,0,2,"]
    hard_blueprint.write_text("\n".join([f"{header},FORM", *kinds, *(f"{row},Hard" for row in rows)]), encoding="utf-8")
    command = watch(hard_blueprint)
    command.request("assemble", {"timeLimit": 3600})
    command.until(lambda state: "1 of 2 forms" in state["assembly"]["activity"])
    command.request("stop", {})
    stopped = command.until(lambda state: state["assembly"]["isDone"])["assembly"]
    assert (stopped["isPartial"], stopped["forms"]) == (True, 1)
    assert {command.request(f"{file}?assembly=1").status for file in ("forms.xlsx", "report.html")} == {200}


def test_the_downloads_are_what_the_commands_give(watch, math, tmp_path, edit):
    command = watch(math)
    order = {"objective": "maximize", "expression": "PTBIS", "forms": 2}
    assembly = command.assemble(**order)
    assert (assembly["forms"], assembly["isOutdated"]) == (2, False)
    forms = tmp_path / "forms.xlsx"
    forms.write_bytes(command.request("forms.xlsx?assembly=1").body)
    assert run("verify", math, "--form", forms).status == 0
    for name in ("model.lp", "model.mps"):
        assert run("compile", math, "--maximize", "PTBIS", "--forms", 2, "-o", tmp_path / name).status == 0
        assert command.request(name, order).body == (tmp_path / name).read_bytes()

    edit(math, "20,20", "21,21")
    command.until(lambda state: state["assembly"]["isOutdated"])


def test_an_assembly_that_cannot_be_made_says_why(watch, math):
    math.write_text("TYPE,WHAT,CONDITION,LB,UB\nNumber,Item,,120,120\n", encoding="utf-8")
    command = watch(math)
    misspelt = command.assemble(objective="minimize", expression="MINUTS")
    assert [(found["code"], found["corrected"]) for found in misspelt["messages"]] == [("unknown-column", "MINUTES")]
    too_many = command.assemble(forms=3)
    assert (too_many["status"], too_many["forms"]) == ("infeasible", 0)
    assert "3 forms" in too_many["messages"][0]["message"]
    assert command.request("report.html?assembly=2").status == 400
