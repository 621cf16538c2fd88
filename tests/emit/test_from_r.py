"""The recipe for R in the embedding page, where R and reticulate are installed."""

import os
import re
import shutil
import subprocess
import sys

import pytest
from support import ROOT, run


def has_reticulate():
    command = ["Rscript", "-e", "find.package('reticulate')"]
    return shutil.which("Rscript") and subprocess.run(command, capture_output=True).returncode == 0


def test_r_lints_and_assembles_its_data_frames(tmp_path):
    if not has_reticulate():
        pytest.skip("R with reticulate is not installed")
    assert run("example", tmp_path / "demo").status == 0
    page = (ROOT / "docs" / "embedding.md").read_text("utf-8")
    (recipe,) = re.findall(r"^```r\n(.*?)^```", page, re.MULTILINE | re.DOTALL)
    (tmp_path / "recipe.R").write_text(recipe, "utf-8")
    settings = os.environ | {"RETICULATE_PYTHON": sys.executable}
    done = subprocess.run(["Rscript", "recipe.R"], cwd=tmp_path, env=settings, capture_output=True, text=True)
    assert done.returncode == 0, done.stderr
    assert re.findall(r"^error\[(.*?)\]", done.stdout, re.MULTILINE) == ["unknown-column"]
    assert re.search(r"1 +2\s+20 20", done.stdout)
