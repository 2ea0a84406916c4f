"""Helium in a pore, beside DelMaestroGroup/pimc: the energy, its cost, and the profile.

The peer's runs are kept in --output, and each repetition of the command adds one.
"""

import argparse
import math
import tempfile
from pathlib import Path

import numpy as np

import hpcpimc
from benchmarks.costs import Measurement, measure, of_series, record_in, start
from benchmarks.peer_runs import executable, run_peer, state_file
from benchmarks.tables import print_table, value
from benchmarks.workloads import PORE, WALL
from hpcpimc.arrays import Array
from hpcpimc.model.potentials.helium import Aziz1979

SHELLS, RADIUS = 10, WALL["radius"]
CUTOFF, LENGTH, COUNT = 10, 20, 30


def misplaced_tail(edges: Array, profile: Array) -> float:
    """What the peer's energy of an atom has too much of.

    It sums over all nearest images, and adds the tail of a uniform liquid beyond its cutoff. It
    should add the other images along the pore, which are found here from the profile.
    """
    potential, r = Aziz1979(), np.geomspace(CUTOFF, 1e4, 4000)
    uniform = 2 * np.pi * np.trapezoid(potential(r) * r**2, r) / (np.pi * RADIUS**2 * LENGTH)
    random, weights = np.random.default_rng(1), profile * np.diff(edges**2)
    radii = random.choice(edges[:-1] + edges[1] / 2, (2, 2000), p=weights / weights.sum())
    across = np.abs(radii[0] - radii[1] * np.exp(2j * np.pi * random.random(2000)))
    along = np.geomspace(LENGTH / 2, 1e3, 400)
    images = np.trapezoid(potential(np.hypot(across[:, None], along)), along).mean() / LENGTH
    return float(COUNT * (uniform - images))


def in_shells(rows: Array) -> Array:
    """From the peer's narrow shells to ours, as [step, shell]."""
    areas = (2 * np.arange(rows.shape[1]) + 1).reshape(SHELLS, -1)
    return np.asarray((rows.reshape(len(rows), SHELLS, -1) * areas).sum(axis=2) / areas.sum(axis=1))


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--peer", type=executable, required=True, help="its executable")
    parser.add_argument("--seconds", type=float, default=900, help="for its run")
    parser.add_argument("--output", type=Path, default=Path("runs/pore-peer"))
    options = parser.parse_args()
    output, seed = options.output, len(list(options.output.glob("pore-*.npz"))) + 1
    output.mkdir(parents=True, exist_ok=True)
    state, saved = state_file(PORE.job, PORE.beads, seed), output / f"pore-{seed}.npz"
    job = PORE.job | {"measure": ["profile"], "run": {"equilibration": 1000}}
    job["histograms"] = {"bins": SHELLS, "profile": [0, RADIUS]}
    with tempfile.TemporaryDirectory() as folder:
        with start(job, Path(folder), options.seconds / 4):
            _, seconds = run_peer(options.peer, PORE, state, seed, options.seconds, saved)
        record, results = record_in(Path(folder)), hpcpimc.load(Path(folder, "job"))
    assert isinstance(results, hpcpimc.Results)
    profile, runs = results.results[0].curves["profile"], [*map(np.load, output.glob("pore-*.npz"))]
    excess = misplaced_tail(np.linspace(0, RADIUS, SHELLS + 1), profile.mean)
    hours = sum(len(each["energy"]) for each in runs) * seconds / 3600
    print(
        f"The peer ran for {hours:.1f} CPU hours. Its energies are less a tail of {excess:.3f} K."
    )

    rows = []
    for its, name in ("energy", "energy"), ("virial", "energy"), ("potential_energy",) * 2:
        peer, own = of_series([each[its] - excess for each in runs], seconds), measure(record, name)
        if name != "energy":  # which alone is measured for one atom
            own = Measurement(
                own.mean / COUNT, own.error / COUNT, own.cost / COUNT**2, own.uncertainty
            )
        values = (value(each.mean, each.error) for each in (peer, own))
        rows.append([its, *values, peer, own, peer.over(own)])
    print_table(["Of an atom, K", "Peer", "hpcpimc", "Its cost", "Our cost", "Ratio"], rows)

    rows = []
    for n in np.flatnonzero(profile.mean > 1e-4):
        peer = of_series([in_shells(each["profile"])[:, n] for each in runs], seconds)
        apart = (peer.mean - profile.mean[n]) / math.hypot(peer.error, profile.error[n])
        values = value(peer.mean, peer.error), value(profile.mean[n], profile.error[n])
        rows.append([f"{profile.x[n]:.1f}", *values, f"{apart:.1f}"])
    print_table(["From the axis", "Peer's density", "hpcpimc's", "Errors apart"], rows)


if __name__ == "__main__":
    main()
