"""Runs of DelMaestroGroup/pimc, started from paths that are in equilibrium under its action."""

import argparse
import os
import subprocess
import sys
import tempfile
from collections.abc import Iterator
from contextlib import contextmanager
from functools import partial
from pathlib import Path
from typing import Any
from unittest import mock

import numpy as np

from benchmarks.kernels import prepared
from benchmarks.workloads import Workload
from hpcpimc.arrays import Array
from hpcpimc.kernels.paths import Paths
from hpcpimc.model.actions import ACTIONS, Slice


def executable(text: str) -> Path:
    """The type of the option that names the peer's program."""
    if not os.access(text, os.X_OK):
        raise argparse.ArgumentTypeError(f"{text} is not an executable")
    return Path(text).resolve()


@contextmanager
def with_its_action(job: dict[str, Any], beads: int) -> Iterator[dict[str, Any]]:
    """The job, for hpcpimc to sample Suzuki's factorisation with alpha = 0 in place of Chin's."""
    suzuki = Slice(link=(1 / 2, 1 / 2), potential=(1 / 3, 2 / 3), force=(0, 1 / 36))
    with mock.patch.dict(ACTIONS, chin=lambda **_: suzuki):
        yield job | {"path": {"action": "chin", "slices": beads // 2}}


def state_file(job: dict[str, Any], beads: int, seed: int) -> str:
    """The peer would need many minutes to melt its own starting lattice."""
    with with_its_action(job, beads) as its_job:
        return state_of(prepared(its_job, 1000, seed).walkers[0].paths)


def state_of(paths: Paths, is_open: bool = False) -> str:
    beads = paths.layers
    links, layers = paths.links(), np.arange(beads)[:, None]

    def array(rows: Any, entry: Any) -> str:
        entries = " ".join(entry(each) for row in rows for each in row)
        return f"(0,{beads - 1}) x (0,{paths.particles - 1})\n[ {entries} ]\n"

    def tuples(rows: Any) -> str:
        return array(rows, lambda each: f"({','.join(map(str, each))})")

    def beads_at(layer: Any, label: Any) -> Any:
        return np.stack(np.broadcast_arrays(layer % beads, label), axis=-1)

    following = beads_at(layers + 1, links)
    preceding = beads_at(layers - 1, np.argsort(np.roll(links, 1, axis=0)))
    if is_open:
        following[-1] = preceding[0] = -1
    arrays = map(tuples, (paths.positions(), following, preceding))
    return f"{paths.particles}\n{''.join(arrays)}{array(links, lambda _: '1')}"


def run_peer(
    peer: Path,
    workload: Workload,
    state: str,
    seed: int,
    seconds: float,
    more: Path | None = None,
) -> tuple[Array, float]:
    """An atom's energy at each step, and the CPU time of a step.

    It measures nothing else, unless it is to save `more` there: a pore's profile, and the
    thermodynamic and potential energies.
    """
    with tempfile.TemporaryDirectory() as folder:
        output = Path(folder, "OUTPUT")
        output.mkdir()
        Path(folder, "state").write_text(state)
        command = [str(peer), *workload.options.split(), "-P", str(workload.beads)]
        command += ["-s", "state", "-e", "virial", "-p", str(seed)]
        command += ["-E", "20", "-S", "100000000", "--bin_size", "1"]
        command += ["-e", "radial density"] * bool(more)
        with subprocess.Popen(command, cwd=folder, stdout=subprocess.PIPE, text=True) as process:
            stored = times_of_bins(process, seconds)
        column = partial(read_column, next(output.glob("ce-virial-*")), bins=len(stored) - 1)
        energies = column("E/N")
        if more:
            rows = next(output.glob("ce-radial-*")).read_text().splitlines()[3:][: len(energies)]
            totals = {"energy": column("E_th"), "potential_energy": column("V_op/N")}
            totals["energy"] /= workload.job["system"]["particles"][0]["count"]
            np.savez(more, profile=np.loadtxt(rows), virial=energies, **totals)
    return energies, (stored[-1] - stored[0]) / (len(stored) - 1)


def times_of_bins(process: subprocess.Popen, seconds: float) -> list[float]:
    """The peer's CPU time when production began, and when each bin was stored. It is then ended."""
    assert process.stdout
    stored = []
    for line in process.stdout:
        if "Measurement Stage" in line or "stored to disk" in line:
            fields = Path(f"/proc/{process.pid}/stat").read_text().rpartition(")")[2].split()
            stored.append((int(fields[11]) + int(fields[12])) / os.sysconf("SC_CLK_TCK"))
            if stored[-1] - stored[0] > seconds:
                process.terminate()
                return stored
    sys.exit("the peer ended before its time")


def read_column(path: Path, name: str, bins: int) -> Array:
    column = path.read_text().splitlines()[1].lstrip("#").split().index(name)
    return np.loadtxt(path, usecols=column, max_rows=bins - 1, skiprows=3)
