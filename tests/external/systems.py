"""Jobs with surfaces, pores, formulas and grids."""

import numpy as np

from tests.exact.surfaces import CELL

PORE = {"type": "cylinder", "radius": 6, "density": 0.078, "epsilon": 10.22, "sigma": 2.628}
CORRUGATED = {"type": "graphene", "corrugated": True}


def formula(text):
    return {"type": "expression", "formula": text}


def helium(potential, box=None, count=1, temperature=1, **keys):
    particles = [{"species": "He4", "count": count}]
    system = {"particles": particles, "external_potential": potential, "box": box}
    return {"system": system, "temperatures": temperature, **keys}


def sheet(across=1, down=1, height=20):
    """A box of so many rectangular cells of graphene."""
    return {"lengths": [*(CELL * [across, down]).tolist(), height], "periodic": ["x", "y"]}


def wire(length):
    return {"lengths": [12, 12, length], "periodic": ["z"]}


def model(potential, dimensions=3, box=None, count=1, temperature=1, **keys):
    """Bosons with hbar = m = 1."""
    system = {
        "dimensions": dimensions,
        "particles": [{"species": "X", "count": count, "statistics": "bose"}],
        "external_potential": formula(potential) if isinstance(potential, str) else potential,
        "box": box,
    }
    return {"units": "reduced", "system": system, "temperatures": temperature, **keys}


def for_sweeps(job, sweeps, equilibration=1000):
    return job | {"run": {"equilibration": equilibration, "sweeps": sweeps, "seed": 1}}


def archive(folder, function, **axes):
    """A grid of that function of the named coordinates."""
    values = function(*np.meshgrid(*axes.values(), indexing="ij"))
    np.savez(folder / "grid.npz", energies=values, **axes)
    return {"type": "grid", "file": str(folder / "grid.npz")}
