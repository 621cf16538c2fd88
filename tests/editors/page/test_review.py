"""The steps of a review, the mending, and the files that come of them."""

import hashlib
import io
import threading

import openpyxl
import pytest
from page_support import typed, watcher_of
from support import run

from tdcompiler._diagnostics.record import UsageError
from tdcompiler._editors.page import downloads
from tdcompiler._editors.page.assemblies import Assemblies
from tdcompiler._editors.page.form_view import describe_form
from tdcompiler._editors.page.request import AssemblyRequest
from tdcompiler._editors.page.review import Review
from tdcompiler._editors.page.substitutes import describe_substitutes

ITEMS = "ID,KIND,WORTH\n" + "".join(f"{kind}{n},{kind},{n}\n" for kind in "AB" for n in range(1, 7))
HEADER = "CONSTRAINT_ID,TYPE,WHAT,CONDITION,LB,UB,FORM\n"
ROWS = "L,Number,Item,,2,2,\nK,Number,Item,KIND,1,1,\nO,Order,Item,KIND,,,\n"


class Committee:
    """Forms that were assembled on the page, from the earlier forms `kept`."""

    def __init__(self, folder, rows, kept, **options):
        self.blueprint = folder / "constraints.csv"
        self.blueprint.write_text(HEADER + rows, encoding="utf-8")
        (folder / "items.csv").write_text(ITEMS, encoding="utf-8")
        lines = [f"{form},{item}\n" for form, items in kept.items() for item in items.split()]
        (folder / "kept.csv").write_text("FORM,ID\n" + "".join(lines), encoding="utf-8")
        self.save = watcher_of(self.blueprint).latest
        self._news = threading.Semaphore(0)
        self.assemblies = Assemblies(self._news.release)
        self.assemble(**options)
        assert self.forms == list(kept.values())

    @property
    def review(self):
        return self.assemblies.latest()[1]

    @property
    def forms(self):
        return [" ".join(self.review.ids_in(form)) for form in self.review.audit.forms]

    def assemble(self, **options):
        self.assemblies.assemble(self.save, AssemblyRequest.from_json(typed(keep="kept.csv", **options)))
        return self._finish()

    def step(self, method, *arguments):
        self.assemblies.edit(self.assemblies.latest()[0], lambda review: method(review, *arguments))

    def mend(self):
        self.assemblies.mend(self.save, self.assemblies.latest()[0])
        return self._finish()

    def _finish(self):
        while not (state := self.assemblies.as_json(self.save))["run"]["isDone"]:
            assert self._news.acquire(timeout=60)
        return state["run"]


@pytest.fixture
def committee(tmp_path):
    return Committee(tmp_path, ROWS, {"1": "A1 B1", "2": "A2 B2"}, maximize="WORTH")


def test_each_step_shows_which_rows_hold_and_can_be_undone(committee):
    committee.step(Review.with_swap, 0, 1, 2)
    assert describe_form(committee.review, 0)["standing"] == "O does not hold."
    committee.step(Review.with_substitute, 1, 1, " B5 ")
    view = describe_form(committee.review, 1)
    assert (committee.forms, view["standing"]) == (["B1 A1", "B5 B2"], "K and O do not hold.")
    assert [(row["id"], row["achieved"]) for row in view["rows"] if row["holds"] == "no"] == [("K", "0"), ("K", "2")]
    committee.assemblies.undo()
    committee.assemblies.undo()
    committee.step(Review.with_substitute, 0, 1, "A2")
    view = describe_form(committee.review, 0)
    assert (view["isFaulty"], view["items"][0]["remarks"]) == (True, "also in Form 2")

    stale, _ = committee.assemblies.latest()
    committee.assemblies.undo()
    assert describe_form(committee.review, 0)["standing"] == "Every row holds."
    with pytest.raises(UsageError, match="changed meanwhile"):
        committee.assemblies.edit(stale, lambda review: review.with_swap(0, 1, 2))


