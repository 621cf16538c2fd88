"""`compile`, and the model that it gives."""

import numbers
from collections.abc import Iterable, Mapping, Sequence
from functools import cached_property
from pathlib import Path
from typing import TYPE_CHECKING

import attrs
import numpy as np
from numpy.typing import NDArray

from tdcompiler._api.arguments import Abilities, Ids, TableLike, Targets, sources_of_call
from tdcompiler._arrays import Floats
from tdcompiler._collector import collector_paused
from tdcompiler._diagnostics.record import BlueprintError, Diagnostic, UsageError
from tdcompiler._emit.arrays import Arrays, to_arrays
from tdcompiler._emit.files import write_model
from tdcompiler._emit.handles import Handles
from tdcompiler._files import StrPath, refuse_overwrite
from tdcompiler._irt.lazy_pool import MISSING_TABLE
from tdcompiler._irt.models import Pool
from tdcompiler._lower.joint import lower
from tdcompiler._pipeline import Analysis, analyse
from tdcompiler._read.noun import Noun
from tdcompiler._shadow.presenter import Presenter, places_of

if TYPE_CHECKING:
    import mip

    from tdcompiler._emit.python_mip import BlueprintModel, OwnVariables
    from tdcompiler._shadow.shadow import Shadow

_LARGEST_ABILITY = 1e9


