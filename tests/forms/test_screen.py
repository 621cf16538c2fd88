"""Hundreds of forms are screened together. That must show what measuring each one shows."""

import random

import pytest
from support import blueprint

from tdcompiler._forms.audit import audit_forms
from tdcompiler._forms.digest import Digest
from tdcompiler._forms.screen import FEWEST_FORMS
from tdcompiler._pipeline import Sources, analyse

ROWS = [
    ("Number", "Item", "AREA", 0, 6),
    ("Number", "Stimulus", "", 4, 20),
    ("Number", "Item", "AREA == 'a'", "5%", "70%"),
    ("Sum", "Item", "TENTHS", 2.3, 6.1),
    ("Sum", "Item", "WORDS", 300, 650, "SOFT 0.5"),
    ("Mean", "Item", "WORDS, AREA == 'c'", 25, 85),
    ("Enemy", "Item", "FOE"),
    ("AllOrNone", "Item", "ID %in% c('I4', 'I5')"),
    ("Number", "Item", "Per Stimulus", 1, 2),
]


def audit_of_random_forms(rows):
    chance = random.Random(1)
    items = [
        {
            "ID": f"I{n}",
            "STID": f"S{n // 4}" if n < 60 else "",
            "AREA": chance.choice("aabbc"),
            "TENTHS": chance.randint(1, 9) / 10,
            "WORDS": chance.randint(20, 90),
            "FOE": f"F{n % 3}" if n < 7 else "",
        }
        for n in range(90)
    ]
    count = FEWEST_FORMS + 50
    analysis = analyse(
        Sources.of(constraints=blueprint(*rows), items=items, forms=count, max_use=count), needs_bank=True
    )
    forms = [sorted(chance.sample(range(90), chance.randint(8, 10))) for _ in range(count)]
    return audit_forms(analysis.require_valid_blueprint(), analysis.plan, None, [None, *forms[1:]])


@pytest.mark.parametrize("rows", [*([row] for row in ROWS), ROWS], ids=lambda rows: " ".join(map(str, rows[-1][:3])))
def test_the_screen_hides_no_miss_and_no_extreme(rows):
    audit = audit_of_random_forms(rows)
    groups = [(form,) for form in audit.forms]
    assert audit.screen
    assert audit.misses == [measure for group in groups for measure in audit.meter.misses(group)]
    assert 0 < len(audit.misses_of) < len(groups)

    digest = Digest(audit)
    halves = zip(digest.lines(groups[:125]), digest.lines(groups[125:]), strict=True)
    for line, (first, second) in zip(digest.lines(groups), halves, strict=True):
        first.values |= second.values
        assert (line.subject, line.achieved()) == (first.subject, first.achieved())
        assert line.missed_by == first.missed_by | second.missed_by
