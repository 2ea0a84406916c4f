"""Tables and formulas, from the job file to the results."""

import numpy as np
import pytest

import hpcpimc
from hpcpimc.reader.requests import fix_seed_and_replicas
from hpcpimc.sampling.engine import Engine
from hpcpimc.sampling.walker import Walker
from tests.exact import POTENTIALS, field_particle, one_particle, unequal_pair
from tests.systems import JOBS, assert_agrees, ideal_gas, numbers, read_request

R = np.linspace(1.4, 12, 600)
AZIZ = POTENTIALS["aziz-1979"]
FORMULA = (
    "10.8 * (544850.4 * exp(-13.353384 * r / m) - exp(-max(1.241314 * m / r - 1, 0)^2)"
    " * (1.3732412 * (m / r)^6 + 0.4253785 * (m / r)^8 + 0.1781 * (m / r)^10))"
)


def helium(potential):
    system = {"particles": [{"species": "He4", "count": 5}], "pair_potential": potential}
    system["confinement"] = {"radius": 9, "strength": 10}
    run = {"equilibration": 20, "sweeps": 40, "seed": 1}
    path = {"action": "chin", "slices": 20}
    return {"system": system, "temperatures": 1, "path": path, "run": run}


def bundled_table(folder):
    return {"type": "table", "file": str(JOBS / "aziz-1979.dat")}


def atomic_units(folder):
    np.savetxt(
        folder / "v.csv", np.c_[R / 0.529177210903, AZIZ(R) / 315775.02480407], delimiter=","
    )
    units = {"length_unit": "bohr", "energy_unit": "hartree"}
    return {"type": "table", "file": str(folder / "v.csv"), **units}


def lammps(folder):
    rows = "".join(f"{n + 1} {r} {AZIZ(r) / 503.219533} 0\n" for n, r in enumerate(R))
    (folder / "he.table").write_text(f"# DATE: 2020-01-01 UNITS: real\n\nHE\nN {len(R)}\n\n{rows}")
    return {"type": "table", "file": str(folder / "he.table"), "keyword": "HE"}


def formula(folder):
    return {"type": "expression", "formula": FORMULA, "constants": {"m": 2.9673}}


@pytest.mark.parametrize("own", [bundled_table, atomic_units, lammps, formula])
def test_it_gives_the_action_of_the_built_in_potential_on_the_same_kernel(own, tmp_path):
    engines = [
        Engine(fix_seed_and_replicas(read_request(helium(each)).job, 1))
        for each in ("aziz-1979", own(tmp_path))
    ]
    walker, actions = Walker(engines[0], 0), [engine.builder.new_action() for engine in engines]
    walker.begin(None)
    walker.sampler.equilibrate(50)
    for action in actions:
        action.paths.set_positions(walker.paths.positions())
        action.rebuild()
    assert actions[1].total == pytest.approx(actions[0].total, abs=2e-3)
    assert engines[1].kernel == engines[0].kernel
    grid = engines[1].builder.splines[0, 0].grid
    assert grid.pieces == 32 and not grid.rooted


def test_a_run_keeps_its_table(tmp_path):
    job = helium(atomic_units(tmp_path))
    results = hpcpimc.run(job, tmp_path / "run")
    assert "points" not in results.job["system"]["pair_potential"]
    np.savetxt(tmp_path / "v.csv", np.loadtxt(tmp_path / "v.csv", delimiter=",") * [1, 1.01])
    with pytest.raises(
        hpcpimc.InputError, match=r"pair_potential\.points is a table with checksum"
    ):
        hpcpimc.run(job, tmp_path / "run")
    (tmp_path / "v.csv").unlink()
    assert numbers(hpcpimc.load(tmp_path / "run")) == numbers(results)


def test_a_rough_potential_takes_more_pieces(monkeypatch):
    monkeypatch.setattr("hpcpimc.sampling.engine.instruction_sets", lambda: ["avx512"])
    monkeypatch.delenv("HPCPIMC_INSTRUCTIONS", raising=False)
    potential = {"type": "expression", "formula": "(3/r)^12 + 5 * cos(9 * r) * exp(-r)"}
    engine = Engine(read_request(helium(potential)).job)
    assert engine.builder.splines[0, 0].grid.pieces > 32
    assert engine.kernel == "avx2" and "more pieces" in engine.describe()


def test_external_polynomial():
    job = ideal_gas(1, dimensions=1, temperatures=0.1, run={"sweeps": 40_000, "seed": 1})
    job["system"]["external_potential"] = {"type": "polynomial", "coefficients": [0, 0, 0.5, 0, 1]}
    job["path"] = {"action": "takahashi-imada", "slices": 16}
    exact = one_particle(lambda x: x**2 / 2 + x**4, 0.1, action="takahashi-imada", slices=16)
    assert exact.energy == pytest.approx(0.761174, abs=1e-6)
    assert_agrees(hpcpimc.run(job).results[0].observables, exact, energy=0.003)


def test_external_table_in_three_dimensions():
    def potential(r):
        return (r - 1.5) ** 2 + 2 * np.exp(-(r**2))

    r = np.linspace(0, 12, 200)
    job = ideal_gas(1, temperatures=0.5, path={}, run={"sweeps": 40_000, "seed": 2})
    job["system"]["external_potential"] = {"type": "table", "points": np.c_[r, potential(r)]}
    observables = hpcpimc.run(job).results[0].observables
    exact = field_particle(potential, 0.5, 0.5, 3)
    assert_agrees(observables, exact, energy=0.012, potential_energy=0.006, mean_square_radius=0.03)


@pytest.mark.parametrize(
    "trap", [{"type": "harmonic", "omega": 1}, {"type": "polynomial", "coefficients": [0, 0, 0.5]}]
)
def test_a_trap_presses_pairs_far_above_their_temperature(trap):
    job = ideal_gas(2, "boltzmann", temperatures=0.2, path={}, run={"sweeps": 10_000, "seed": 3})
    job["system"] |= {"external_potential": trap}
    job["system"]["pair_potential"] = {"type": "expression", "formula": "300 / r^2"}
    exact = unequal_pair(lambda r: 300 / r**2, (0.5, 0.5), 1, 0.2)
    assert_agrees(hpcpimc.run(job).results[0].observables, exact, energy=0.03)


def test_pairs_in_the_flat_core_are_flagged(monkeypatch):
    monkeypatch.setattr("hpcpimc.reader.scales.pressed_spacing", lambda *_: 0)
    monkeypatch.setattr("hpcpimc.launch.core_watch.GRACE", 10**9)  # as if it were too brief to see
    job = ideal_gas(2, "boltzmann", temperatures=0.1, path={}, run={"sweeps": 500, "seed": 4})
    job["system"]["pair_potential"] = {"type": "coulomb", "strength": 1000}
    results = hpcpimc.run(job)
    assert "outside the fitted potential" in results.results[0].observables["energy"].problems
    assert "these results are wrong" in results.warnings[0]
