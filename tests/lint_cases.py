"""A small bank, and blueprints written a row to a line."""

import re

import tdcompiler

COLUMNS = ("CONSTRAINT_ID", "TYPE", "WHAT", "CONDITION", "LB", "UB", "ONOFF", "FORM")

# 30 items in 6 stimuli of 5. The first 9 are rare, and every third is old.
BANK = [
    {
        "ID": f"Q{n}",
        "STID": f"S{n // 5}",
        "SKILL": "rare" if n < 9 else "usual",
        "STATUS": "old" if n % 3 == 0 else "new",
        "AREA": "ABC"[n // 10],
        "WORDS": n,
    }
    for n in range(30)
]


def rows(text):
    """Each line has the cells of COLUMNS, with | between them, and may stop early."""
    lines = ([cell.strip() for cell in line.split("|")] + [""] * 8 for line in text.strip().splitlines())
    return [dict(zip(COLUMNS, cells, strict=False)) for cells in lines]


def findings(text, bank=BANK, **options):
    return tdcompiler.lint(rows(text), bank, **options)


def errors(text, bank=BANK, **options):
    return [found for found in findings(text, bank, **options) if found.severity == "error"]


def the_error(text, bank=BANK, **options):
    [error] = errors(text, bank, **options)
    return error


def with_code(code, text, bank=BANK, **options):
    return [found for found in findings(text, bank, **options) if found.code == code]


def errors_of(records, bank, **options):
    return [found for found in tdcompiler.lint(records, bank, **options) if found.severity == "error"]


def followed(remedy, records, options):
    """The blueprint and the options of a user who does what the remedy says."""
    changed = [dict(record) for record in records]
    for change in remedy.changes:
        record = changed[change.row - 2]
        assert record["CONSTRAINT_ID"] == change.constraint
        record[change.field] = change.text
    return changed, options | ({"forms": remedy.forms} if remedy.forms else {})


def check_remedies(records, bank, **options):
    """Follow each remedy. Gives the errors."""
    found = errors_of(records, bank, **options)
    for error in found:
        others = {(other.code, other.constraints) for other in found if other is not error}
        for remedy in error.remedies:
            assert str(remedy) in error.help
            assert not remedy.gives_forms
            changed, new_options = followed(remedy, records, options)
            left = {(other.code, other.constraints) for other in errors_of(changed, bank, **new_options)}
            assert left <= others, (remedy, records, options)
        if not error.remedies and error.help:
            assert not re.search(r" to \d|ask for \d", error.help)
    return found