def test_steps_that_make_no_sense_are_refused(committee):
    review = committee.review.with_lock_toggled(0, 1).with_rejection_toggled(1, 2)
    for step, arguments, complaint in [
        (review.with_substitute, (0, 1, "A5"), "A1 is locked"),
        (review.with_substitute, (0, 2, "A1"), "in this form already"),
        (review.with_substitute, (0, 2, "B2"), "B2 has been rejected"),
        (review.with_substitute, (0, 2, "B9"), "no item"),
        (review.with_rejection_toggled, (0, 1), "locked in Form 1"),
        (review.with_lock_toggled, (1, 2), "B2 has been rejected"),
        (review.with_swap, (0, 0, 1), "positions of this form are 1 to 2"),
        (review.with_swap, (2, 1, 2), "no such form"),
    ]:
        with pytest.raises(UsageError, match=complaint):
            step(*arguments)


def test_substitutes_keep_every_row_and_leave_out_what_was_rejected(committee):
    review = committee.review.with_substitute(0, 1, "A6").with_rejection_toggled(0, 1).with_rejection_toggled(0, 2)
    review = review.with_substitute(0, 1, "A1")
    assert [row[:2] for row in describe_substitutes(review, 0, 1)["rows"]] == [["A5", "6"], ["A4", "5"], ["A3", "4"]]


def test_where_there_is_no_substitute_the_rows_in_the_way_are_named(tmp_path):
    committee = Committee(tmp_path, ROWS + "W,Sum,Item,WORTH,3,3,\n", {"1": "A1 B2"})
    found = describe_substitutes(committee.review, 0, 1)
    assert (found["rows"], [row[0] for row in found["whyNone"]["listed"]]) == ([], ["K", "W"])


def test_a_swap_shows_which_position_rows_hold_and_mending_puts_them_right(tmp_path):
    rows = "L,Number,Item,,3,3,\nP,Position,Item,ID == 'A1',1,1,\nR,Run,Item,KIND,,1,\n"
    committee = Committee(tmp_path, rows, {"1": "A1 B1 A2"})
    committee.step(Review.with_swap, 0, 1, 3)
    view = describe_form(committee.review, 0)
    assert (view["standing"], view["items"][2]["remarks"]) == ("P does not hold.", "see P")
    committee.step(Review.with_swap, 0, 2, 3)
    assert describe_form(committee.review, 0)["standing"] == "P and R do not hold."
    committee.mend()
    assert committee.forms == ["A1 B1 A2"]


def test_the_notes_and_the_numbers_of_a_kept_file_outlast_the_review(tmp_path):
    committee = Committee(tmp_path, ROWS, {"1": "A1 B1"}, maximize="WORTH")
    (tmp_path / "kept.csv").write_text("POSITION,ID,NOTE\n11,A1,new art\n14,B1,too easy\n", encoding="utf-8")
    committee.assemble(maximize="WORTH")
    committee.step(Review.with_rejection_toggled, 0, 2)
    committee.mend()
    view = describe_form(committee.review, 0)
    shown = [(item["number"], item["id"], item["cells"][0]) for item in view["items"]]
    assert (view["header"][0], shown) == ("NOTE", [("11", "A1", "new art"), ("14", "B6", "")])
    assert committee.review.with_swap(0, 1, 2).steps[-1] == "Form 1: A1 and B6 swap positions 11 and 14"


def test_the_overlap_counts_anchors(tmp_path):
    rows = "L,Number,Item,,3,3,\nI,Include,Item,ID == 'A1',,,\n"
    committee = Committee(tmp_path, rows, {"1": "A1 A2 B1", "2": "A1 A3 B2", "3": "A1 A2 B3"}, max_overlap=1)
    assert describe_form(committee.review, 0)["overlap"] == "It shares 2 items with Form 3; 1 item with Form 2."