class Model:
    """A blueprint as a mixed-integer model of all its forms. `compile` makes one.

    Attributes:
        diagnostics: The warnings and notes about the input.

    Example:
        >>> model = tdcompiler.compile("demo/math/constraints.csv", "demo/math/items.csv")
        >>> len(model.item_ids), model.stimulus_ids
        (300, [])
    """

    def __init__(self, analysis: Analysis) -> None:
        analysis.require_number_of_forms("a model")
        self._blueprint = analysis.require_valid_blueprint()
        # Too many forms for the bank are the solver's to find: a model is written for any number that is asked for.
        if any(not proof.rests_on_options for proof in analysis.proofs):
            raise BlueprintError(analysis.diagnostics)
        self.diagnostics: list[Diagnostic] = [found for found in analysis.diagnostics if found.severity != "error"]
        self._plan = analysis.plan
        self._curves = _Curves(analysis, self.diagnostics)
        self._presenter = Presenter(self._blueprint, analysis.plan)
        self._inputs = [Path(path).absolute() for path in analysis.paths]
        with collector_paused():
            self._linear = lower(self._blueprint, analysis.objective, analysis.plan)

    def __repr__(self) -> str:
        return f"<tdcompiler.Model: {self._linear.size} variables, {len(self._linear.rows)} rows>"

    @property
    def item_ids(self) -> list[str]:
        """The IDs of the items in the bank's order, which is also that of the first variables."""
        return list(self._linear.item_ids)

    @property
    def stimulus_ids(self) -> list[str]:
        """The IDs of the stimuli that have variables: none unless the blueprint has a row about stimuli."""
        return list(self._linear.stimulus_ids)

    def write(self, path: StrPath) -> None:
        """Write the model to a file that other solvers read. A failure leaves an earlier file as it was.

        Args:
            path: A file name that ends in .lp, for the CPLEX LP format, or in .mps, for free MPS.

        Example:
            >>> tdcompiler.compile("demo/math/constraints.csv", "demo/math/items.csv").write("model.lp")
        """
        refuse_overwrite(path, self._inputs)
        with collector_paused():
            write_model(self._linear, path)

    def to_mip(self, solver: str = "CBC") -> "BlueprintModel":
        """Build the model in python-mip, with its objective set and the solver's log off.

        Args:
            solver: python-mip's name for a solver: "CBC", "HiGHS" or "Gurobi". For HiGHS, python-mip may need the
                package highsbox.

        Returns:
            A new `mip.Model`, whose `handles` give its variables and rows by ID.

        Raises:
            SolverError: If python-mip is not installed, or cannot load the solver.

        Example:
            >>> problem = tdcompiler.compile("demo/math/constraints.csv", "demo/math/items.csv").to_mip()
            >>> problem.optimize().name
            'OPTIMAL'
            >>> sum(x.x > 0.5 for x in problem.handles.items.values())
            20
        """
        from tdcompiler._api.mip_loading import loading_solver, require_python_mip

        if not isinstance(solver, str):
            raise TypeError('solver must be a name, such as "CBC"')
        require_python_mip("to_mip()")
        from tdcompiler._emit.python_mip import BlueprintModel, fill

        with loading_solver(solver):
            target = BlueprintModel(solver_name=solver)
        with collector_paused():
            fill(self._linear, target)
        return target

    def add_to(
        self,
        mip_model: "mip.Model",
        *,
        items: "OwnVariables | None" = None,
        stimuli: "OwnVariables | None" = None,
        prefix: str | None = None,
    ) -> Handles:
        """Add the variables and rows to a python-mip model of yours, whose objective stays as it is.

        Args:
            mip_model: The model to add to. A wrong argument leaves it unchanged.
            items: A dict from each of `item_ids` to a binary variable of yours, or a list with such a dict for each
                form. Without it, new variables are made.
            stimuli: The same for `stimulus_ids`.
            prefix: What every new name starts with. By default the first call has none, and later ones `b2.`, `b3.`.

        Returns:
            The variables and rows by ID, and the blueprint's objective and penalty for you to use.

        Raises:
            SolverError: If python-mip is not installed.

        Example:
            >>> import mip
            >>> problem = mip.Model(solver_name="CBC")
            >>> model = tdcompiler.compile("demo/math/constraints.csv", "demo/math/items.csv")
            >>> model.add_to(problem, prefix="spring.").items["M010"].name
            'spring.x_M010'
        """
        from tdcompiler._api.mip_loading import require_python_mip

        require_python_mip("add_to()")
        from tdcompiler._emit.python_mip import add_to

        with collector_paused():
            return add_to(self._linear, mip_model, items, stimuli, prefix)

    def to_arrays(self) -> Arrays:
        """Give the model as numpy arrays, for any other solver.

        Returns:
            New arrays, with the columns and rows by ID.

        Example:
            >>> arrays = tdcompiler.compile("demo/math/constraints.csv", "demo/math/items.csv").to_arrays()
            >>> arrays.lower[arrays.items["M010"]] = 1  # the form must hold this item
        """
        return to_arrays(self._linear)

    def order(self, items: Iterable[str], form: str | None = None) -> list[str]:
        """Put the items of one form in the order in which to present them.

        Args:
            items: The IDs of the selected items.
            form: The name of the form or of its kind. It is needed only where kinds differ in the rows that order
                them.

        Returns:
            The same IDs, each once, with the items of a stimulus together, and the Order rows and position rows met.

        Raises:
            NoFormError: If no order of these items meets the position rows.
            SolverError: If that is still unknown after 60 seconds.

        Example:
            >>> model = tdcompiler.compile("demo/math/constraints.csv", "demo/math/items.csv")
            >>> model.order(["M152", "M001"])
            ['M001', 'M152']
        """
        bank_items = self._blueprint.units(Noun.ITEM)
        presented = self._presenter.arrange(places_of(items, bank_items, "items"), form)
        return [bank_items.ids[item] for item in presented]

    def information(self, theta: float) -> NDArray[np.float64]:
        """Work out each item's Fisher information.

        Args:
            theta: The ability.

        Returns:
            A new array in the order of `item_ids`. An Excluded item without parameters has 0.

        Raises:
            BlueprintError: If the bank has no IRT parameters, or they have errors.

        Example:
            >>> tables = "demo/math/constraints.csv", "demo/math/items.csv"
            >>> model = tdcompiler.compile(*tables, pool="demo/math/pool.csv")
            >>> model.information(0.0)[:2].round(3).tolist()
            [0.136, 0.092]
        """
        return np.nan_to_num(self._curves.pool().information(_ability(theta))).ravel()

    def expected_score(self, theta: float) -> NDArray[np.float64]:
        """Work out each item's expected score, which for a right-or-wrong item is the chance of a right answer.

        Args:
            theta: The ability.

        Returns:
            A new array in the order of `item_ids`. An Excluded item without parameters has 0.

        Raises:
            BlueprintError: If the bank has no IRT parameters, or they have errors.

        Example:
            >>> tables = "demo/math/constraints.csv", "demo/math/items.csv"
            >>> model = tdcompiler.compile(*tables, pool="demo/math/pool.csv")
            >>> model.expected_score(0.0)[:2].round(3).tolist()
            [0.692, 0.791]
        """
        return np.nan_to_num(self._curves.pool().expected_score(_ability(theta))).ravel()

    def probabilities(self, theta: float) -> NDArray[np.float64]:
        """Work out the chance of each score of each item, to compare with the program that calibrated them.

        Args:
            theta: The ability.

        Returns:
            A new array with a row for each of `item_ids`, and a column for each score from 0 to the bank's highest.
            A score that an item does not have has 0. An unscored item, or an Excluded one without parameters, always
            scores 0.

        Raises:
            BlueprintError: If the bank has no IRT parameters, or they have errors.

        Example:
            >>> tables = "demo/math/constraints.csv", "demo/math/items.csv"
            >>> model = tdcompiler.compile(*tables, pool="demo/math/pool.csv")
            >>> model.probabilities(0.0)[0, :2].round(3).tolist()
            [0.308, 0.692]
        """
        return self._curves.pool().probabilities(_ability(theta).item())

    def shadow(self, *, gap: float | None = None, time_limit: float | None = None) -> "Shadow":
        """Start a solver for the steps of adaptive tests. The model must be of one form.

        Args:
            gap: A step may stop once no form can be better by more than this share. By default, 0.0001.
            time_limit: The seconds after which a step gives the best form that it has. By default, there is no limit.

        Returns:
            A new `Shadow`, whose `solve` gives the best form that holds the items given so far.

        Raises:
            SolverError: If HiGHS cannot be loaded.
            ValueError: If the blueprint has position rows that are on, or a limit is out of range.

        Example:
            >>> tables = "demo/math/constraints.csv", "demo/math/items.csv"
            >>> model = tdcompiler.compile(*tables, pool="demo/math/pool.csv")
            >>> len(model.shadow().solve(model.information(0.0), given=["M010"]))
            20
        """
        from tdcompiler._shadow.limits import StepLimits
        from tdcompiler._shadow.shadow import Shadow

        return Shadow(self._blueprint, self._plan, StepLimits.checked(gap, time_limit))


