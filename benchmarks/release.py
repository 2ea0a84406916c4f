"""The present code beside a release: whether it gives the same results, and the time taken."""

import argparse
import json
import shutil
import subprocess
import sys
import tempfile
import time
from pathlib import Path
from statistics import median
from typing import Any

import numpy as np
import yaml

from benchmarks.costs import OWN_PACKAGE
from benchmarks.tables import print_table
from benchmarks.workloads import BULK, DROP
from hpcpimc.reader.methods import NEWER_METHODS

ROOT = Path(__file__).parents[1]
RELEASE = "aea3d49422bb417c99cbb34a512701b58a8058da"
LACKED = {RELEASE: dict.fromkeys(NEWER_METHODS, False)}
SHORT = {"equilibration": 60, "sweeps": 170, "seed": 1}
TURNS = 15
ROUNDING = 1e-9  # an estimator may add up its terms in another order
MINIMAL = yaml.safe_load((ROOT / "jobs/minimal.yaml").read_text())
TIMED = {  # with the sweeps that take about a second
    "(He4)20, pair products": (MINIMAL, 500),
    "The drop, Chin's action": (DROP, 500),
    "The liquid, Chin's action": (BULK, 150),
    "One oscillator": (yaml.safe_load((ROOT / "jobs/harmonic.yaml").read_text()), 150_000),
}


def installed(commit: str) -> str:
    """The Python of that commit, which is built under build/ at the first call."""
    folder = ROOT / "build" / f"release-{commit[:7]}"
    if not folder.exists():
        subprocess.run(["git", "clone", "--quiet", ROOT, folder], check=True)
        subprocess.run(["git", "checkout", "--quiet", commit], cwd=folder, check=True)
    subprocess.run(["make", "--silent", "build", "VENV=.venv"], cwd=folder, check=True)
    return str(folder / ".venv/bin/python")


def short_jobs(commit: str, methods: dict[str, bool]) -> dict[str, dict[str, Any]]:
    """Each job that the commit bundles, cut to a few sweeps, one replica, and any scan's ends."""
    jobs = {}
    bundled = _output(["git", "ls-tree", "--name-only", commit, "jobs/"], ROOT).split()
    for path in (Path(each) for each in bundled if each.endswith(".yaml")):
        job = yaml.safe_load(_output(["git", "show", f"{commit}:{path}"], ROOT))
        scan = {key: [values[0], values[-1]] for key, values in job.get("scan", {}).items()}
        jobs[path.stem] = job | {"run": SHORT, "replicas": 1, "scan": scan}
        jobs[path.stem]["sampling"] = job.get("sampling", {}) | methods
    return jobs


def fingerprints(python: str, jobs: dict[str, dict[str, Any]]) -> dict[str, Any]:
    with tempfile.TemporaryDirectory() as folder:
        for needed in (ROOT / "benchmarks/fingerprint.py", *(ROOT / "jobs").glob("*.dat")):
            shutil.copy(needed, folder)
        command = [python, OWN_PACKAGE, "fingerprint.py"]
        return dict(json.loads(_output(command, folder, json.dumps(jobs))))


def same(old: str | list[float], new: Any) -> bool:
    """Hashes, as of the paths, must be equal. Measurements may differ by rounding."""
    if isinstance(old, str) or np.shape(old) != np.shape(new):
        return bool(old == new)
    scale = np.max(np.abs(old), where=np.isfinite(old), initial=0)
    return np.allclose(old, new, rtol=0, atol=ROUNDING * scale, equal_nan=True)


def seconds(python: str, job: dict[str, Any], sweeps: int) -> tuple[float, float]:
    """The time of the whole command, and the CPU time of its measured sweeps."""
    run = {"equilibration": min(sweeps - 1, 100), "sweeps": sweeps, "seed": 1}
    with tempfile.TemporaryDirectory() as folder:
        Path(folder, "job.yaml").write_text(yaml.safe_dump(job | {"run": run}))
        began = time.perf_counter()
        _output([python, OWN_PACKAGE, "-m", "hpcpimc", "job.yaml"], folder)
        whole = time.perf_counter() - began
        summary = json.loads(Path(folder, "job/summary.json").read_text())
    return whole, summary["cpu_seconds"]["production"]


def ratios(release: str, job: dict[str, Any], sweeps: int, which: int) -> str:
    """The present time over the release's, for the same moves. They take turns at going first."""
    found, jobs = [], {release: job, sys.executable: job | {"sampling": {"surrogate": False}}}
    for turn in range(TURNS):
        order = [release, sys.executable][:: (-1) ** turn]
        times = {python: seconds(python, jobs[python], sweeps)[which] for python in order}
        found.append(times[sys.executable] / times[release])
    found.sort()
    return f"{median(found):.3f} ({found[TURNS // 4]:.3f} to {found[-1 - TURNS // 4]:.3f})"


def _output(command: list[str], folder: str | Path, text: str = "") -> str:
    done = subprocess.run(command, cwd=folder, input=text, capture_output=True, text=True)
    if done.returncode:
        sys.exit(done.stderr)
    return done.stdout


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("what", choices=["results", "speed"])
    parser.add_argument("--commit", default=RELEASE)
    parser.add_argument("--python", help="of a release that is installed already")
    options = parser.parse_args()
    release = options.python or installed(options.commit)
    if options.what == "results":
        commit = options.commit
        old = fingerprints(release, short_jobs(commit, {}))
        new = fingerprints(sys.executable, short_jobs(commit, LACKED.get(commit, {})))
        changed = [
            (name, key)
            for name in old
            for key, each in old[name].items()
            if not same(each, new[name].get(key))
        ]
        print(f"{len(old) - len(dict(changed))} of {len(old)} jobs give the same results.")
        sys.exit("\n".join(f"{name} differs in {key}" for name, key in changed) or 0)
    rows = [[f"A sweep: {name}", ratios(release, *each, 1)] for name, each in TIMED.items()]
    for name, job in (("pair products", MINIMAL), ("Chin's action", DROP)):
        rows.append([f"Start-up and one sweep, {name}", ratios(release, job, 1, 0)])
    print_table(["Time", "Over the release's (quartiles)"], rows)


if __name__ == "__main__":
    main()
