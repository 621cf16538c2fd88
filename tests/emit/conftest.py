"""The four readers of an exported file. Each gives the optimum, or None if there is no solution."""

import re
import shutil
import subprocess

import pytest


def _highs(path):
    import highspy

    solver = highspy.Highs()
    solver.setOptionValue("output_flag", False)
    solver.setOptionValue("mip_rel_gap", 0)
    assert solver.readModel(str(path)) != highspy.HighsStatus.kError
    solver.run()
    if solver.getModelStatus() == highspy.HighsModelStatus.kInfeasible:
        return None
    assert solver.getModelStatus() == highspy.HighsModelStatus.kOptimal
    return solver.getObjectiveValue()


def _python_mip(path):
    import mip

    model = mip.Model(solver_name="CBC")
    model.verbose = 0
    model.read(str(path))
    assert model.vars[0].name.startswith(("x_", "x1_"))
    model.max_mip_gap = 0
    if (status := model.optimize().name) in ("INFEASIBLE", "INT_INFEASIBLE"):
        return None
    assert status == "OPTIMAL"
    return model.objective_value


def _run(program, *arguments):
    if (found := shutil.which(program)) is None:
        pytest.skip(f"{program} is not installed")
    return subprocess.run([found, *arguments], capture_output=True, text=True, check=True, timeout=60).stdout


def _glpsol(path):
    solution = path.with_suffix(".glpk")
    log = _run("glpsol", "--lp" if path.suffix == ".lp" else "--freemps", path, "-w", solution)
    assert "warning" not in log
    status, value = re.search(r"^s mip \d+ \d+ (\w) (\S+)", solution.read_text("ascii"), re.M).groups()
    assert status in "on"
    return float(value) if status == "o" else None


def _cbc(path):
    solution = path.with_suffix(".cbc")
    # The preprocessing of CBC 2.10.8 cuts off the minimum of the case "negative_range", in either format.
    log = _run("cbc", path, "-preprocess", "off", "-solve", "-solution", solution)
    assert not re.search(r"###|[1-9]\d* errors|[Ii]nvalid", log), log
    verdict = solution.read_text("ascii").splitlines()[0]
    if "infeasible" in verdict.lower():
        return None
    assert verdict.startswith("Optimal")
    return float(verdict.split()[-1])


@pytest.fixture(params=[_highs, _python_mip, _glpsol, _cbc], ids=lambda reader: reader.__name__[1:])
def optimum_of(request):
    return request.param
