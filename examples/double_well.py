"""Tunnelling in a double well: an instanton path, the ground state, and the level splitting."""

from pathlib import Path

import numpy as np
import yaml
from matplotlib.figure import Figure

import hpcpimc

JOB = Path(__file__).parents[1] / "jobs" / "double-well.yaml"
WELL = 2.5  # where the minima lie


def instanton(directory: Path) -> np.ndarray:
    """Two paths in five stay in one well, so this makes short runs until one ends in both."""
    job = yaml.safe_load(JOB.read_text())
    for seed in range(1, 30):
        run = {"equilibration": 2000, "sweeps": 30_000, "seed": seed}
        hpcpimc.run(job | {"run": run, "measure": ["paths"]}, directory / f"path-{seed}")
        x = np.loadtxt(directory / f"path-{seed}" / "paths.xyz", skiprows=2, usecols=1)
        if min(np.mean(x < -WELL / 2), np.mean(x > WELL / 2)) > 0.1:
            return x
    raise RuntimeError("no path tunnelled")


def draw(directory: Path) -> Figure:
    """Runs the job within that directory, unless it is there already."""
    results = hpcpimc.run(JOB, directory / "run").results[0]
    beta, gap = 1 / results.temperature, results.observables["energy_gap"]
    print(f"Level splitting: {gap.mean:.5f} +- {gap.error:.5f}\n")
    figure = Figure(figsize=(14, 4), layout="constrained")
    left, middle, right = figure.subplots(1, 3)

    x = instanton(directory)
    left.plot(np.linspace(0, beta, len(x), endpoint=False), x, linewidth=0.6)
    left.set(title="a path that tunnels", xlabel="imaginary time", ylabel="x")

    density = results.curves["density"]  # the square of the wave function, if only one is occupied
    mirrored = np.interp(-density.x, density.x, density.mean)  # the potential is even
    middle.plot(density.x, np.sqrt((density.mean + mirrored) / 2))
    middle.set(title="ground state", xlabel="x", ylabel="wave function")

    curve = results.curves["correlation"]
    right.errorbar(curve.x, curve.mean, curve.error, fmt=".")
    decay = np.cosh(gap.mean * (beta / 2 - curve.x))
    right.plot(curve.x, decay * curve.mean[len(decay) // 2] / decay[len(decay) // 2])
    right.set(title=f"gap {gap.mean:.4f} ± {gap.error:.4f}", xlabel="imaginary time")
    right.set(yscale="log", ylabel="correlation of x")
    return figure


if __name__ == "__main__":
    draw(Path("runs/double-well")).savefig("runs/double-well/figure.png")
