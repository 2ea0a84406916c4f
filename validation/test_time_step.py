"""The bias of the default time step."""

import pytest

from hpcpimc.sampling.engine import Engine
from tests.exact import LAMBDA_PER_MASS, POTENTIALS, lennard_jones, trapped_pair
from tests.link_solver import trapped_link_pair
from tests.systems import PAIRS, diffusion, discretised, read_request, trapped_pair_job
from validation.tables import row

HYDROGEN = {"type": "lennard-jones", "epsilon": 34.2, "sigma": 2.96}
CASES = {  # species, its potential for the job and for the solver, omega, temperature
    "He4": ("He4", "aziz-1979", POTENTIALS["aziz-1979"], 8, 1),
    "H2": ("H2", "silvera-goldman", POTENTIALS["silvera-goldman"], 15, 2),
    "H2, Lennard-Jones": ("H2", HYDROGEN, lennard_jones(34.2, 2.96), 15, 2),
    "Ne": ("Ne", None, lennard_jones(35.6, 2.749), 6, 5),
}


@pytest.mark.parametrize("case", CASES)
def test_default_time_step(case):
    """A pair that a trap presses together, solved exactly with and without the time step.

    The bias is taken as a share of the kinetic energy that the pair potential adds.
    """
    species, named, potential, omega, temperature = CASES[case]
    system = {
        "particles": [{"species": species, "count": 2}],
        "pair_potential": named,
        "external_potential": {"type": "harmonic", "omega": omega},
    }
    cells = []
    for action in ("chin", "takahashi-imada", "primitive"):
        source = {"system": system, "temperatures": temperature, "path": {"action": action}}
        job = read_request(source).job
        rest = (LAMBDA_PER_MASS / job.system.particles[0].mass, omega, temperature, "boltzmann")
        exact, ideal = trapped_pair(potential, *rest), trapped_pair(lambda r: 0 * r, *rest)
        stepped = trapped_pair(potential, *rest, **discretised(action, job.path.slices))
        added = (exact.energy - exact.potential_energy) - (ideal.energy - ideal.potential_energy)
        share = (stepped.energy - exact.energy) / added
        cells.append(f"1/{job.path.slices * temperature}: {share:+.2%}")
        assert abs(share) < 0.005
    row(case, *cells)


@pytest.mark.parametrize("species", PAIRS)
def test_pair_products_allow_over_ten_times_the_primitive_step(species):
    """Both actions solved exactly for two trapped bosons."""
    potential, omega, temperature = PAIRS[species]
    rest, slices = (diffusion(species), omega, temperature), round(40 / temperature)
    exact = trapped_pair(POTENTIALS[potential], *rest, "bose").energy
    job = trapped_pair_job(species, path={"action": "pair-product", "slices": slices})
    (table,) = Engine(read_request(job).job).tables.values()
    bias = trapped_link_pair(table, *rest, slices, "bose").energy - exact
    primitive = discretised("primitive", 10 * slices)
    its_bias = trapped_pair(POTENTIALS[potential], *rest, "bose", **primitive).energy - exact
    row(species, f"pair-product at 1/40: {bias:.4f}", f"primitive at 1/400: {its_bias:.4f}")
    assert abs(bias) < abs(its_bias)
