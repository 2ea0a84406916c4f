"""The time to pass between the sides of a deep double well, with and without an umbrella."""

import math
from itertools import product

import h5py
import numpy as np

from benchmarks.review.common import Job, Study, oscillator, panels
from benchmarks.tables import print_table, value
from hpcpimc import Results
from hpcpimc.arrays import Array
from tests.exact import one_particle

QUARTIC = 0.028
COEFFICIENTS = [0, 0, -0.5, 0, QUARTIC]
WELL = 1 / math.sqrt(4 * QUARTIC)
TEMPERATURE, SLICES, BLOCK = 0.1, 32, 10
# Without and with the umbrella. A W-cycle does the work of many sweeps.
SWEEPS = {"staging": (2_000_000, 300_000), "multigrid-w": (400_000, 100_000)}


def job(move: str, umbrella: bool) -> Job:
    path = {"action": "primitive", "slices": SLICES}
    run = {"equilibration": 20_000, "sweeps": SWEEPS[move][umbrella], "block": BLOCK, "seed": 1}
    sampling = {"moves": "auto" if move == "staging" else [move], "multicanonical": umbrella}
    return oscillator(COEFFICIENTS, TEMPERATURE, path, **run) | {"sampling": sampling}


def measure(study: Study) -> None:
    keys = list(product(["tunnelling"], SWEEPS, (False, True)))
    runs = study.run({key: job(*key[1:]) for key in keys})
    exact = one_particle(np.polynomial.Polynomial(COEFFICIENTS), TEMPERATURE, "primitive", SLICES)
    figure, both = panels(2)
    rows = []
    for (_, move, umbrella), run in runs.items():
        positions, observables = series(run), run.results[0].observables
        sides = np.sign(positions[np.abs(positions) > 0.8 * WELL])
        wait = "no passage"
        if passages := np.count_nonzero(np.diff(sides)):
            wait = f"{run.sweeps / passages:,.0f} ± {100 / math.sqrt(passages):.0f}%"
        estimates = (observables[name] for name in ("energy", "mean_square_radius", "mean_x"))
        row = [f"`{move}`", "yes" if umbrella else "no", f"{run.sweeps:,}", wait]
        rows.append(row + [value(each.mean, each.error) for each in estimates])
        if move == "staging":
            shown = positions[: 100_000 // BLOCK]
            both[int(umbrella)].plot(BLOCK * np.arange(len(shown)), shown, linewidth=0.5)
    rows.append(["Exact", "", "", "", f"{exact.energy:.4f}", f"{exact.mean_square_radius:.3f}", 0])
    print_table(["Move", "Umbrella", "Sweeps", "Sweeps a passage", "Energy", "⟨x²⟩", "⟨x⟩"], rows)
    for axes, title in zip(both, ("canonical", "multicanonical"), strict=True):
        axes.set(
            title=title, xlabel="sweep", ylabel="mean position", ylim=(-1.3 * WELL, 1.3 * WELL)
        )
    study.save(figure, "tunnelling")


def series(run: Results) -> Array:
    """The mean position in each block."""
    assert run.directory
    with h5py.File(run.directory / "results.h5") as file:
        weights = file["scalars/weight"][0, 0] if "scalars/weight" in file else 1
        return np.asarray(file["scalars/mean_x"][0, 0] / weights)
