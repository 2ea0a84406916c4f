"""The examples of docs/architecture.md, copied into the package and run against exact answers."""

import json
import os
import re
import shutil
import subprocess
import sys
from pathlib import Path

import numpy as np
import pytest
import yaml

import hpcpimc
from tests.exact import trapped_gas
from tests.systems import DEVIATIONS, discretised, ideal_gas

pytestmark = pytest.mark.slow

ROOT = Path(__file__).parents[1]
PAGE = (ROOT / "docs/architecture.md").read_text()
BLOCK = re.compile(r"^```(\w+)\n# (\S+)\n(.*?)^```", re.M | re.S)
BUILD = """
import setup
sources = map(setup.Path, {sources})
setup.setup(
    ext_modules=setup.translate([setup.extension(each) for each in sources], "build"),
    packages=[],
    script_args=["--quiet", "build_ext", "--inplace"],
)
"""


def with_additions(text, diff):
    """A run of added lines goes after the unchanged line above it, or else before the one below."""
    lines = diff.splitlines()
    for n, line in enumerate(lines):
        if line.startswith("+"):
            anchor = lines[n - 1 if n else 1][1:] + "\n"
            assert text.count(anchor) == 1, anchor
            added = line[1:] + "\n"
            text = text.replace(anchor, anchor + added if n else added + anchor)
    return text


@pytest.fixture(scope="module")
def extended(tmp_path_factory):
    """Runs a job with a copy of the package that has the examples, and returns its summary."""
    folder = tmp_path_factory.mktemp("extended")
    shutil.copytree(ROOT / "hpcpimc", folder / "hpcpimc")
    shutil.copy(ROOT / "setup.py", folder)
    for language, name, text in BLOCK.findall(PAGE):
        path = folder / "hpcpimc" / name
        assert path.exists() == (language == "diff")
        path.write_text(with_additions(path.read_text(), text) if language == "diff" else text)
    sources = [f"hpcpimc/{name}" for kind, name, _ in BLOCK.findall(PAGE) if kind == "cython"]
    environment = os.environ | {"CFLAGS": "-O0 -UCYTHON_INLINE", "PYTHONPATH": str(folder)}

    def python(*arguments):
        command = [sys.executable, *arguments]
        done = subprocess.run(command, cwd=folder, env=environment, capture_output=True, text=True)
        assert done.returncode == 0, done.stderr

    def run(name, job, report=False):
        (folder / f"{name}.yaml").write_text(yaml.safe_dump(job))
        python("-m", "hpcpimc", f"{name}.yaml")
        if report:
            python("-m", "hpcpimc", "report", name)
        return folder / name, json.loads((folder / name / "summary.json").read_text())["results"][0]

    python("-c", BUILD.format(sources=sources))
    return run


@pytest.mark.parametrize("title", ["A pair potential", "A move", "An observable", "A curve"])
def test_an_example_is_a_kernel_a_description_and_one_entry(title):
    section = PAGE.split(f"### {title}\n")[1].split("\n### ")[0]
    *new, (_, _, diff) = BLOCK.findall(section)
    assert [language for language, _, _ in new] in (["cython", "python"], ["python"])
    assert len(re.findall(r"^\+(?!from )", diff, re.M)) == 1


def test_the_potential_equals_its_formula(extended):
    job = ideal_gas(2, "boltzmann", path={"action": "primitive", "slices": 8})
    job["run"] = {"equilibration": 500, "sweeps": 20_000, "seed": 1}
    job["system"]["pair_potential"] = {"type": "expression", "formula": "3 * exp(-r / 2) / r"}
    expected = hpcpimc.run(job).results[0].observables["energy"]
    job["system"]["pair_potential"] = {"type": "yukawa", "strength": 3, "screening": 2}
    energy = extended("yukawa", job)[1]["observables"]["energy"]
    assert max(energy["error"], expected.error) < 0.04  # the pair's energy is 0.4
    assert abs(energy["mean"] - expected.mean) < DEVIATIONS * np.hypot(
        energy["error"], expected.error
    )


def test_the_move_the_observable_and_the_curve_give_a_gaussian(extended):
    job = ideal_gas(2, "boltzmann", 1, path={"action": "primitive", "slices": 8}, measure="cosines")
    job |= {"sampling": {"moves": ["regrow"]}, "run": {"sweeps": 200_000, "seed": 1}}
    folder, results = extended("gaussian", job, report=True)
    variance = trapped_gas(
        2, 1, 1, "boltzmann", 1, **discretised("primitive", 8)
    ).mean_square_radius
    assert list(results["moves"]) == ["regrow"]
    for name, exact, largest_error in [("x_squared", variance, 0.015), ("kurtosis", 3, 0.04)]:
        found = results["observables"][name]
        assert found["error"] < largest_error
        assert abs(found["mean"] - exact) < DEVIATIONS * found["error"]
    curve = {key: np.array(value) for key, value in results["curves"]["cosines"].items()}
    assert np.all(curve["error"] < 0.005)
    exact = np.exp(-(curve["x"] ** 2) * variance / 2)
    assert np.all(np.abs(curve["mean"] - exact) < DEVIATIONS * curve["error"])
    page = (folder / "report.html").read_text()
    assert all(words in page for words in ("Kurtosis", "regrow moves", "cosines"))


def test_a_run_from_before_an_observable_resumes_without_it(extended):
    job = ideal_gas(2, run={"equilibration": 50, "sweeps": 100, "seed": 1})
    folder, _ = extended("new", job)
    hpcpimc.run(job, folder.with_name("old"))
    job["run"]["sweeps"] = 200
    observables = extended("old", job)[1]["observables"]
    assert "kurtosis" not in observables
    assert observables["energy"]["mean"] == hpcpimc.run(job).results[0].observables["energy"].mean


def test_kernels_import_nothing_above_them():
    """import-linter reads no Cython."""
    sources = [path for path in (ROOT / "hpcpimc/kernels").rglob("*.p*") if path.suffix != ".pyc"]
    imported = {n for path in sources for n in re.findall(r"hpcpimc\.(\w+)", path.read_text())}
    assert imported == {"arrays", "kernels"}
