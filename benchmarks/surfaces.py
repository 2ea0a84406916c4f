"""The time of a sweep of helium on each kind of substrate, over that on a smooth sheet."""

import tempfile
from pathlib import Path
from typing import Any

import numpy as np

from benchmarks.kernels import median_sweep_seconds, prepared
from benchmarks.tables import print_table
from hpcpimc.model.external.graphene import PERIODS, Graphene

CELLS = {1: (3, 2), 16: (6, 4), 64: (12, 8)}  # by the number of atoms
FORMULA = "175 * ((1 - exp(1.9 * (2.74 - z)))^2 - 1) * (1 + 0.02 * cos(2 * pi * x / a))"


def grid(folder: str) -> dict[str, Any]:
    x, y = (np.arange(32) / 32 * period for period in PERIODS)
    z, sheet = np.linspace(1.8, 12, 200), Graphene()
    points = np.stack(np.meshgrid(x, y, z, indexing="ij"), axis=-1)
    values = sheet(z) + sheet.corrugation(()).at(points)
    np.savez(Path(folder, "sheet.npz"), x=x, y=y, z=z, values=values)
    return {"type": "grid", "file": str(Path(folder, "sheet.npz")), "outside": 0}


def film(count: int, potential: object) -> dict[str, Any]:
    box = {"lengths": [*np.multiply(CELLS[count], PERIODS).tolist(), 20], "periodic": ["x", "y"]}
    particles = [{"species": "He4", "count": count}]
    system = {"particles": particles, "external_potential": potential, "box": box}
    return {"system": system, "temperatures": 2, "path": {"action": "chin", "slices": 96}}


def main() -> None:
    with tempfile.TemporaryDirectory() as folder:
        potentials = {
            "Smooth": "graphene",
            "Corrugated": {"type": "graphene", "corrugated": True},
            "A coupled formula": {
                "type": "expression",
                "formula": FORMULA,
                "constants": {"a": PERIODS[0]},
            },
            "A grid": grid(folder),
        }
        rows = []
        for count in CELLS:
            runs = {name: prepared(film(count, each)) for name, each in potentials.items()}
            seconds = median_sweep_seconds(runs, max(5, 400 // count))
            rows.append([count, *(f"{each / seconds['Smooth']:.2f}" for each in seconds.values())])
    print_table(["Atoms", *potentials], rows)


if __name__ == "__main__":
    main()
