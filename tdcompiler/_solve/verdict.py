"""The outcome of an assembly, in words."""

from tdcompiler._diagnostics.remedy import Remedy
from tdcompiler._diagnostics.wording import count
from tdcompiler._forms.commentary import Commentary
from tdcompiler._forms.headline import objective_sentences
from tdcompiler._solve.explain.most_forms import MostForms
from tdcompiler._solve.explain.to_write import ToWrite
from tdcompiler._solve.find import cause_in_words
from tdcompiler._solve.job import Nearest, Result, Status
from tdcompiler._solve.search.incumbent import PRECISION


def commentary_on(result: Result) -> Commentary:
    sentences = []
    audit = result.audit
    if audit and not all(audit.forms.values()):
        sentences.append("A form is empty, because no row of the blueprint asks for any item.")
    if audit and audit.is_complete:
        sentences += objective_sentences(audit)
    listings = []
    new_items = {}
    if audit and result.job.earlier:
        listings.append(result.job.earlier.listing(audit.forms))
        new_items = result.job.earlier.new_items(audit.forms)
    if result.to_write and result.to_write.shortages:
        listings.append(result.to_write.listing(result.job.plan.forms))
    elif result.to_write:
        sentences.append(_why_nothing_to_write(result, result.to_write))
    status = "stopped" if result.was_stopped and result.status is Status.OUT_OF_TIME else result.status
    sentences.append(f"Status: {status.replace('_', ' ')}. {_detail(result)}")
    return Commentary(sentences, listings, nearest=result.nearest is not None, new_items=new_items)


def _why_nothing_to_write(result: Result, to_write: ToWrite) -> str:
    if to_write.shortages is None:
        ended = f"{_how_it_ended(result)} before the items to write were listed."
        return f"{ended} {to_write.proved_need(result.job.plan.forms) or ''}".rstrip()
    return "No row is short of items by itself, so there is no list of items to write."


def _how_it_ended(result: Result) -> str:
    return "The search was stopped" if result.was_stopped else "The time ran out"


def _detail(result: Result) -> str:
    if result.status is Status.INFEASIBLE:
        return _no_forms(result) + _why_not_nearest(result)
    if result.status is Status.OUT_OF_TIME:
        hardest = f" Hardest to meet was {result.hardest}." if result.hardest else ""
        return _what_is_missing(result) + hardest
    if result.nearest:
        return _and_how_good(result, _how_bounds_moved(result, result.nearest), "Under these bounds")
    if result.most_forms:
        return _and_how_good(result, _how_many(result, result.most_forms), "For so many forms")
    return _how_good(result, result.status)


def _and_how_good(result: Result, detail: str, scope: str) -> str:
    assert result.status_then
    if result.value is None and result.job.earlier is None:
        return detail
    return f"{detail} {scope}, {_lower_first(_how_good(result, result.status_then))}"


def _how_bounds_moved(result: Result, nearest: Nearest) -> str:
    forms = "a form" if result.job.plan.forms == 1 else f"{result.job.plan.forms} forms"
    which = f"One change of bounds that gives {forms} (a smaller one may exist)"
    if nearest.is_smallest:
        which = f"The smallest change of bounds that gives {forms}"
    return f"The blueprint cannot be met as it stands. {which}: {Remedy(changes=nearest.bound_changes)}."


def _how_many(result: Result, most: MostForms) -> str:
    found = count(most.counted.found, "form")
    scarce = most.bound.first_to_run_out
    if most.is_settled:
        return f"The bank gives {found}, and no more{f': {scarce}' if scarce else ''}."
    if most.counted.is_settled:
        return f"The bank gives {found}, which is the most that one job can have."
    hardest = f" Hardest to meet was {cause_in_words(most.counted.hardest)}." if most.counted.hardest else ""
    bound = "No limit on their number is known."
    if most.bound.most is not None:
        bound = f"No more than {most.bound.most} exist{f': {scarce}' if scarce else ''}."
    return f"{_how_it_ended(result)} with {found} found. {bound}{hardest}"


def _no_forms(result: Result) -> str:
    return "These forms cannot be made." if result.job.plan.forms > 1 else "No form meets the blueprint."


def _why_not_nearest(result: Result) -> str:
    if not result.job.wants_nearest:
        return ""
    if result.was_cut_short:
        return f" {_how_it_ended(result)} before a change of bounds was found that helps."
    return " No change of bounds helps, short of empty forms."


def _how_good(result: Result, status: Status) -> str:
    """What is known of forms that were found."""
    of_objective = _why_optimal(result) if status is Status.OPTIMAL else _how_far_from_the_bound(result)
    if result.job.earlier is None:
        return of_objective
    if not result.changes_are_fewest:
        return f"{_how_it_ended(result)} before it was known whether fewer changes would do."
    assert result.audit
    earlier = result.job.earlier
    if earlier.changes(result.audit.forms):
        of_changes = "No fewer changes will do."
        of_objective = f"With so few, {_lower_first(of_objective)}"
    elif len(earlier.forms) < result.job.plan.forms:
        of_changes = "No earlier form had to change."
        of_objective = f"Beside them, {_lower_first(of_objective)}"
    elif earlier.counts_moves and earlier.count_moved(result.audit.forms):
        return "No item had to go out or come in."
    else:
        return "Nothing had to change."
    return of_changes if result.value is None else f"{of_changes} {of_objective}"


def _lower_first(sentence: str) -> str:
    return sentence[0].lower() + sentence[1:]


def _what_is_missing(result: Result) -> str:
    forms = result.job.plan.forms
    if result.audit:
        found = len(result.audit.forms)
        return f"Only {found} of {forms} forms {'was' if found == 1 else 'were'} found, but all {forms} may exist."
    if forms > 1:
        return "The forms were not found, but they may exist."
    return "No form was found, but one may exist."


def _why_optimal(result: Result) -> str:
    job = result.job
    if result.value is None:
        return "There is no objective, so any form that meets the blueprint is as good as another."
    if job.meets_target(result.value):
        return f"The target is met, within the tolerance of {job.criteria.tolerance:g}."
    has_penalty = result.audit is not None and result.audit.has_soft_rows
    if job.has_targets and not has_penalty:
        return "The target cannot be met, and the solver proved that nothing comes closer."
    if job.objective is None and result.value == 0:
        return "Every soft row is met."
    return "The solver proved that nothing better exists."


def _how_far_from_the_bound(result: Result) -> str:
    job = result.job
    ended = _how_it_ended(result)
    if result.gap is None or result.bound is None:
        return f"{ended} before the solver knew how much better a form could be."
    if job.has_targets and result.was_cut_short and result.bound <= job.criteria.tolerance + PRECISION:
        return f"{ended} before the target was met within {job.criteria.tolerance:g}, which may still be possible."
    size = f"{result.gap:.2%}" if result.gap >= 1e-4 else "under 0.01%"
    opening = f"{ended} with a gap of" if result.was_cut_short else "The gap is"
    return f"{opening} {size}: nothing can be better than {result.bound:.6g}."
