"""Matches the forms of a file to the forms that the blueprint declares."""

from collections.abc import Mapping, Sequence

import attrs

from tdcompiler._blueprint.blueprint import Blueprint
from tdcompiler._blueprint.plan import Plan
from tdcompiler._diagnostics.record import Diagnostic
from tdcompiler._diagnostics.rule import Finding, error
from tdcompiler._diagnostics.wording import agree, clip, closest, count, listing, quoted
from tdcompiler._forms.details import Details, FormListing

UNKNOWN_FORM = error(
    "unknown-form",
    "{problem}",
    doc="""The file has a form that the blueprint does not declare. A kind's one form is called by the kind's name,
    such as Easy; several are Easy 1, Easy 2.""",
)
MISSING_FORM = error(
    "missing-form",
    "{problem}",
    doc="The blueprint declares a form that the file lacks. The forms that it has are checked all the same.",
)


@attrs.frozen(eq=False)
class GivenForms:
    """Forms as a file gives them. Each is a list of distinct items, as presented if they are `ordered`."""

    path: str
    forms: dict[str, list[int]]  # by their labels; the label is blank where the file has none
    ordered: bool
    is_solution: bool = False  # whether a solver wrote it
    unknown_ids: Sequence[str] = ()  # items that the bank lacks, where that is allowed: they are numbered after its own
    positions: Mapping[str, list[float]] | None = None  # of the items of each form, where the file records them
    headings: Sequence[str] = ()  # of the file's own columns, such as NOTE
    remarks: Mapping[str, Mapping[int, Sequence[str]]] = {}  # their cells, by form and item

    def details(self, labels: Mapping[int, str], blueprint: Blueprint) -> Details:
        """`labels` are those of the forms, by their places in a plan. Position rows need the numbers 1 to n."""
        positions = self.positions if self.positions and not blueprint.position_parts else {}
        entries = {
            form: FormListing(self.forms[label], positions.get(label), self.remarks.get(label, {}))
            for form, label in labels.items()
        }
        return Details(self.headings, entries)


@attrs.frozen(eq=False)
class Matched:
    """Given forms in the order of a plan, with None for each that is missing."""

    plan: Plan
    forms: list[list[int] | None]
    names: Sequence[str]
    details: Details


def match_forms(blueprint: Blueprint, plan: Plan, given: GivenForms, found: list[Diagnostic]) -> Matched:
    """Add to `found` an error for each form that is missing, unknown or one too many."""
    if plan.kinds[0].name:
        return _match_by_name(blueprint, plan, given, found)
    names = [label or "1" for label in given.forms]
    is_declared = bool(blueprint.kinds) or plan.options.forms is not None
    if is_declared and len(names) != plan.forms:
        asks = "the blueprint declares" if plan.options.forms is None else "--forms asks for"
        problem = f"the file has {count(len(names), 'form')}, and {asks} {plan.forms}"
        rule = MISSING_FORM if len(names) < plan.forms else UNKNOWN_FORM
        finding = rule(problem=problem, help=f"if {len(names)} is the right number, give --forms {len(names)}")
        found.append(finding.at(given.path))
    plan = Plan.of(blueprint, attrs.evolve(plan.options, forms=len(names)))
    if not is_declared and plan.options.max_use is None and plan.options.max_overlap is None:
        # Nothing says that these forms were meant to share no item.
        plan = attrs.evolve(plan, implied_limits=())
    return Matched(plan, list(given.forms.values()), names, given.details(dict(enumerate(given.forms)), blueprint))


def _match_by_name(blueprint: Blueprint, plan: Plan, given: GivenForms, found: list[Diagnostic]) -> Matched:
    place_of = {_key(name): place for place, name in enumerate(plan.names)}
    for kind, declared in enumerate(plan.kinds):
        if declared.forms == 1:
            place_of.setdefault(_key(f"{declared.name} 1"), plan.forms_of_kind(kind)[0])
    if plan.forms == 1:
        place_of[""] = 0

    forms: list[list[int] | None] = [None] * plan.forms
    labels = {}
    unknown = []
    for label, items in given.forms.items():
        place = place_of.get(_key(label))
        if place is None:
            unknown.append(label)
        elif forms[place] is None:
            forms[place] = items
            labels[place] = label
        else:
            problem = f"{quoted(label)} is a second spelling of the form {clip(plan.names[place])}"
            found.append(UNKNOWN_FORM(problem=problem, help="spell each form's name in one way").at(given.path))

    vacant = [name for name, items in zip(plan.names, forms, strict=True) if items is None]
    if unknown:
        found.append(_unknown_forms(unknown, vacant, plan).at(given.path))
    for kind, declared in enumerate(plan.kinds):
        absent = [plan.names[place] for place in plan.forms_of_kind(kind) if forms[place] is None]
        # An unknown label is likely to be meant for a missing form, and one mistake gets one error.
        if absent and len(vacant) > len(unknown) and "" not in unknown:
            assert declared.row
            problem = f"the file lacks the {agree(absent, 'form', 'forms')} {listing(absent)}"
            found.append(blueprint.report(MISSING_FORM(problem=problem), declared.row, "LB"))
    return Matched(plan, forms, plan.names, given.details(labels, blueprint))


def _unknown_forms(labels: Sequence[str], vacant: Sequence[str], plan: Plan) -> Finding:
    advice = f"the blueprint's forms are {listing(plan.names, 12)}"
    if labels == [""]:
        return UNKNOWN_FORM(problem="the file does not say which form is which", help=f"add a FORM column; {advice}")
    if len(labels) == 1 and (guess := closest(labels[0], vacant)):
        advice = f"did you mean {clip(guess)}?"
    names = listing([quoted(label) for label in labels], last="or")
    return UNKNOWN_FORM(problem=f"the blueprint declares no form {names}", help=advice)


def is_called(label: str, name: str) -> bool:
    """Whether a file's label is this name, in any letter case and spacing. A lone form without a label is form 1."""
    return _key(label or "1") == _key(name)


def _key(name: str) -> str:
    return " ".join(name.casefold().split())
