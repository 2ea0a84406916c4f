"""Cold, heavy clusters vibrate about their minimum, and never fall into the spline's flat core."""

from pathlib import Path

import numpy as np
import pytest
from scipy.optimize import minimize

import hpcpimc
from tests.systems import read_request

INPUTS = Path(__file__).parents[1] / "reader/inputs"
ICOSAHEDRON = np.loadtxt(INPUTS / "lj55.xyz", skiprows=2, usecols=(1, 2, 3))


def lennard_jones(flat):
    """The energy and its gradient."""
    apart = flat.reshape(-1, 1, 3) - flat.reshape(-1, 3)
    square = (apart**2).sum(axis=-1) + 1e30 * np.eye(len(apart))
    sixth = square**-3
    slopes = (24 * sixth - 48 * sixth**2) / square
    return 2 * (sixth**2 - sixth).sum(), (slopes[..., None] * apart).sum(axis=1).ravel()


def by_normal_modes(points, mass, temperature):
    best = minimize(lennard_jones, points.ravel(), jac=True, options={"gtol": 1e-8})
    steps = 1e-5 * np.eye(points.size)
    curvature = [lennard_jones(best.x + h)[1] - lennard_jones(best.x - h)[1] for h in steps]
    omega = np.sqrt(np.linalg.eigvalsh(np.array(curvature) / 2e-5)[6:] / mass)
    return best.fun + np.sum(omega / 4 / np.tanh(omega / (2 * temperature)))


def heavy(count, mass, temperature, potential=None, **system):
    potential = potential or {"type": "lennard-jones", "epsilon": 1, "sigma": 1}
    particles = [{"species": "A", "count": count, "mass": mass}]
    system |= {"particles": particles, "pair_potential": potential}
    run = {"equilibration": 500, "sweeps": 3000, "seed": 1}
    return {"units": "reduced", "system": system, "temperatures": temperature, "run": run}


@pytest.mark.slow
def test_the_icosahedron_of_55():
    energy = hpcpimc.run(heavy(55, 1e6, 0.01, start=str(INPUTS / "lj55.xyz")))
    energy = energy.results[0].observables["potential_energy"]
    assert energy.error < 0.015
    assert energy.mean == pytest.approx(by_normal_modes(ICOSAHEDRON, 1e6, 0.01), abs=0.03)


@pytest.mark.parametrize(("mass", "temperature"), [(1e8, 1e-3), (1e12, 1e-4)])
def test_the_icosahedron_of_13(tmp_path, mass, temperature):
    points = ICOSAHEDRON[np.linalg.norm(ICOSAHEDRON, axis=1) < 1.2]
    np.savetxt(tmp_path / "a.xyz", points)
    results = hpcpimc.run(heavy(13, mass, temperature, start=str(tmp_path / "a.xyz")))
    energy = results.results[0].observables["potential_energy"]
    assert results.job["sampling"]["precision"] == "double"
    assert energy.error < 0.5 * temperature
    assert abs(energy.mean - by_normal_modes(points, mass, temperature)) < 4 * energy.error


@pytest.mark.parametrize("temperature", [1e-8, 1e-4, 0.1])
@pytest.mark.parametrize(
    "formula", ["4 / r^12 - 4 / r^6", "exp(6 - 6*r) - 2 * exp(3 - 3*r)", "exp(13 - 13*r) - 2 / r^6"]
)
def test_no_particle_gains_by_sitting_on_another(formula, temperature):
    job = heavy(55, 1e12, temperature, {"type": "expression", "formula": formula})
    pair = read_request(job).job.scales.interactions[0, 0]
    r = np.sort(np.linalg.norm(ICOSAHEDRON, axis=1))[1:]
    gain = -pair.potential(r * pair.size / r[0]).sum()
    assert pair.potential(np.array([pair.core]))[0] > 3 * gain > 36 * pair.depth


def test_a_run_that_enters_the_core_stops_with_the_cause(monkeypatch, tmp_path):
    monkeypatch.setattr("hpcpimc.reader.scales.with_high_cores", lambda scales: scales)
    job = heavy(55, 1e6, 0.01, start=str(INPUTS / "lj55.xyz"))
    job["run"] |= {"equilibration": 10**9, "walltime": "60s"}
    with pytest.raises(FloatingPointError, match="fallen into each other's core"):
        hpcpimc.run(job, tmp_path)