@pytest.mark.parametrize("locked_form", [0, 1])
def test_mending_replaces_the_rejected_and_keeps_a_lock_in_its_own_form(committee, locked_form):
    committee.step(Review.with_substitute, 1, 1, "A1")
    committee.step(Review.with_lock_toggled, locked_form, 1)
    committee.step(Review.with_rejection_toggled, 0, 2)
    committee.mend()
    first, second = (form.split() for form in committee.forms)
    assert ["A1" in first, "A1" in second] == [locked_form == 0, locked_form == 1]
    assert "B1" not in first + second and "B2" in second
    assert not committee.review.is_faulty


def test_mending_a_programme_holds_each_kind_to_its_own_rows(tmp_path):
    kinds = (
        "E,Number,Form,,2,2,Easy\nH,Number,Form,,1,1,Hard\nW,Sum,Item,WORTH,9,12,Hard\nM,Minimize,Item,WORTH,,,Easy\n"
    )
    committee = Committee(tmp_path, kinds + ROWS, {"Easy 1": "A1 B1", "Easy 2": "A2 B2", "Hard": "A5 B5"})
    committee.step(Review.with_substitute, 2, 1, "A3")
    committee.step(Review.with_lock_toggled, 2, 1)
    committee.mend()
    assert committee.forms == ["A1 B1", "A2 B2", "A3 B6"]


def test_a_row_across_forms_is_shown_and_mended_around_a_lock(tmp_path):
    committee = Committee(tmp_path, ROWS + "S,Spread,Item,WORTH,,0,\n", {"1": "A1 B2", "2": "A2 B1"})
    committee.step(Review.with_substitute, 0, 1, "A6")
    committee.step(Review.with_lock_toggled, 0, 1)
    view = describe_form(committee.review, 1)
    assert (view["standing"], view["rows"][0]["achieved"]) == ("S does not hold.", "5")
    committee.mend()
    assert committee.forms == ["A6 B2", "A2 B6"]


def test_a_mending_that_cannot_be_says_why_and_leaves_the_forms(committee):
    committee.step(Review.with_substitute, 0, 2, "A5")
    committee.step(Review.with_lock_toggled, 0, 1)
    committee.step(Review.with_lock_toggled, 0, 2)
    run = committee.mend()
    assert (run["status"], committee.forms) == ("infeasible", ["A1 A5", "A2 B2"])
    assert "the lock on A5" in run["messages"][0]["message"]
    assert (run["messages"][0]["remedies"], run["messages"][0]["row"]) == ([], None)


def test_the_files_have_the_changes_and_say_if_they_fail_or_are_out_of_date(committee, tmp_path):
    def files():
        return [make(committee.review, committee.save) for make in (downloads.workbook_of, downloads.report_of)]

    committee.step(Review.with_swap, 0, 1, 2)
    committee.blueprint.write_text(HEADER + ROWS + "X,Exclude,Item,ID == 'B2',,,\n", encoding="utf-8")
    workbook, report = files()
    assert workbook.name == "constraints-out-of-date-failing-forms.xlsx"
    sheets = openpyxl.load_workbook(io.BytesIO(workbook.content))
    assert [cell.value for cell in sheets["Forms"]["C"]] == ["ID", "B1", "A1", "A2", "B2"]
    assert any(cell.value.startswith("Out of date") for cell in sheets["Record"]["C"] if cell.value)
    for words in ("Out of date", "O does not hold", "A1 and B1 swap positions 1 and 2"):
        assert words in report.content.decode()

    first_record = committee.review.record
    committee.mend()
    record = committee.review.record
    assert (record.settings, record.inputs[1:]) == (first_record.settings, first_record.inputs[1:])
    assert record.inputs[0].sha256 == hashlib.sha256(committee.blueprint.read_bytes()).hexdigest()
    workbook = downloads.workbook_of(committee.review, committee.save)
    assert (workbook.name, committee.forms) == ("constraints-forms.xlsx", ["A1 B1", "A2 B6"])
    (tmp_path / workbook.name).write_bytes(workbook.content)
    assert run("verify", committee.blueprint, "--form", tmp_path / workbook.name).status == 0
