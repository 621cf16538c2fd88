"""Says which rows stand in the way, where no item can take another's place."""

from collections.abc import Mapping
from enum import Enum
from typing import TypeAlias

import attrs
import numpy as np

from tdcompiler._arrays import Mask, Places, mask_of
from tdcompiler._blueprint.blueprint import Constraint, in_file_order
from tdcompiler._diagnostics.record import Diagnostic
from tdcompiler._diagnostics.rule import error, warning
from tdcompiler._diagnostics.wording import agree, clip, count, listing
from tdcompiler._forms.audit import Audit
from tdcompiler._read.noun import Noun

NO_SUBSTITUTE = error(
    "no-substitute",
    "no item can take the place of {item}{where}: {reason}",
    doc="""`substitutes` found no item with which the form meets every row, while its other items stay where they are.
    The rows that are named rule out the whole bank between them, and no fewer of them do.""",
)
OTHER_FAULT = warning(
    "other-fault",
    "a substitute in form {form} does not mend the other forms: {fault}",
    "verify lists every fault",
    doc="`substitutes` holds a form to all that it has a part in. Here other forms alone break a row or a limit.",
)
SHARED_SUBSTITUTE = warning(
    "shared-substitute",
    "nothing limits what the forms share, so the list has items that are in another form: {items}",
    "give --forms {forms} to keep the forms apart, or the --max-use and --max-overlap with which they were made",
    doc="""A form file does not record what its forms may share. These share no item, as `assemble` makes them by
    default, but `substitutes` keeps them so only where the blueprint or `--forms` gives their number.""",
)
_MOST_DETAILED = 6
_MOST_ITEMS = 5


class Unwritten(Enum):
    """What forms must meet, though no row says so."""

    SHARING = "the limit on what forms share"
    STIMULI = "keeping the items of a stimulus together"


Ground: TypeAlias = Constraint | Unwritten


@attrs.frozen
class Obstacle:
    """A row or a limit that stands in the way."""

    ground: Ground
    rules_out: int  # how many of the candidates
    alone: list[int]  # those that nothing else rules out, the best first

    @property
    def name(self) -> str:
        return self.ground.value if isinstance(self.ground, Unwritten) else clip(self.ground.id)


def obstacles_among(breakers: Mapping[Ground, Mask], ranked: Places, size: int) -> list[Obstacle]:
    """Grounds that rule out all the `ranked` items between them, and of which none can be spared. Widest first."""
    is_candidate = mask_of(ranked, size)
    rules_out = {ground: mask & is_candidate for ground, mask in breakers.items()}
    times = np.zeros(size, np.int32)  # for each item, the number of grounds that are left against it
    for mask in rules_out.values():
        times += mask
    has_one_ground = times == 1
    obstacles = []
    for ground in sorted(rules_out, key=lambda ground: np.count_nonzero(rules_out[ground])):
        mask = rules_out[ground]
        if (mask & (times == 1)).any():
            alone = ranked[(mask & has_one_ground)[ranked]]
            obstacles.append(Obstacle(ground, int(mask.sum()), alone.tolist()))
        else:
            times -= mask
    return sorted(obstacles, key=lambda obstacle: -obstacle.rules_out)


def report_obstacles(audit: Audit, form: int, place: int, obstacles: list[Obstacle], candidates: int) -> Diagnostic:
    ids = audit.blueprint.units(Noun.ITEM).ids
    item = clip(ids[audit.forms[form][place]])
    where = f" in form {clip(audit.names[form])}" if audit.plan.forms > 1 else ""
    if not obstacles:
        return NO_SUBSTITUTE(item=item, where=where, reason="the bank has no other item").at(_path_of(audit))
    names = [obstacle.name for obstacle in obstacles]
    reason = f"{listing(names)} {agree(names, 'stands', 'stand')} in the way"
    details = [_in_words(audit, obstacle, candidates) for obstacle in obstacles[:_MOST_DETAILED]]
    finding = NO_SUBSTITUTE(item=item, where=where, reason=reason, help="; ".join(details))
    rows = [obstacle.ground for obstacle in obstacles if isinstance(obstacle.ground, Constraint)]
    if not rows:
        return finding.at(_path_of(audit))
    return audit.blueprint.report(finding, rows[0], among=in_file_order(rows))


def _in_words(audit: Audit, obstacle: Obstacle, candidates: int) -> str:
    ids = audit.blueprint.units(Noun.ITEM).ids
    how_many = "all" if obstacle.rules_out == candidates > 1 else obstacle.rules_out
    words = f"{obstacle.name} rules out {how_many} of the {count(candidates, 'other item')}"
    if obstacle.rules_out == candidates and obstacle.ground in audit.broken_rows:
        return f"{obstacle.name} is broken already, and no one item in this place mends it"
    if not obstacle.alone:
        return words
    return f"{words}, and nothing else rules out {listing([ids[item] for item in obstacle.alone], _MOST_ITEMS, 'or')}"


def _path_of(audit: Audit) -> str:
    return audit.blueprint.table.grid.path
