"""The outcome of an assembly, in words."""

from tdcompiler._forms.commentary import Commentary
from tdcompiler._forms.headline import objective_sentences
from tdcompiler._solve.job import Result, Status
from tdcompiler._solve.search.findings import PRECISION


def commentary_on(result: Result) -> Commentary:
    sentences = []
    audit = result.audit
    if audit and not all(audit.forms.values()):
        sentences.append("A form is empty, because no row of the blueprint asks for any item.")
    if audit and audit.is_complete:
        sentences += objective_sentences(audit)
    status = "stopped" if result.was_stopped and result.status is Status.OUT_OF_TIME else result.status
    sentences.append(f"Status: {status.replace('_', ' ')}. {_detail(result)}")
    return Commentary(sentences)


def _detail(result: Result) -> str:
    if result.status is Status.INFEASIBLE:
        return "These forms cannot be made." if result.job.plan.forms > 1 else "No form meets the blueprint."
    if result.status is Status.OUT_OF_TIME:
        hardest = f" Hardest to meet was {result.hardest}." if result.hardest else ""
        return _what_is_missing(result) + hardest
    if result.status is Status.OPTIMAL:
        return _why_optimal(result)
    return _how_far_from_the_bound(result)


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
        return f"The target is met, within the tolerance of {job.demand.tolerance:g}."
    has_penalty = result.audit is not None and result.audit.has_soft_rows
    if job.has_targets and not has_penalty:
        return "The target cannot be met, and the solver proved that nothing comes closer."
    if job.objective is None and result.value == 0:
        return "Every soft row is met."
    return "The solver proved that nothing better exists."


def _how_far_from_the_bound(result: Result) -> str:
    job = result.job
    ended = "The search was stopped" if result.was_stopped else "The time ran out"
    if result.gap is None or result.bound is None:
        return f"{ended} before the solver knew how much better a form could be."
    if job.has_targets and result.was_cut_short and result.bound <= job.demand.tolerance + PRECISION:
        return f"{ended} before the target was met within {job.demand.tolerance:g}, which may still be possible."
    size = f"{result.gap:.2%}" if result.gap >= 1e-4 else "under 0.01%"
    opening = f"{ended} with a gap of" if result.was_cut_short else "The gap is"
    return f"{opening} {size}: nothing can be better than {result.bound:.6g}."
