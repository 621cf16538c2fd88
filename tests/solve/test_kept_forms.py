"""`assemble --keep`: the file, the order of the items, and what is said of the changes."""

import json

import pytest
from support import blueprint, run, save, table

import tdcompiler

LENGTH = ("Number", "Item", "", 3, 3)


def without(item):
    return ("Exclude", "Item", f"ID == '{item}'")


def in_order(**forms):
    return [
        {"FORM": name, "POSITION": position, "ID": item}
        for name, items in forms.items()
        for position, item in enumerate(items.split(), 1)
    ]


EARLIER = in_order(A="I9 I4 I7", B="I12 I1 I5")


def forms_of(assembly):
    return {form.name: " ".join(form.items) for form in assembly.forms}


def test_the_best_replacement_takes_the_place_of_the_rejected_item(bank):
    assembly = tdcompiler.assemble(blueprint(LENGTH, without("I4")), bank, keep=EARLIER, maximize="VALUE")
    assert forms_of(assembly) == {"A": "I9 I2 I7", "B": "I12 I1 I5"}
    assert assembly.changes == [tdcompiler.FormChange(form="A", removed=["I4"], added=["I2"])]
    assert (assembly.status, assembly.changes_are_fewest) == ("optimal", True)


def test_an_order_row_moves_only_what_it_must(bank):
    rows = blueprint(("Number", "Item", "", 4, 4), without("I4"), ("Order", "Item", "STEP"))
    assembly = tdcompiler.assemble(rows, bank, keep=in_order(A="I4 I9 I1 I7"), maximize="VALUE")
    assert forms_of(assembly) == {"A": "I9 I1 I2 I7"}


def test_a_stimulus_stays_together_and_in_its_place():
    items = [{"ID": f"I{n}", "STID": stimulus, "VALUE": n} for n, stimulus in enumerate(["", "", *"PPPQQ"], 1)]
    rows = blueprint(("Number", "Item", "", 5, 5), without("I1"), without("I2"))
    assembly = tdcompiler.assemble(rows, items, keep=in_order(A="I1 I7 I6 I5 I3"))
    assert forms_of(assembly) == {"A": "I7 I6 I5 I3 I4"}


def test_an_item_that_the_bank_has_lost_goes_out(bank):
    assembly = tdcompiler.assemble(blueprint(LENGTH), bank, keep=in_order(A="I9 OLD I7"), maximize="VALUE")
    assert forms_of(assembly) == {"A": "I9 I1 I7"}
    assert assembly.changes[0].removed == ["OLD"]
    assert [found.code for found in assembly.diagnostics] == ["cannot-keep"]


@pytest.mark.parametrize("items", ["X1 X2 X3", "I1 i2 I3"])
def test_the_forms_of_another_bank_and_likely_slips_are_refused(bank, items):
    with pytest.raises(tdcompiler.BlueprintError, match="the bank has no item"):
        tdcompiler.assemble(blueprint(LENGTH), bank, keep=in_order(A=items))


def test_a_stated_number_of_forms_wins(bank):
    more = tdcompiler.assemble(blueprint(LENGTH), bank, keep=EARLIER, forms=3)
    assert (list(forms_of(more)), more.changes, more.diagnostics) == (["A", "B", "3"], [], [])
    fewer = tdcompiler.assemble(blueprint(LENGTH), bank, keep=EARLIER, forms=1)
    assert forms_of(fewer) == {"A": "I9 I4 I7"}
    assert "leaves out B" in fewer.diagnostics[0].message


def test_forms_that_shared_items_need_their_limit_again(bank):
    earlier = in_order(A="I1 I2 I3", B="I3 I4 I5")
    assembly = tdcompiler.assemble(blueprint(LENGTH), bank, keep=earlier)
    assert "the earlier forms share 1 item" in assembly.diagnostics[0].message
    assert len(assembly.changes) == 1
    assert tdcompiler.assemble(blueprint(LENGTH), bank, keep=earlier, max_use=2).changes == []


def test_named_forms_are_matched_by_name(bank):
    rows = table("""CONSTRAINT_ID,TYPE,WHAT,CONDITION,LB,UB,FORM
        K1,Number,Form,,1,1,Easy
        K2,Number,Form,,1,1,Hard
        L,Number,Item,,2,2,""")
    assert forms_of(tdcompiler.assemble(rows, bank, keep=in_order(hard="I8 I2")))["Hard"] == "I8 I2"
    with pytest.raises(tdcompiler.BlueprintError, match="declares no form"):
        tdcompiler.assemble(rows, bank, keep=in_order(Middle="I8 I2"))


def test_the_nearest_forms_are_kept_too(bank):
    rows = blueprint(LENGTH, ("Number", "Item", "KIND == 'a'", 2, 3), without("I3"))
    assembly = tdcompiler.assemble(
        rows, bank, keep=in_order(A="I3 I6 I1", B="I12 I2 I9"), nearest=True, maximize="VALUE"
    )
    assert (assembly.status, forms_of(assembly)) == ("nearest", {"A": "I4 I6 I1", "B": "I12 I2 I9"})
    assert [shortage.count for shortage in assembly.to_write] == [1]


def test_the_command_shows_the_changes_and_writes_over_the_file(bank, tmp_path):
    save(tmp_path / "items.csv", bank)
    forms = save(tmp_path / "forms.csv", EARLIER)
    call = ("assemble", save(tmp_path / "rows.csv", blueprint(LENGTH, without("I4"))), "--keep", forms)
    result = json.loads(run(*call, "--maximize", "VALUE", "--format", "json").out)
    assert (result["changes"], result["changes_are_fewest"]) == (
        [{"form": "A", "removed": ["I4"], "added": ["I2"]}],
        True,
    )

    done = run(*call, "--maximize", "VALUE", "-o", forms, "--report", tmp_path / "page.html")
    assert done.status == 0
    for text in (done.out, (tmp_path / "page.html").read_text(encoding="utf-8")):
        assert "1 item went out, and 1 came in." in text
        assert "No fewer changes will do." in text
    assert "No item went out" in run(*call).out
