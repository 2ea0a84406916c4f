"""Tunnelling in a double well: an instanton path, the ground state, and the level splitting."""

from pathlib import Path

import numpy as np
from matplotlib.figure import Figure

import hpcpimc

JOB = Path(__file__).parents[1] / "jobs" / "double-well.yaml"


def draw(directory: Path) -> Figure:
    """Runs the job into that directory, unless it is there already."""
    results = hpcpimc.run(JOB, directory).results[0]
    beta, gap = 1 / results.temperature, results.observables["energy_gap"]
    print(f"Level splitting: {gap.mean:.5f} +- {gap.error:.5f}\n")
    figure = Figure(figsize=(14, 4), layout="constrained")
    left, middle, right = figure.subplots(1, 3)

    x = np.loadtxt(directory / "paths.xyz", skiprows=2, usecols=1)
    left.plot(np.linspace(0, beta, len(x), endpoint=False), x, linewidth=0.6)
    left.set(title="one path", xlabel="imaginary time", ylabel="x")

    density = results.curves["density"]  # the square of the wave function, if only one is occupied
    middle.plot(density.x, np.sqrt(density.mean))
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
