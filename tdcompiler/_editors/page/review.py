"""Forms under review, and the steps that a committee takes with them. Each step gives a new record."""

from collections.abc import Sequence

import attrs

from tdcompiler._api.assembly import Assembly
from tdcompiler._diagnostics.record import UsageError
from tdcompiler._diagnostics.wording import number, quoted
from tdcompiler._editors.file_changes import Stamps, stamps_of
from tdcompiler._editors.page.request import AssemblyRequest
from tdcompiler._editors.page.saves import Save
from tdcompiler._forms.audit import Audit
from tdcompiler._forms.record import JobRecord
from tdcompiler._pipeline import Analysis
from tdcompiler._read.noun import Noun
from tdcompiler._read.text import clean


@attrs.frozen(kw_only=True, eq=False)
class Review:
    """Forms at one step of their review. A form goes by its place in the plan, and a position counts from 1.

    Locks and rejections go by names and IDs, so that they outlast a change of the files. The steps raise UsageError.
    """

    request: AssemblyRequest
    analysis: Analysis
    stamps: Stamps  # of the files that the analysis was made from
    audit: Audit
    record: JobRecord  # of the job from which the review began
    assembly: Assembly | None  # while the forms are as it left them
    locked: frozenset[tuple[str, str]] = frozenset()  # a form's name, and an item that is to stay in it
    rejected: frozenset[str] = frozenset()  # the items that are to leave all forms
    steps: Sequence[str] = ()  # in words

    def is_outdated(self, latest: Save) -> bool:
        has_new_table = not latest.stamps.keys() <= self.stamps.keys()
        return has_new_table or stamps_of(self.stamps) != self.stamps

    @property
    def rejected_in_forms(self) -> list[str]:
        """The rejected items that have not been replaced yet."""
        return sorted(self.rejected.intersection(name for form in self.audit.forms for name in self.ids_in(form)))

    @property
    def is_faulty(self) -> bool:
        return bool(self.audit.errors or self.rejected_in_forms)

    def ids_in(self, form: int) -> list[str]:
        if form not in self.audit.forms:
            raise UsageError("there is no such form")
        return [self._bank_ids[item] for item in self.audit.forms[form]]

    def id_at(self, form: int, position: int) -> str:
        ids = self.ids_in(form)
        if not 1 <= position <= len(ids):
            raise UsageError(f"the positions of this form are 1 to {len(ids)}")
        return ids[position - 1]

    def is_locked(self, form: int, item_id: str) -> bool:
        return (self.audit.names[form], item_id) in self.locked

    def with_substitute(self, form: int, position: int, typed_id: str) -> "Review":
        old_id = self.id_at(form, position)
        new_id = clean(typed_id)
        if self.is_locked(form, old_id):
            raise UsageError(f"{old_id} is locked")
        if new_id not in self._bank_ids:
            raise UsageError(f"the bank has no item {quoted(new_id)}")
        if new_id in self.ids_in(form):
            raise UsageError(f"{new_id} is in this form already")
        if new_id in self.rejected:
            raise UsageError(f"{new_id} has been rejected")
        items = list(self.audit.forms[form])
        items[position - 1] = self._bank_ids.index(new_id)
        step = f"{new_id} takes the place of {old_id}, at position {self._number_of(form, position)}"
        return self._with_form(form, items, step)

    def with_swap(self, form: int, first: int, second: int) -> "Review":
        ids = f"{self.id_at(form, first)} and {self.id_at(form, second)}"
        step = f"{ids} swap positions {self._number_of(form, first)} and {self._number_of(form, second)}"
        items = list(self.audit.forms[form])
        items[first - 1], items[second - 1] = items[second - 1], items[first - 1]
        return self._with_form(form, items, step)

    def with_lock_toggled(self, form: int, position: int) -> "Review":
        item_id = self.id_at(form, position)
        if item_id in self.rejected:
            raise UsageError(f"{item_id} has been rejected")
        state = "unlocked" if self.is_locked(form, item_id) else "locked"
        step = f"{self.audit.title_of(form)}: {item_id} is {state}"
        locked = self.locked ^ {(self.audit.names[form], item_id)}
        return attrs.evolve(self, locked=locked, steps=[*self.steps, step])

    def with_rejection_toggled(self, form: int, position: int) -> "Review":
        item_id = self.id_at(form, position)
        for other in self.audit.forms:
            if self.is_locked(other, item_id):
                raise UsageError(f"{item_id} is locked in {self.audit.title_of(other)}")
        step = f"{item_id} is accepted after all" if item_id in self.rejected else f"{item_id} is rejected"
        return attrs.evolve(self, rejected=self.rejected ^ {item_id}, steps=[*self.steps, step])

    def _with_form(self, form: int, items: list[int], step: str) -> "Review":
        audit = attrs.evolve(self.audit, forms={**self.audit.forms, form: items})
        return attrs.evolve(self, audit=audit, assembly=None, steps=[*self.steps, f"{audit.title_of(form)}: {step}"])

    def _number_of(self, form: int, position: int) -> str:
        """A position as the form's file numbers it."""
        return number(self.audit.details.positions_in(form, self.audit.forms[form])[position - 1])

    @property
    def _bank_ids(self) -> Sequence[str]:
        return self.audit.blueprint.units(Noun.ITEM).ids
