"""Makes the files that the page offers, without leaving any on disk."""

import tempfile
import threading
from collections.abc import Callable
from functools import partial
from pathlib import Path, PurePath
from urllib.parse import quote

import attrs

from tdcompiler._editors.page.form_view import standing_of
from tdcompiler._editors.page.messages import with_labels
from tdcompiler._editors.page.review import Review
from tdcompiler._editors.page.saves import Save
from tdcompiler._forms.commentary import Commentary, Listing
from tdcompiler._forms.record import JobRecord
from tdcompiler._forms.table import write_forms
from tdcompiler._read.reader import split_sheet

# The report's charts are drawn under settings that all threads share.
_WRITING = threading.Lock()
_OUT_OF_DATE = "Out of date: the blueprint, the bank or the settings have changed since these forms were checked."
_CHANGED_IN_REVIEW = "The forms were changed in the review. This entry repeats the job without those changes."
_MOST_FAULTS = 20


@attrs.frozen
class Download:
    name: str
    content: bytes

    def disposition(self, kind: str) -> str:
        """The value of the header Content-Disposition."""
        return f"{kind}; filename*=UTF-8''{quote(self.name, safe='', errors='replace')}"


def workbook_of(review: Review, latest: Save) -> Download:
    write = partial(write_forms, audit=review.audit, record=lambda: _record(review, latest))
    return written_by(write, latest, "-".join([*_marks(review, latest), "forms.xlsx"]))


def report_of(review: Review, latest: Save) -> Download:
    from tdcompiler._report.page import write_report

    commentary = _commentary(review, latest)
    record = _record(review, latest)
    write = partial(write_report, audit=review.audit, pool=review.analysis.pool, commentary=commentary, record=record)
    return written_by(write, latest, "-".join([*_marks(review, latest), "report.html"]))


def written_by(write: Callable[[Path], None], save: Save, name: str) -> Download:
    """What `write` puts in a file of this name. For that moment the file is in a folder that only the user can open."""
    with _WRITING, tempfile.TemporaryDirectory(prefix="tdcompiler-") as folder:
        file = Path(folder, name)
        write(file)
        return Download(f"{PurePath(split_sheet(save.blueprint)[0]).stem}-{name}", file.read_bytes())


def finish_writing() -> None:
    """Wait for a file that is being written, so that its folder is deleted before the process ends."""
    with _WRITING:
        pass


def _marks(review: Review, latest: Save) -> list[str]:
    """The words in a file's name that keep it from being taken for finished forms."""
    marks = {
        "out-of-date": review.is_outdated(latest),
        "incomplete": not review.audit.is_complete,
        "failing": review.is_faulty,
    }
    return [mark for mark, applies in marks.items() if applies]


def _record(review: Review, latest: Save) -> JobRecord:
    """The job's record, with what has happened since. It marks a file whose name has been changed."""
    caveats = list(review.record.caveats)
    if review.steps:
        caveats.append(_CHANGED_IN_REVIEW)
    if review.is_outdated(latest):
        caveats.append(_OUT_OF_DATE)
    return attrs.evolve(review.record, caveats=caveats)


def _commentary(review: Review, latest: Save) -> Commentary:
    """What the assembly said of the forms, if they are still its own, and what has happened to them since."""
    if review.assembly:
        commentary = review.assembly._commentary
    else:
        faults = Listing("What is wrong", [], [[with_labels(fault.message)] for fault in review.audit.errors])
        commentary = Commentary(
            listings=[faults.first(_MOST_FAULTS)], tolerance=review.analysis.options.search.tolerance
        )
    sentences = [_OUT_OF_DATE] if review.is_outdated(latest) else []
    listings = list(commentary.listings)
    if review.steps:
        sentences.append(standing_of(review))
        listings.append(Listing("Changes in the review", [], [[step] for step in review.steps]))
    return attrs.evolve(commentary, sentences=[*sentences, *map(with_labels, commentary.sentences)], listings=listings)
