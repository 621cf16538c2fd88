"""Without a gap, several forms go on improving, and the search still ends by itself."""

import random

from support import blueprint

import tdcompiler
from tdcompiler._solve.search.incumbent import CostComparator, StoppingCriteria
from tdcompiler._solve.search.patience import Patience
from tdcompiler._solve.search.problem import Problem


def test_the_default_improves_on_a_gap_of_two_percent_and_is_repeatable():
    chance = random.Random(0)
    items = [{"ID": f"I{n}", "VALUE": round(chance.uniform(1, 2), 3)} for n in range(60)]

    def assemble(**options):
        return tdcompiler.assemble(
            blueprint(("Number", "Item", "", 10, 10)), items, forms=4, maximize="VALUE", **options
        )

    draft, default = assemble(gap=0.02), assemble()
    assert default.gap <= 0.001 < draft.gap <= 0.02
    assert default.objective > draft.objective
    assert [form.items for form in assemble().forms] == [form.items for form in default.forms]


def test_only_work_without_a_gain_spends_the_patience(known_programmes):
    comparator = CostComparator(Problem(known_programmes[0].programme), StoppingCriteria())
    patience = Patience(comparator, cost=-100.0, work=10)
    patience.note(-100.001, work=13)
    assert (patience.is_spent(13), patience.is_spent(15)) == (False, True)
    patience.note(-100.1, work=15)
    assert (patience.is_spent(18), patience.is_long_spent(19.5), patience.is_long_spent(21)) == (False, False, True)
