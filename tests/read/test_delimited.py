"""The places of cells agree with their values, and half-typed text still has rows and cells."""

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from tdcompiler._diagnostics.rule import Edit, Refusal
from tdcompiler._read.decode import Decoded
from tdcompiler._read.delimited import Delimited


def values(delimited):
    return [[field.value for field in delimited.fields(row)] for row in range(len(delimited.row_starts))]


@settings(derandomize=True, max_examples=1000, deadline=None, database=None)
@given(st.text('a ,\t""\r\n', max_size=14), st.sampled_from(",\t"))
def test_both_ways_of_reading_agree(text, separator):
    typed = Delimited(Decoded(text), separator)
    fields = [field for row in range(len(typed.row_starts)) for field in typed.fields(row)]
    if not all(field.well_formed for field in fields):
        with pytest.raises(Refusal, match="none closes it"):
            Delimited(Decoded(text), separator).rows()
        return
    rows = [row or [""] for row in Delimited(Decoded(text), separator).rows()]
    assert values(typed) in (rows, [*rows, [""]])
    for field in fields:
        for place, character in enumerate(field.value):
            assert text[field.offset(place)] == character or field.offset(place) == field.body[1]
            assert field.place(field.offset(place)) == place


def test_unclosed_cell_ends_with_its_line():
    delimited = Delimited(Decoded('sep=;\nA;B\nC1;"x == ""a;\nC2;"y"\n"1\n2";z'), ",")
    assert values(delimited) == [["A", "B"], ["C1", 'x == "a;'], ["C2", "y"], ["1\n2", "z"]]
    assert [delimited.field(row, 1).well_formed for row in range(4)] == [True, False, True, True]
    assert [delimited.row_at(offset) for offset in (0, 6, 10, len(delimited.text))] == [-1, 0, 1, 3]


def test_cell_that_was_split_gains_quotes_when_it_is_changed():
    delimited = Delimited(Decoded("C1,X %in% c(1, ),2"), ",")
    span, text = delimited.replacement(delimited.unquoted(3, 16), Edit(12, 12, "2"))
    assert (delimited.lines.offsets(span), text) == ((3, 16), '"X %in% c(1, 2)"')
