"""Where RE2 and R read a pattern differently. The answers are those of R in a UTF-8 locale."""

import pytest

from tdcompiler._diagnostics.rule import Refusal
from tdcompiler._expr.patterns import search


def holds(pattern, text, perl=False):
    return next(search(pattern, [text], False, perl))


@pytest.mark.parametrize("space", "\t\v\u1680\u2003\u2028\u205f\u3000", ids=ascii)
def test_spaces_of_every_script(space):
    assert [holds(pattern, space) for pattern in (r"\s", "[[:space:]]", r"\S", "[^[:space:]]")] == [1, 1, 0, 0]
    assert holds(r"\s", space, perl=True) == holds(r"[x\s]", space, perl=True) == space.isascii()
    assert holds(r"\S", space, perl=True) != space.isascii()


@pytest.mark.parametrize(
    ("pattern", "text", "expected"),
    [
        (r"^\w+$", "x²", False),
        (r"\W", "½", True),
        ("[[:alnum:]]", "²", False),
        ("[[:punct:]]", "²", True),
        (r"x\b", "x²", True),
        (r"^\w+$", "Ⅳ٣é", True),
        ("[[:blank:]]", "\u3000", True),
        ("a$", "a\n", False),
    ],
)
def test_extended(pattern, text, expected):
    assert holds(pattern, text) == expected


@pytest.mark.parametrize(
    ("pattern", "text", "expected"),
    [
        ("a$", "a\n", True),
        (r"a$\n", "a\n", True),
        ("a$", "a\nb", False),
        (r"a\z", "a\n", False),
        (r"[\]$]", "a\n", False),
        (r"\Q$\E", "a\n", False),
        (r"\A\p{Lu}", "É", True),
        (r"a\vb", "a\nb", True),
    ],
)
def test_perl(pattern, text, expected):
    assert holds(pattern, text, perl=True) == expected


@pytest.mark.parametrize("pattern", [r"\Aa", r"a\z", r"\pL", r"\p{L}", r"\PL", r"\v", r"\C", r"\101"])
def test_escapes_that_r_reads_otherwise_are_refused(pattern):
    with pytest.raises(Refusal):
        holds(pattern, "a")


def test_a_final_line_break_after_several_lines_is_refused():
    with pytest.raises(Refusal, match="several lines"):
        holds("a$", "a\nb\n", perl=True)
