"""Dates, durations, percentages and lists of values, as people write them."""

import datetime

import openpyxl
import pytest
from support import blueprint

import tdcompiler

DAY = datetime.timedelta(days=1)


def bank(*cells):
    return [{"ID": name, "X": cell} for name, cell in zip("abcdefgh", cells, strict=False)]


def matched(condition, *cells):
    return "".join(tdcompiler.match(condition, bank(*cells)))


def codes(condition, *cells):
    rows = blueprint(("Number", "Item", "", 1, 1), ("Number", "Item", condition, 0, 1))
    return [d.code for d in tdcompiler.lint(rows, bank(*cells)) if d.severity != "note"]


@pytest.mark.parametrize(
    "cell",
    [
        *["2024-01-15", "2024/1/15", "2024.01.15", "1/15/2024", "15/01/2024", "15.1.2024", "15-01-2024", "1/15/24"],
        *["15 Jan 2024", "15-Jan-24", "15JAN2024", "January 15th, 2024", "Mon, 15 Jan 2024", "15. Januar 2024"],
        *["15 de enero de 2024", "2024年1月15日", "2024-01-15T09:30:00Z", "1/15/2024 9:30 PM", "2024-01-15 09:30:00.5"],
        *["Mon Jan 15 09:30:00 UTC 2024", "15 01 2024", "2024_01_15", "1/15/2024 3 PM", "15.01.2024 10.30"],
        *["1/15/2024 - 10:00", "2024-01-15 09:30:00 AEST"],
        *[datetime.date(2024, 1, 15), datetime.datetime(2024, 1, 15, 9, 30)],
    ],
    ids=str,
)
def test_a_date_has_its_value(cell):
    assert matched("X >= '2024-01-15' & X < '2024-01-16'", cell) == "a"
    assert matched("as.Date(X) == '2024-01-15'", cell) == "a"


@pytest.mark.parametrize(
    ("cell", "seconds"),
    [
        *[(cell, 90) for cell in ["0:01:30", "00:01:30", "1:30", "90 s", "90 sec", "1.5 min", "1,5 min", "PT1M30S"]],
        *[(cell, 90) for cell in ["1m30s", "1 min 30 sec", "1'30\"", "0 days 00:01:30", datetime.time(0, 1, 30)]],
        *[(cell, 90) for cell in ["1:30 mins", "1m30", "90000 ms"]],
        *[(cell, 5400) for cell in ["1:30 h", "1h30"]],
        (":45", 45),
        ("2 hours", 7200),
        ("26:00:00", 93600),
        (DAY, 86400),
        (datetime.timedelta(seconds=1.5), 1.5),
    ],
    ids=str,
)
def test_a_duration_has_its_value(cell, seconds):
    assert matched(f"minutes(X) == {seconds} / 60", cell) == "a"


@pytest.mark.parametrize(
    ("condition", "cells", "expected"),
    [
        ("X > '12/31/2023'", ["2021-03-01", "2024-09-01"], "b"),
        ("'12/31/2023' < X", ["9/2/2023", "1/15/2025"], "b"),
        ("X > '2/3/2024'", ["13/2/2024", "13/3/2024"], "b"),
        ("X > '2/3/2024'", ["1/13/2024", "2/13/2024"], "b"),
        ("X < '2024-06-01'", ["2021-03-01", "", "N/A", "2024-09-01"], "a"),
        ("is.na(X)", ["2021-03-01", "", "N/A"], "bc"),
        ("X >= '2024'", ["12/31/2023", "1/1/2024"], "b"),
        ("X == max(X)", ["9/2/2023", "1/15/2025", "12/1/2022"], "b"),
        ("X == '9/2/2023'", ["9/2/2023", "1/5/2025"], "a"),
        ("as.Date(X, '%d/%m/%Y') > '2024-03-15'", ["01/02/2024", "03/04/2024", ""], "b"),
        ("X > '2023-01-01'", ["15.1.24", "3.12.22"], "a"),
        ("X > '2023-01-01'", ["1-15-24", "12-3-22"], "a"),
        ("as.Date(X, '%Y%m%d') > '12/31/2023'", ["20230105", "20240305"], "b"),
        ("minutes(X) == 2.5", ["1899-12-31 00:00:45", "1899-12-31 00:02:30"], "b"),
        ("has(X, 'R.1')", ["R.1 / R.2", "R.3 and R.1", "R.1\tR.4", "R.1/2"], "abc"),
        ("X > '1.2.9'", ["1.2.10", "1.3.1"], "b"),
        ("X > '9:00'", ["10:15", "8:59", ""], "a"),
        ("X > '90 s'", ["2 min", "100 s", "9 s"], "ab"),
        ("minutes(X, 'h:m') == 90", ["1:30", "0:45"], "a"),
        ("X > 0.6", ["9%", "100%", "61%", ""], "bc"),
        ("X > '60%'", ["9%", "100%", "61 %", "60,5%"], "bcd"),
        ("X >= 7%", ["7%", "6.9%"], "a"),
        ("X == 0.07", ["7%", "70%"], "a"),
        ("X == '7%'", ["7%", "70%"], "a"),
        ("X > mean(X)", ["9%", "100%", "20%"], "b"),
        ("has(X, 'RL.5.1')", ["RL.5.1", "RL.5.2; RL.5.1", "RL.5.10", "", "RL.5.1|W.2", "W.2 RL.5.1"], "abef"),
        ("has(X, 'Area')", ["Surface Area", "Area, Time", '["Time", "Area"]', "Time\nArea"], "bcd"),
        ("has(X, c('A', 'B'))", ["A;C", "B", "C"], "ab"),
        ("has(X, 3)", ["3", "3;4", "13;4"], "ab"),
        ("!has(toupper(X), 'A')", ["a;b", "b", "NA"], "bc"),
    ],
)
def test_condition(condition, cells, expected):
    assert matched(condition, *cells) == expected


