"""Far pairs: which jobs get them, and that they change no result."""

import pytest

import hpcpimc
from tests.exact import POTENTIALS, confined_pair
from tests.systems import assert_agrees, cluster, diffusion, read_request


@pytest.mark.parametrize(
    ("job", "expected"),
    [
        (cluster("He4", 1000), True),
        (cluster("He4", 100), False),
        (cluster("He4", 1000, path={"action": "chin"}), False),
        (cluster("He4", 1000, sampling={"surrogate": True}), False),
        (cluster("H2", 1000, 6), False),
        (cluster("H2", 1000, 6, sampling={"far_pairs": True}), True),
    ],
)
def test_which_jobs_have_them(job, expected):
    assert read_request(job).job.sampling.far_pairs == expected


@pytest.mark.parametrize("wall", ["radius: 15", "strength: 1e4, power: 2"])
def test_a_wall_that_may_press_on_the_droplet_is_weighed_on_every_slice(wall):
    job = read_request(cluster("He4", 300), [f"system.confinement={{{wall}}}"]).job
    assert not job.sampling.far_pairs


@pytest.mark.parametrize(
    ("assignment", "reason"),
    [
        ("path.action=chin", "pair-product action"),
        ("system.box={density: 0.02}", "for a cluster"),
        ("system.pair_potential={type: expression, formula: 1e6 / r^12 - 200 / r^2}", "weak tail"),
    ],
)
def test_they_are_refused_where_they_would_not_work(assignment, reason):
    job = cluster("He4", 8, sampling={"far_pairs": True}, path={"action": "pair-product"})
    with pytest.raises(hpcpimc.InputError, match=f"far_pairs: .*{reason}"):
        read_request(job, [assignment])


@pytest.mark.slow
def test_a_dimer_that_is_often_a_far_pair():
    job = cluster("He4", 2, 0.5, sampling={"far_pairs": True}, path={"slices": 100})
    job["system"]["confinement"] = {"radius": 6, "strength": 1, "power": 4}
    run = {"equilibration": 500, "sweeps": 15_000, "seed": 1}
    assert_agrees(
        hpcpimc.run(job | {"run": run}).results[0].observables,
        confined_pair(POTENTIALS["aziz-1995"], diffusion("He4"), 6, 1, 4, 0.5, "bose"),
        energy=0.08,
        potential_energy=0.05,
        mean_square_radius=0.25,
        exchange_fraction=0.03,
    )
