"""The cost of the drop's ground-state energy, beside DelMaestroGroup/pimc's ground-state program.

That program gets our projection, its Jastrow function, and the time step of its thermal drop. Its
energy is the mean over the middle two thirds of its slices, which is far quieter than its default.
"""

import argparse
import subprocess
import tempfile
from pathlib import Path

import numpy as np

from benchmarks.costs import measure, of_series, record_in, start
from benchmarks.kernels import prepared
from benchmarks.peer_runs import executable, state_of, times_of_bins
from benchmarks.tables import print_table, value
from benchmarks.workloads import DROP, WORKLOADS
from hpcpimc.arrays import Array
from hpcpimc.reader.requests import read_requests

JOB = DROP | {"temperatures": 0, "path": {}}
OPTIONS = "-I aziz -N 20 -L 40 -X harmonic --omega 0.5 -l 19.9 --wavefunction jastrow -M 36"
OPTIONS += " --no_save_state"


def run_peer(peer: Path, seconds: float) -> tuple[Array, float]:
    """An atom's energy at each step, and the CPU time of a step."""
    (request,) = read_requests(JOB)
    duration = 1 / request.job.temperatures[0]
    slices = 4 * round(duration * WORKLOADS["drop"].beads / 4)
    path = {"action": "primitive", "slices": slices}
    state = state_of(prepared(JOB | {"path": path}, 1000, 1).walkers[0].paths, is_open=True)
    with tempfile.TemporaryDirectory() as folder:
        Path(folder, "OUTPUT").mkdir()
        Path(folder, "state").write_text(state)
        command = [str(peer), *OPTIONS.split(), "--end_factor", "0.5", "-s", "state"]
        command += ["--imaginary_time_length", str(duration), "-P", str(slices + 1)]
        command += ["-e", "pigs total energy", "-E", "20", "-S", "100000000", "--bin_size", "1"]
        with subprocess.Popen(command, cwd=folder, stdout=subprocess.PIPE, text=True) as process:
            stored = times_of_bins(process, seconds)
        (output,) = Path(folder, "OUTPUT").glob("ce-energy-*")
        rows = [each for each in output.read_text().splitlines() if not each.startswith("#")]
    energies = np.loadtxt(rows[:-1])[:, slices // 6 : -(slices // 6)].mean(axis=1)
    return energies / request.job.system.count, (stored[-1] - stored[0]) / (len(stored) - 1)


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--peer", type=executable, required=True, help="its executable, pigs.e")
    parser.add_argument("--seconds", type=float, default=400, help="of its production")
    options = parser.parse_args()
    with tempfile.TemporaryDirectory() as folder:
        with start(JOB, Path(folder), options.seconds / 2):
            energies, step_seconds = run_peer(options.peer, options.seconds)
        peer, own = of_series([energies], step_seconds), measure(record_in(Path(folder)), "energy")
    results = (value(each.mean, each.error) for each in (peer, own))
    titles = ["Peer", "hpcpimc", "Its cost", "Our cost", "Ratio"]
    print_table(titles, [[*results, peer, own, peer.over(own)]])


if __name__ == "__main__":
    main()
