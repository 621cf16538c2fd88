"""Several forms: the limits on sharing, anchors, and banks that are too small."""

import highspy
import pytest
from support import blueprint

import tdcompiler

LENGTH = ("Number", "Item", "", 3, 3)


def test_forms_share_only_anchors_by_default(bank):
    rows = blueprint(LENGTH, ("Include", "Item", 'ID == "I12"'))
    forms = [set(form.items) for form in tdcompiler.assemble(rows, bank, maximize="VALUE", forms=4).forms]
    assert set.intersection(*forms) == {"I12"}
    assert len(set.union(*forms)) == 4 * 2 + 1


def test_too_many_forms_names_a_minimal_set_of_rows(bank):
    rows = blueprint(LENGTH, ("Number", "Item", 'KIND == "a"', 2, 3), ("Number", "Item", 'KIND == "b"', 0, 2))
    found = tdcompiler.assemble(rows, bank, forms=3)
    (error,) = [d for d in found.diagnostics if d.severity == "error"]
    assert (found.status, error.code, list(error.constraints)) == ("infeasible", "too-many-forms", ["C2"])
    assert "lower the LB of C2 from 2 to 1" in error.help


def test_a_blueprint_without_any_form_is_blamed_on_its_rows(bank):
    rows = blueprint(LENGTH, ("Sum", "Item", "2 * VALUE", 31, 31), ("Number", "Item", 'KIND == "b"', 0, 2))
    found = tdcompiler.assemble(rows, bank, forms=2)
    (error,) = [d for d in found.diagnostics if d.severity == "error"]
    assert (found.status, list(error.constraints)) == ("infeasible", ["C2"])
    assert error.code != "too-many-forms"


@pytest.mark.parametrize("suffix", [".lp", ".mps"])
def test_an_exported_model_has_the_same_optimum(bank, tmp_path, suffix):
    options = {"minimize": "VALUE", "forms": 3, "max_use": 2, "max_overlap": 1}
    tdcompiler.compile(blueprint(LENGTH), bank, **options).write(tmp_path / f"model{suffix}")
    highs = highspy.Highs()
    highs.setOptionValue("output_flag", False)
    highs.readModel(str(tmp_path / f"model{suffix}"))
    highs.run()
    ours = tdcompiler.assemble(blueprint(LENGTH), bank, gap=0, **options)
    assert ours.objective == pytest.approx(highs.getInfo().objective_function_value)


@pytest.mark.parametrize("name", ["math", "reading"])
def test_the_examples_are_sound_and_supply_three_forms(examples, name):
    tables = {path.stem: path for path in (examples / name).glob("*.csv")}
    found = tdcompiler.assemble(**tables, forms=3)
    assert (found.status, len(found.forms)) == ("optimal", 3)
    assert [d for d in found.diagnostics if d.severity != "note"] == []
