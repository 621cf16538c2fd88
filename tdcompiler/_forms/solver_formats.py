"""The solution files of solvers. Each format is known by its content, and gives the values of the variables."""

import json
import re
from collections.abc import Callable
from xml.etree import ElementTree

from tdcompiler._diagnostics.rule import Refusal, error
from tdcompiler._diagnostics.wording import quoted

BAD_SOLUTION = error(
    "bad-solution",
    "{problem}",
    doc="""A solver's solution file gives forms only if the solver found a solution, in which each item's variable is
    0 or 1, for a model that was compiled from this bank.""",
)

Values = dict[str, float]

_NUMBER = r"[-+]?(?:\d+\.?\d*|\.\d+)(?:[eE][-+]?\d+)?"
_NAME_AND_VALUE = re.compile(rf"^(?!#)(\S+?)[ \t,]+({_NUMBER})(?:[ \t].*)?$", re.MULTILINE)
_GLPK_SOLVED = ("OPTIMAL", "FEASIBLE", "INTEGER OPTIMAL", "INTEGER NON-OPTIMAL")
_GUROBI_STATUSES = {3: "infeasible", 4: "infeasible or unbounded", 9: "time limit", 11: "interrupted"}


def solution_values(text: str) -> Values | None:
    """The value of each variable, or None if the text is not a solution file. Raises Refusal if it has no solution."""
    start = text[:2000].replace("\r\n", "\n").lstrip()
    for opening, read in _FORMATS:
        if re.match(opening, start):
            return read(text.replace("\r\n", "\n").lstrip())
    return None


def _no_solution(solver: str, status: str) -> Refusal:
    problem = f"{solver} found no solution: the status in this file is {quoted(status.strip())}"
    advice = "if it ran out of time, give it more; else `tdcompiler lint --solve` names the rows that conflict"
    return Refusal(BAD_SOLUTION(problem=problem, help=advice))


def _damaged(solver: str) -> Refusal:
    problem = f"this starts like a solution file of {solver}, but it is cut short or damaged"
    return Refusal(BAD_SOLUTION(problem=problem, help="have the solver write it again"))


def _part(pattern: str, text: str, solver: str) -> str:
    """The group of a pattern that every whole file of this solver has."""
    found = re.search(pattern, text, re.MULTILINE | re.DOTALL)
    if found is None:
        raise _damaged(solver)
    return found[1]


def _names_and_values(text: str) -> Values:
    return {name: float(value) for name, value in _NAME_AND_VALUE.findall(text)}


def _highs(text: str) -> Values:
    if _part(r"^# Primal solution values\n(\w+)", text, "HiGHS") != "Feasible":
        raise _no_solution("HiGHS", _part(r"^Model status[:\s]+([^\n]+)", text, "HiGHS"))
    values = _names_and_values(_part(r"^# Columns [^\n]*\n(.*?)(?:^#|\Z)", text, "HiGHS"))
    if len(values) != int(_part(r"^# Columns -?(\d+)", text, "HiGHS")):
        raise _damaged("HiGHS")
    return values


def _highs_pretty(text: str) -> Values:
    """A line has an index, perhaps a status, two bounds, the value if there is one, and last the name."""
    status = _part(r"^Model status: *([^\n]+)", text, "HiGHS")
    line = rf"^ *\d+ +(?:[A-Z]{{2}} +)?[-\d]\S* +\S+ +({_NUMBER}) .*?(\S+) *$"
    columns = _part(r"^Columns\n(.*?)^Rows", text, "HiGHS")
    values = {name: float(value) for value, name in re.findall(line, columns, re.MULTILINE)}
    if not values or "infeasible" in status.lower():
        raise _no_solution("HiGHS", status)
    return values


def _cbc(text: str) -> Values:
    status = text.partition(" - objective value")[0]
    if not status.startswith(("Optimal", "Stopped")) or "no integer solution" in status:
        raise _no_solution("CBC", status)
    return _numbered_values(text)


