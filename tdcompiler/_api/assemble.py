"""`assemble`."""

import threading
from collections.abc import Iterable, Mapping, Sequence
from typing import Literal

from tdcompiler._api.arguments import Abilities, Ids, TableLike, Targets, sources_of_call
from tdcompiler._api.assembly import Assembly, assembly_of
from tdcompiler._api.given_forms import with_earlier_forms
from tdcompiler._diagnostics.record import BlueprintError
from tdcompiler._options.search import ASSEMBLY_SECONDS, DEFAULT_SOLVER, SearchOptions
from tdcompiler._pipeline import Analysis, analyse
from tdcompiler._solve import assemble as assembling
from tdcompiler._solve.clock import Clock, Progress
from tdcompiler._solve.explain.row_faults import has_remedies_for_its_faults, with_tried_remedy
from tdcompiler._solve.job import Job, demand_of
from tdcompiler._solve.solvers.solver import Solver


def assemble(
    constraints: TableLike,
    items: TableLike | None = None,
    stimuli: TableLike | None = None,
    *,
    pool: TableLike | None = None,
    join: TableLike | Sequence[TableLike] = (),
    reference: TableLike | Ids | None = None,
    reference_form: str | int | None = None,
    maximize: str | None = None,
    minimize: str | None = None,
    max_info: Abilities | None = None,
    target_info: Targets | None = None,
    target_score: Targets | None = None,
    forms: int | Literal["max"] | None = None,
    max_use: int | str | None = None,
    max_overlap: int | None = None,
    keep: TableLike | Ids | None = None,
    nearest: bool = False,
    time_limit: float = ASSEMBLY_SECONDS,
    gap: float | None = None,
    tolerance: float | None = None,
    seed: int = 0,
    solver: str = DEFAULT_SOLVER,
    cut: float | Iterable[float] = (),
    population: tuple[float, float] | None = None,
    on: Ids = (),
    off: Ids = (),
    encoding: str | None = None,
    columns: Mapping[str, str] | None = None,
    model: str | None = None,
    scale: float | None = None,
) -> Assembly:
    """Select the items of one or more forms, and put them in order.

    A table is a path, a data frame, or a list of dictionaries. Give at most one of the five objectives; it replaces
    the blueprint's Maximize or Minimize rows. With several forms, the objective is that of the worst one.

    Args:
        constraints: The blueprint.
        items: The item table. It may be left out where it is a sheet of the blueprint's workbook.
        stimuli: The stimulus table, if there is one.
        pool: The IRT parameters, unless they stand in the item table.
        join: Tables whose columns are added to the items by ID, such as one of enemy pairs.
        reference: An earlier form to match, as a file or a list of IDs. Its items must be in the bank.
        reference_form: The name of that form, if its file holds several.
        maximize: An expression about items, whose total should be large.
        minimize: One whose total should be small.
        max_info: Abilities at which the information should be large: `[-1, 0, 1]`, or with weights `{-1: 1, 0: 2}`.
        target_info: The information wanted at some abilities, as in `{-1: 4.5, 0: 6}`. With None, or in a list, an
            ability has the reference form's value.
        target_score: The same for the expected score. Both targets can be given together.
        forms: How many forms to make, up to 10,000. The default is what the blueprint declares, or else 1.
            With "max", as many as can be found in the time.
        max_use: The most forms that one item may be in, or a rate of the forms, such as "15%".
        max_overlap: The most items that any two forms may share. With neither limit, forms share no item.
        keep: Earlier forms, given as for `verify`. As few of their items change as possible, and the objective
            comes second. Unless `forms` or the blueprint says otherwise, as many forms are made.
        nearest: Where no forms exist, make the smallest change of bounds that gives some, and assemble those.
        time_limit: Seconds for the search. After them, the best forms so far are given.
        gap: Stop within this share of the bound. The default is 0 for one form. Several are brought within 0.02,
            and the search then goes on while they improve.
        tolerance: A target that is missed by no more than this is met. The default is 0.05, and 0 with `gap=0`.
        seed: Picks among forms that are equally good. The same seed gives the same forms, unless time runs out.
        solver: "HiGHS", "CBC" or "Gurobi".
        cut: Abilities at which each form gets a raw cut score, as in `[0.6]`. It also gets its reliability and its
            table from raw score to ability.
        population: The mean and standard deviation of ability, for those figures. The default is `(0, 1)`.
        on: IDs of rows to switch on, whatever their ONOFF says.
        off: IDs of rows to switch off.
        encoding: Of the text files, where it cannot be recognised.
        columns: Which column plays which role, as in `{"ID": "Accession"}`.
        model: The IRT model of items that do not name theirs, as in "GPCM".
        scale: The scaling constant of the IRT parameters, as in 1.7.

    Returns:
        An `Assembly`. A blueprint that no forms can meet is no exception: the status is then "infeasible",
        or "nearest".

    Raises:
        BlueprintError: The input has no meaning.
        SolverError: The solver cannot be used.
        ValueError: An argument is wrong.

    Example:
        >>> tables = "demo/math/constraints.csv", "demo/math/items.csv"
        >>> assembly = tdcompiler.assemble(*tables, pool="demo/math/pool.csv", max_info=[-1, 0, 1])
        >>> assembly.status, round(assembly.objective, 2), len(assembly.forms[0].items)
        ('optimal', 26.24, 20)
    """
    sources = sources_of_call(locals())
    with solver_for(sources.options.search) as started:
        return assemble_with(started, analyse(sources, needs_bank=True))


def assemble_analysis(
    analysis: Analysis, *, progress: Progress | None = None, stop: threading.Event | None = None
) -> Assembly:
    """Assemble a blueprint that an editor has analysed. Once `stop` is set, it gives the best forms so far."""
    with solver_for(analysis.options.search, progress, stop) as solver:
        return assemble_with(solver, analysis)


def solver_for(search: SearchOptions, progress: Progress | None = None, stop: threading.Event | None = None) -> Solver:
    """The solver that the options ask for. One that is entered before the analysis loads while the tables are read."""
    return Solver(search.solver, Clock(search.time_limit, progress, stop), search.seed)


def assemble_with(solver: Solver, analysis: Analysis) -> Assembly:
    """Do the job of an analysis, with a solver that has been entered."""
    if has_remedies_for_its_faults(analysis):
        raise BlueprintError(with_tried_remedy(analysis, solver))
    if analysis.options.search.keep is not None:
        analysis.require_number_of_forms("keeping earlier forms")
    analysis, earlier = with_earlier_forms(analysis)
    search = analysis.options.search
    demand = demand_of(search.gap, search.tolerance, analysis.plan)
    job = Job(analysis.require_valid_blueprint(), analysis.objective, analysis.plan, demand, earlier, search.nearest)
    return assembly_of(assembling.assemble(job, analysis, solver), analysis)