@pytest.mark.parametrize(
    ("condition", "cells", "code"),
    [
        ("X > '2024-03-15'", ["01/02/2024", "03/04/2024"], "ambiguous-date"),
        ("X > '2024-03-15'", ["13/02/2024", "02/13/2024"], "ambiguous-date"),
        ("X > '1/2/2024'", ["2024-01-15", "2024-03-15"], "ambiguous-date"),
        ("X > 'soon'", ["2024-01-15", "2024-03-15"], "unreadable-value"),
        ("X > '2024-02-30'", ["2024-01-15", "2024-03-15"], "unreadable-value"),
        ("X > '2024-02-01'", ["2024-01-15", "2024-03-15", "never"], "unreadable-value"),
        ("minutes(X) > 1", ["long", "short"], "unreadable-value"),
        ("X > '2023-01-01'", ["Fall 2022", "Spring 2024"], "dates-as-text"),
        ("X == '1/15/2024'", ["2024-01-15", "2024-01-14"], "unknown-value"),
        ("X > 60", ["9%", "100%"], "percent-scale"),
        ("X == 'A'", ["A", "A; B"], "listed-value"),
        ("X != 'A'", ["A", "A; B"], "listed-value"),
        ("X %in% c('A', 'C')", ["C", "A, B"], "listed-value"),
    ],
)
def test_diagnostic(condition, cells, code):
    assert code in codes(condition, *cells)


def test_a_list_that_is_sought_whole_gets_no_warning():
    assert codes("X %in% c('A', 'A; B')", "A", "A; B", "B") == []


@pytest.mark.parametrize(
    "cells", [["1/15/2025", "9/2/2023", "12/1/2023"], ["10:00", "2:30", "9:05"], ["100%", "9%", "45%"]]
)
def test_order_rows_go_by_value(cells):
    rows = blueprint(("Number", "Item", "", 3, 3), ("Order", "Item", "X"))
    assert tdcompiler.compile(rows, bank(*cells)).order(["a", "b", "c"]) == ["b", "c", "a"]


def test_percentages_add_up_as_shares():
    rows = blueprint(("Number", "Item", "", 2, 2), ("Sum", "Item", "X", 0.5, 0.6))
    assert tdcompiler.verify(rows, bank("45%", "9%", "100%"), form=["a", "b"]).ok
    assert not tdcompiler.verify(rows, bank("45%", "9%", "100%"), form=["a", "c"]).ok


CELLS = {
    "USED": [datetime.datetime(2023, 9, 2), datetime.datetime(2025, 1, 5, 8), None],
    "TIME": [datetime.timedelta(seconds=45), datetime.timedelta(hours=25), None],
}


def assert_cells_have_their_values(items):
    assert tdcompiler.match("USED > '12/31/2023'", items) == ["b"]
    assert tdcompiler.match("USED < '12/31/2023'", items) == ["a"]
    assert tdcompiler.match("minutes(TIME) %in% c(0.75, 1500)", items) == ["a", "b"]
    assert tdcompiler.match("is.na(USED) & is.na(minutes(TIME))", items) == ["c"]


def test_workbook_cells(tmp_path):
    book = openpyxl.Workbook()
    for row in [["ID", *CELLS, "CORRECT"], *zip("abc", *CELLS.values(), [0.09, 0.61, None], strict=True)]:
        book.active.append(row)
    for cell in book.active["D"]:
        cell.number_format = "0%"
    book.save(tmp_path / "items.xlsx")
    assert_cells_have_their_values(tmp_path / "items.xlsx")
    assert tdcompiler.match("CORRECT > 60% & CORRECT > '60%'", tmp_path / "items.xlsx") == ["b"]


@pytest.mark.parametrize("library", ["pandas", "polars"])
def test_data_frames(library):
    assert_cells_have_their_values(pytest.importorskip(library).DataFrame({"ID": list("abc"), **CELLS}))


@pytest.mark.parametrize(
    ("cells", "code"),
    [
        (["Spring 2023", "Fall 2023"], "dates-as-text"),
        (["Q4 2023", "Q1 2024"], "dates-as-text"),
        (["25-Nov", "3-Feb"], "dates-as-text"),
        (["11/23", "02/24"], "dates-as-text"),
        (["25.11.23", "3.2.24", "1.10.24"], "dates-as-text"),
        (["$9", "$45"], "compared-as-text"),
        (["940L", "1000L"], "compared-as-text"),
        (["Grade 9", "Grade 10"], "compared-as-text"),
        (["Grade 3", "Grade 4"], None),
        (["1.2.10", "1.3.11"], None),
    ],
)
def test_an_order_by_spelling_that_is_not_the_order_by_value_is_doubted(cells, code):
    assert codes(f"X >= '{cells[0]}'", *cells) == ([code] if code else [])


def test_fractions_against_a_number_out_of_100_are_doubted():
    assert codes("X < 45", 0.09, 0.5) == ["percent-scale"]
    assert codes("X < 45", 0.09, 50) == []


@pytest.mark.parametrize("separator", ["/", " + ", "+", "、", ";#"])
def test_further_separators_of_a_list(separator):
    assert matched("has(X, 'RL.5.1')", f"RI.2{separator}RL.5.1", "RL.5.10", f"RL.5.1{separator}W.1") == "ac"


def test_a_slash_inside_a_value_separates_nothing():
    assert matched("has(X, c('A', '2'))", "N/A", "1/2", "A") == "c"