def _numbered_values(text: str) -> Values:
    """A line has an index, a name and a value. CBC puts two stars first if the value is out of bounds."""
    values: Values = {}
    previous = -1
    for index, name, value in re.findall(rf"^[* ]*(\d+) +(\S+) +({_NUMBER})", text, re.MULTILINE):
        if int(index) <= previous:
            values = {}  # those were the rows, and the columns start here
        previous = int(index)
        values[name] = float(value)
    return values


def _glpk(text: str) -> Values:
    """An entry has an index, a name, perhaps a star or a status, and a value. A long name ends its line."""
    status = _part(r"^Status: *([^\n]+)", text, "GLPK").strip()
    if status not in _GLPK_SOLVED:
        raise _no_solution("GLPK", status)
    columns = _part(r"^ *No\. +Column name[^\n]*\n(.*?)\n\n", text, "GLPK")
    entry = rf"^ {{0,5}}\d+ (\S+)\s+(?:(?:\*|B|N[LUFS]) +)?({_NUMBER})"
    return {name: float(value) for name, value in re.findall(entry, columns, re.MULTILINE)}


def _glpk_without_names(_: str) -> Values:
    problem = "this solution file of GLPK does not have the names of the variables"
    raise Refusal(BAD_SOLUTION(problem=problem, help="write it with glpsol -o, and not with -w"))


def _scip(text: str) -> Values:
    if "no solution available" in text[:2000]:
        raise _no_solution("SCIP", text.partition("\n")[0].removeprefix("solution status:"))
    return _names_and_values(text)


def _gurobi_json(text: str) -> Values:
    try:
        content = json.loads(text)
        if "Vars" not in content:
            status = content["SolutionInfo"]["Status"]
            raise _no_solution("Gurobi", _GUROBI_STATUSES.get(status, str(status)))
        return {str(variable["VarName"]): float(variable["X"]) for variable in content["Vars"]}
    except (ValueError, KeyError, TypeError, RecursionError):
        raise _damaged("Gurobi") from None


def _cplex(text: str) -> Values:
    """Of a file with several solutions, the first is taken."""
    try:
        solution = next(ElementTree.fromstring(text).iter("CPLEXSolution"))
        header = next(solution.iter("header"))
        if header.get("primalFeasible") == "0":
            raise _no_solution("CPLEX", header.get("solutionStatusString", "infeasible"))
        return {variable.attrib["name"]: float(variable.attrib["value"]) for variable in solution.iter("variable")}
    except (ElementTree.ParseError, StopIteration, KeyError, ValueError):
        raise _damaged("CPLEX") from None


def _exported_model(_: str) -> Values:
    advice = "solve it, and give the solution file that the solver writes"
    raise Refusal(BAD_SOLUTION(problem="this file is a model, and not a solution of it", help=advice))


# How each format opens, and its reader.
_FORMATS: list[tuple[str, Callable[[str], Values]]] = [
    (r"[\\*] Test assembly model written by tdcompiler", _exported_model),
    (r"Model status\b", _highs),
    (r"Columns\n +Index +Status", _highs_pretty),
    (r"[^\n,;]* - objective value ", _cbc),
    (r"Feasible solution - objective ", _numbered_values),  # python-mip
    (r"Problem: .*\nRows: ", _glpk),
    (r"c Problem: .*\nc Rows: ", _glpk_without_names),
    (r"solution status: |objective value: |no solution available", _scip),
    (r'\{\s*"SolutionInfo"', _gurobi_json),
    (r"(?:<\?xml[^>]*>\s*)?<CPLEXSolution", _cplex),
    # Gurobi, CBC's comma-separated list, and any other plain list of names and values.
    (r"(?:#.*\n)*# (?:Solution for model|Objective value|MIP start)|name,solution\n|=obj= ", _names_and_values),
    (rf"(?:#.*\n)*\S*x\d*_\S+[ \t]+{_NUMBER}\s", _names_and_values),
]