class _Curves:
    """A model's IRT parameters, read when they are first asked for. Their warnings then join `diagnostics`."""

    def __init__(self, analysis: Analysis, diagnostics: list[Diagnostic]) -> None:
        self._analysis = analysis
        self._diagnostics = diagnostics

    @cached_property
    def _pool_or_faults(self) -> Pool | list[Diagnostic]:
        try:
            pool = self._analysis.required_pool()
        except BlueprintError as error:
            return list(map(_advise_in_python, error.diagnostics))
        assert self._analysis.loaded.pool
        self._diagnostics += [found for found in self._analysis.loaded.pool.warnings if found not in self._diagnostics]
        return pool

    def pool(self) -> Pool:
        if isinstance(self._pool_or_faults, list):
            raise BlueprintError(self._pool_or_faults)
        return self._pool_or_faults

    def __getstate__(self) -> dict[str, Pool | list[Diagnostic]]:
        """A model that is sent to another process takes the parameters along, and not the files that hold them."""
        return {"_pool_or_faults": self._pool_or_faults}


def _advise_in_python(found: Diagnostic) -> Diagnostic:
    """The usual advice about a missing pool is for the command line."""
    if found.code != MISSING_TABLE.code:
        return found
    advice = 'give compile pool="pool.csv", or if the item table has the parameters, columns={"a": NAME, "b": NAME}'
    return attrs.evolve(found, help=advice)


def _ability(theta: float) -> Floats:
    """As the list of one ability that a pool takes."""
    if isinstance(theta, np.ndarray) and theta.size == 1:
        theta = theta.item()
    if not isinstance(theta, numbers.Real):
        raise TypeError(f"theta must be one number, not a {type(theta).__name__}")
    if not abs(theta) <= _LARGEST_ABILITY:
        raise UsageError(f"theta must be a number within {_LARGEST_ABILITY:,.0f} of 0, and is {theta}")
    return np.array([theta], np.float64)


def compile(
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
    forms: int | None = None,
    max_use: int | str | None = None,
    max_overlap: int | None = None,
    on: Ids = (),
    off: Ids = (),
    encoding: str | None = None,
    columns: Mapping[str, str] | None = None,
    model: str | None = None,
    scale: float | None = None,
) -> Model:
    """Check a blueprint against a bank, and build the model of its forms.

    At most one of the five objectives may be given. It replaces the blueprint's Maximize or Minimize rows.

    Args:
        constraints: The blueprint: a path, a data frame or a list of dicts, as are the other tables.
        items: The item table. It may be left out if it is a sheet of the blueprint's workbook.
        stimuli: The stimulus table, if there is one.
        pool: The IRT parameters, if the item table lacks them.
        join: Tables whose columns are added to the items by ID, such as one of enemy pairs.
        reference: An earlier form to match, as a file or a list of IDs. Its items must be in the bank.
        reference_form: The name of that form, if its file holds several.
        maximize: An expression about items, whose total is to be large in the worst form.
        minimize: One whose total is to be small.
        max_info: Abilities at which information is to be large, as in [-1, 0, 1], or with weights, {-1: 1, 0: 2}.
        target_info: The information to come close to at each ability, as in {-1: 4.5, 0: 6}. With None, or
            in a list, an ability has the reference form's value.
        target_score: The expected score to come close to at each ability.
        forms: How many forms to model, in place of the number in a blueprint that names no kinds of form.
        max_use: The most forms that an item may be in, or a rate of the forms, such as "15%".
        max_overlap: The most items that two forms may share.
        on: The IDs of rows to switch on, whatever their ONOFF says.
        off: The IDs of rows to switch off.
        encoding: That of the text files, where it is not recognised.
        columns: The column that has each role, as in {"ID": "Accession"}.
        model: The IRT model of polytomous items, where no column names it.
        scale: The scaling constant of the IRT parameters, such as 1.7.

    Returns:
        A `Model`, to write to a file, hand to a solver, or run adaptive tests with.

    Raises:
        BlueprintError: If the input has errors. It holds every diagnostic.

    Example:
        >>> model = tdcompiler.compile("demo/math/constraints.csv", "demo/math/items.csv", maximize="PTBIS", forms=2)
        >>> model.to_arrays().form_names
        ['1', '2']
    """
    return Model(analyse(sources_of_call(locals()), needs_bank=True))
