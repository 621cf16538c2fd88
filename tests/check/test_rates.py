"""`--max-use` and Use rows take a rate of the forms, such as 15%."""

import json
from collections import Counter
from fractions import Fraction

import pytest
from support import blueprint, run, save

import tdcompiler
from tdcompiler._blueprint.shares import fewest_uses, most_uses, rate_for

ITEMS = [{"ID": f"I{n}", "V": n} for n in range(12)]
LENGTH = ("Number", "Item", "", 2, 2)


def exported(tmp_path, rows, **options):
    tdcompiler.compile(rows, ITEMS, **options).write(tmp_path / "model.lp")
    return (tmp_path / "model.lp").read_text()


def codes(diagnostics):
    return [found.code for found in diagnostics if found.severity != "note"]


def test_a_rate_is_rounded_inward_and_exactly():
    for percent in range(101):
        for forms in (1, 7, 20, 100, 300, 10_000):
            exact = Fraction(percent * forms, 100)
            assert most_uses(percent / 100, forms) == exact // 1
            assert fewest_uses(percent / 100, forms) == -(-exact // 1)


@pytest.mark.parametrize("forms", [3, 7, 20, 999, 10_000])
def test_a_count_has_a_rate_that_gives_it_back(forms):
    for uses in {0, 1, 2, forms // 3, forms - 1, forms}:
        assert most_uses(rate_for(uses, forms, "UB"), forms) == fewest_uses(rate_for(uses, forms, "LB"), forms) == uses


@pytest.mark.parametrize(("rate", "uses"), [("30%", 3), ("39.9 %", 3), ("12,5%", 1), ("100%", 10)])
def test_the_option_gives_the_model_of_its_count(tmp_path, rate, uses):
    rows = blueprint(LENGTH)
    assert exported(tmp_path, rows, forms=10, max_use=rate) == exported(tmp_path, rows, forms=10, max_use=uses)


@pytest.mark.parametrize(("rates", "counts"), [(("0", "35%"), (0, 3)), (("1%", "30%"), (1, 3)), (("10%", "4"), (1, 4))])
def test_a_row_gives_the_model_of_its_counts(tmp_path, rates, counts):
    models = [exported(tmp_path, blueprint(LENGTH, ("Use", "Item", "", *ends)), forms=10) for ends in (rates, counts)]
    assert models[0] == models[1]


def test_a_rate_is_of_the_rows_own_forms():
    rows = blueprint(("Number", "Form", "", 4, 4), ("Number", "Form", "", 6, 6), LENGTH, ("Use", "Item", "", 0, "50%"))
    for row, kinds in zip(rows, ["Easy", "Hard", "", "Easy"], strict=True):
        row["FORM"] = kinds
    assert [row.upper for row in tdcompiler.assemble(rows, ITEMS).rows] == [2]


@pytest.mark.parametrize(("rows", "options"), [([], {"max_use": "50%"}), ([("Use", "Item", "", 0, "50%")], {})])
def test_verify_and_keep_count_the_forms_of_the_file(rows, options):
    rows = blueprint(LENGTH, *rows)
    forms = [{"FORM": n, "ID": item} for n in range(4) for item in ("I0" if n < 2 else "I1", f"I{n + 2}")]
    assert tdcompiler.verify(rows, ITEMS, form=forms, **options)
    assert not tdcompiler.verify(rows, ITEMS, form=forms[:6], **options)
    assert len(tdcompiler.assemble(rows, ITEMS, keep=forms[:6], **options).changes) == 1
    assert "I1" not in [found.item for found in tdcompiler.substitutes(rows, ITEMS, form=forms, item="I2", **options)]
    assert tdcompiler.assemble(rows, ITEMS, **options).status == "optimal"  # a lone form


@pytest.mark.parametrize(
    ("ends", "code"),
    [(("0", "15%"), "fractional-count"), (("41%", "59%"), "impossible-bounds"), (("0", "120%"), "bad-share")],
)
def test_a_rate_that_is_no_number_of_forms(ends, code):
    assert codes(tdcompiler.lint(blueprint(LENGTH, ("Use", "Item", "V == 1", *ends)), ITEMS, forms=5, max_use=5)) == [
        code
    ]


@pytest.mark.parametrize(
    ("row", "options", "message"),
    [
        ((), {"forms": 5, "max_use": "15%"}, "max_use: 15% of 5 forms is less than one form; give at least 20%"),
        ((), {"max_use": 0.15}, "max_use must be a whole number, 1 or more, or a rate such as 15%"),
        ((), {"max_use": "0%"}, "max_use must be"),
        ((), {"max_use": "nan%"}, "max_use must be"),
        ((), {"forms": "max", "max_use": "15%"}, "a rate of use needs a number for forms"),
        (("Use", "Item", "", 0, "15%"), {"forms": "max"}, "a rate of use needs a number for forms"),
    ],
)
def test_a_wrong_call(row, options, message):
    with pytest.raises((TypeError, ValueError), match=message):
        tdcompiler.lint(blueprint(LENGTH, *[row] * bool(row)), ITEMS, **options)


@pytest.mark.parametrize("solve", [False, True])
def test_a_remedy_keeps_a_rate_a_rate_and_the_number_of_forms(solve):
    rows = blueprint(("Number", "Item", "", 4, 4), ("Use", "Item", "", 0, "20%"))
    [error] = [found for found in tdcompiler.lint(rows, ITEMS, forms=7, solve=solve) if found.severity == "error"]
    assert not any(remedy.forms for remedy in error.remedies)
    assert "raise the UB of C2 from 20% to 43%" in error.help
    rows[1]["UB"] = "43%"
    assert tdcompiler.assemble(rows, ITEMS, forms=7).forms


def test_the_nearest_forms_move_a_rate():
    rows = blueprint(("Number", "Item", "", 4, 4), ("Include", "Item", "V == 1"), ("Use", "Item", "", 0, "25%"))
    [change] = tdcompiler.assemble(rows, ITEMS, forms=4, nearest=True).bound_changes
    assert (change.constraint, change.old, change.new, change.text) == ("C3", 0.25, 1, "100%")


def test_a_rate_stands_in_the_settings_and_the_record(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    save(tmp_path / "items.csv", ITEMS)
    save(tmp_path / "rows.csv", blueprint(LENGTH, ("Maximize", "Item", "V")))
    first = json.loads(run("assemble", "rows.csv", "--forms", 4, "--max-use", "50%", "--format", "json").out)
    assert max(Counter(item for form in first["forms"] for item in form["items"]).values()) == 2
    assert first["record"]["options"]["max_use"] == "50%"
    (tmp_path / "tdcompiler.toml").write_text(first["record"]["settings"])
    assert json.loads(run("assemble", "rows.csv", "--format", "json").out) == first
