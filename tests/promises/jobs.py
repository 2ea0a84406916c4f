"""What the tests of job keys share.

A test takes its jobs as parameters, through `jobs` or `cases`. `test_completeness.py` finds them
there.
"""

import math

import numpy as np
import pytest

import hpcpimc

from .user import BRIEF, TRAP, merged, oscillator

BOHR, HARTREE, EV, KCAL, CM = 0.529177211, 315775.025, 11604.5181, 503.219533, 1.43877688
LAMBDA = 24.254367  # hbar^2 / 2u, in K A^2
# With one slice, an element on the diagonal is exactly that of free particles times exp(-V / T).
CLASSICAL = {"path": {"action": "primitive", "slices": 1}, "sampling": {"precision": "double"}}
LENNARD_JONES = {"type": "lennard-jones", "epsilon": 10, "sigma": 3}


def jobs(*given):
    return pytest.mark.parametrize("job", given)


def cases(names, *given):
    return pytest.mark.parametrize(f"job, {names}", given)


def several(count, statistics="boltzmann", **system):
    return {"particles": [{"species": "X", "count": count, "statistics": statistics}], **system}


def physical(**changes):
    """An atom of 4 u in a trap, for a run too brief to do more than show how the job was read."""
    system = {"particles": [{"species": "X", "count": 1, "mass": 4}], "external_potential": TRAP}
    job = {"units": "physical", "system": system, "temperatures": 1, "run": BRIEF}
    return merged(job | {"path": {"action": "primitive", "slices": 2}}, changes)


def observables(job):
    return hpcpimc.run(job).results[0].observables


def potential_at(job, positions):
    unit = 0.5 if job.get("units") == "reduced" else LAMBDA / 4
    temperature = job["temperatures"]
    free = (temperature / (4 * math.pi * unit)) ** (np.size(positions) / 2)
    element = hpcpimc.density_matrix(job, positions, samples=2, seed=1)
    return -temperature * math.log(element.mean / free)


def resolved(job):
    return hpcpimc.run(job).job


def field(potential, **system):
    return oscillator(system={"external_potential": potential, **system}, **CLASSICAL)


def lennard_jones(r):
    return 40 * ((3 / r) ** 12 - (3 / r) ** 6)


def pairs(potential, *expected, **changes):
    """The cases of two atoms with that potential: as that of all pairs, and as that of one."""
    particles = [{"species": name, "count": 1, "mass": 4} for name in "AB"]
    job = {"system": {"particles": particles, "confinement": "none"}, "temperatures": 100}
    job = merged(job | CLASSICAL, changes)
    listed = [{"between": ["A", "B"], "potential": potential}]
    forms = ({"pair_potential": potential}, {"pair_potentials": listed})
    return [(merged(job, {"system": form}), *expected) for form in forms]
