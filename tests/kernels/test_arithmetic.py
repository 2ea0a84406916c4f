"""Fast maths, which would make periodic distances wrong, is undone or else noticed."""

import os
import shutil
import subprocess
import sys
from pathlib import Path

import pytest

ROOT = Path(__file__).parents[2]
BUILD = """
import setup
module = setup.extension(setup.KERNELS / "arithmetic.pyx")
module.extra_compile_args += {last}
setup.setup(ext_modules=setup.translate([module], "build"), packages=[])
"""


@pytest.mark.slow
@pytest.mark.parametrize("last", [[], ["-ffast-math"]], ids=["undone", "forced"])
def test_fast_maths(tmp_path, last):
    skipped = shutil.ignore_patterns("arithmetic.*.so", "vector", "__pycache__")
    shutil.copytree(ROOT / "hpcpimc", tmp_path / "hpcpimc", ignore=skipped)
    shutil.copy(ROOT / "setup.py", tmp_path)
    env = os.environ | {"CFLAGS": "-Ofast", "MAKELEVEL": "1"}
    options = {"cwd": tmp_path, "env": env, "capture_output": True, "text": True}
    command = [sys.executable, "-c", BUILD.format(last=last), "build_ext", "--inplace"]
    built = subprocess.run(command, **options)
    assert built.returncode == 0, built.stderr
    done = subprocess.run([sys.executable, "-m", "hpcpimc", "--version"], **options)
    assert (done.returncode, "fast maths" in done.stderr) == (len(last), bool(last)), done.stderr
