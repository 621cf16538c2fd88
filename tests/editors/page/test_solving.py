"""The verdict in the background, assemblies, and their downloads."""

import threading

from page_support import typed, watcher_of
from support import run

from tdcompiler._editors.page.state import PageState
from tdcompiler._options.search import LINT_SECONDS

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


def test_a_save_stops_the_search_and_its_late_answer_is_not_shown(hard_blueprint, edit):
    others = set(threading.enumerate())
    state = PageState(watcher_of(hard_blueprint))
    state.start()
    shown = state.as_json(0, 0, patience=0)
    assert shown["verdict"] == "searching"
    edit(hard_blueprint, "Item,A", "Item,NOWHERE")
    while shown["verdict"] != "faulty":
        shown = state.as_json(shown["change"], 0, patience=60)
    state.close()  # it stops only a search about the latest save
    for thread in set(threading.enumerate()) - others:
        thread.join(LINT_SECONDS / 2)
        assert not thread.is_alive()
    assert state.as_json(0, 0, patience=0)["verdict"] == "faulty"


def test_one_assembly_runs_at_a_time_until_it_is_stopped(watch, hard_blueprint):
    command = watch(hard_blueprint)
    command.start(time_limit=3600)
    assert "already running" in command.request("assemble", {}).json["error"]
    command.request("stop", {})
    stopped = command.finish()["run"]
    assert (stopped["wasStopped"], stopped["forms"], stopped["failure"]) == (True, 0, None)


def test_stop_keeps_the_best_form_so_far(watch, hard_blueprint):
    header, *rows = hard_blueprint.read_text(encoding="utf-8").splitlines()
    hard_blueprint.write_text("\n".join([f"{header},ONOFF", *(f"{row},SOFT" for row in rows)]), encoding="utf-8")
    command = watch(hard_blueprint)
    command.verdict("exists")
    command.start(time_limit=3600)
    command.until(lambda state: "1 of 1 form" in state["run"]["activity"])
    command.request("stop", {})
    stopped = command.finish()["run"]
    assert (stopped["wasStopped"], stopped["status"], stopped["forms"]) == (True, "feasible", 1)
    assert command.download("forms.xlsx").status == 200


def test_forms_that_were_found_before_a_stop_are_given_as_incomplete(watch, hard_blueprint):
    header, *rows = hard_blueprint.read_text(encoding="utf-8").splitlines()
    kinds = ["Number,Form,,1,1,Easy", "Number,Form,,1,1,Hard", "Number,Item,,1,1,Easy", "Use,Item,,0,2,"]
    hard_blueprint.write_text("\n".join([f"{header},FORM", *kinds, *(f"{row},Hard" for row in rows)]), encoding="utf-8")
    command = watch(hard_blueprint)
    command.start(time_limit=3600)
    command.until(lambda state: "1 of 2 forms" in state["run"]["activity"])
    command.request("stop", {})
    result = command.finish()["result"]
    assert (result["isPartial"], result["forms"]) == (True, 1)
    for file in ("forms.xlsx", "report.html"):
        assert command.download(file).headers.get_filename() == f"constraints-incomplete-{file}"


def test_the_downloads_are_what_the_commands_give(watch, math, tmp_path, edit):
    command = watch(math)
    options = {"maximize": "PTBIS", "forms": 2}
    result = command.assemble(**options)["result"]
    assert (result["forms"], result["isOutdated"]) == (2, False)
    forms = tmp_path / "forms.xlsx"
    forms.write_bytes(command.download("forms.xlsx").body)
    assert run("verify", math, "--form", forms).status == 0
    for name in ("model.lp", "model.mps"):
        assert run("compile", math, "--maximize", "PTBIS", "--forms", 2, "-o", tmp_path / name).status == 0
        assert command.request(name, typed(**options)).body == (tmp_path / name).read_bytes()

    edit(math, "20,20", "21,21")
    command.until(lambda state: state["result"]["isOutdated"])


def test_an_assembly_that_cannot_be_made_says_why(watch, math):
    math.write_text("TYPE,WHAT,CONDITION,LB,UB\nNumber,Item,,120,120\n", encoding="utf-8")
    command = watch(math)
    misspelt = command.assemble(minimize="MINUTS")["run"]
    assert [(found["code"], found["corrected"]) for found in misspelt["messages"]] == [("unknown-column", "MINUTES")]
    too_many = command.assemble(forms=3)["run"]
    assert (too_many["status"], too_many["forms"]) == ("infeasible", 0)
    assert "3 forms" in too_many["messages"][0]["message"]
    (remedy, *_) = too_many["messages"][0]["remedies"]
    assert remedy["words"].startswith("ask for 2 forms (they were found")
    assert too_many["messages"][0]["help"].startswith("or let forms share items with a Use row or “Most forms")
    assert command.request("report.html?result=2").status == 400


def test_the_most_forms_are_not_said_to_exist_before_they_are_found(watch, quiz):
    settings = '[[blueprint]]\nconstraints = "quiz.csv"\nforms = "max"\n'
    quiz.with_name("tdcompiler.toml").write_text(settings, encoding="utf-8")
    command = watch(quiz)
    assert command.verdict("exists")["sheet"]["forms"] == 1
    assert command.assemble()["result"]["forms"] == 7
