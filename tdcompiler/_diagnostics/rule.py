"""Rules, and the findings that they yield before a table gives them a place.

A rule is declared once, beside the code that detects it. That declaration supplies the message,
`tdcompiler rule CODE` and `docs/rules.md`.
"""

from typing import Any, NamedTuple

import attrs

from tdcompiler._diagnostics.record import Diagnostic, Excerpt, Severity

Where = tuple[int, int]
RULES: dict[str, "Rule"] = {}


class Edit(NamedTuple):
    """A change to a cell's text. It is safe when the text has no other reading."""

    start: int
    end: int
    text: str
    safe: bool = False


@attrs.frozen
class Finding:
    """A rule's complaint about one cell, or about the characters `where` of it."""

    rule: "Rule"
    message: str
    help: str | None
    where: Where | None = None
    edit: Edit | None = None

    @property
    def is_error(self) -> bool:
        return self.rule.severity is Severity.ERROR

    def at(self, path: str, **place: Any) -> Diagnostic:
        rule = self.rule
        return Diagnostic(
            code=rule.code,
            severity=rule.severity,
            message=self.message,
            help=self.help,
            path=path,
            edit=self.edit,
            **place,
        )

    def in_text(self, label: str, text: str) -> Diagnostic:
        """Place the finding in a condition that was given directly, not in a table."""
        return self.at(label, excerpt=Excerpt(text, *(self.where or (0, len(text)))))


class Refusal(Exception):
    """Abandons one cell or file. The stage that owns it catches this and goes on with the next."""

    def __init__(self, finding: Finding, **place: Any) -> None:
        super().__init__(finding.message)
        self.finding = finding
        self.place = place


@attrs.frozen(eq=False)
class Rule:
    """One kind of diagnostic. `message` and `help` are format strings, and `doc` is its entry on the rules page."""

    code: str
    severity: Severity
    message: str
    help: str | None
    doc: str

    def __call__(
        self, where: Where | None = None, /, *, help: str | None = None, edit: Edit | None = None, **facts: object
    ) -> Finding:
        """Fill in the message. A `help` given here takes the place of the rule's own."""
        advice = help or (self.help and self.help.format(**facts))
        return Finding(self, self.message.format(**facts), advice, where, edit)


def _declare(severity: Severity, code: str, message: str, help: str | None, doc: str) -> Rule:
    assert code not in RULES, f"two rules are called {code}"
    RULES[code] = Rule(code, severity, message, help, " ".join(doc.split()))
    return RULES[code]


def error(code: str, message: str, help: str | None = None, *, doc: str) -> Rule:
    return _declare(Severity.ERROR, code, message, help, doc)


def warning(code: str, message: str, help: str | None = None, *, doc: str) -> Rule:
    return _declare(Severity.WARNING, code, message, help, doc)


def note(code: str, message: str, help: str | None = None, *, doc: str) -> Rule:
    return _declare(Severity.NOTE, code, message, help, doc)
