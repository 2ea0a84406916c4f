"""What a job with a surface, a pore or a grid is given, is warned of, and is refused."""

import numpy as np
import pytest

import hpcpimc
from hpcpimc.errors import InputError
from hpcpimc.model.film_tail import film_tail
from hpcpimc.reader.requests import stored_job
from hpcpimc.sampling.start import generated_points
from tests.external.systems import (
    CORRUGATED,
    PORE,
    archive,
    for_sweeps,
    formula,
    helium,
    model,
    sheet,
    wire,
)
from tests.systems import DEVIATIONS, numbers, read_request

SLAB = {"lengths": 4, "periodic": ["x", "y"]}


def with_keys(job, **system):
    return job | {"system": job["system"] | system}


def mixture(*own):
    job = model("r^2")
    job["system"]["particles"].append({"species": "Y", "count": 1})
    return with_keys(job, external_potentials=[{"on": on, "potential": each} for on, each in own])


def codes(results):
    return {each.code for each in results.warnings}


@pytest.mark.parametrize(
    ("job", "message"),
    [
        (helium(None, sheet()), "periodic: z is open, and no external potential holds He4"),
        (model("x^2", box=SLAB | {"periodic": "y"}), "z is open"),
        (model("exp(-z)", box=SLAB), "z is open"),
        (model("z^2 + x^2", box=SLAB), "slope differs between the faces x = -2 and 2"),
        (model("z^2 * (2 + sin(x))", box=SLAB), "differs between the faces x = -2 and 2"),
        (model("r^2", box=SLAB), "differs between the faces"),
        (
            model({"type": "harmonic", "omega": 1}, box=SLAB),
            "across the open axes, write a formula",
        ),
        (model({"type": "morse", "depth": 9, "width": 1}, box=SLAB), "is not periodic"),
        (model("z^2", box=SLAB | {"periodic": []}), "name at least one axis"),
        (model("z^2", box=SLAB | {"periodic": ["x", "x"]}), "listed twice"),
        (model("y^2", 2, box=SLAB | {"periodic": "z"}), "2D has no z"),
        (model("z^2", box={"density": 1, "periodic": "x"}), "no volume. Give its lengths"),
        (model("z^2", box=SLAB | {"cutoff": 3}), "half the shortest periodic side, 2"),
        (model("z^2", box=SLAB, measure=["density_matrix"]), "has no volume"),
        (model("r^2", measure=["profile"]), "only a box with open axes"),
        (with_keys(model("z^2", box=SLAB), confinement={}), "holds the particles already"),
        (model("x * y + r^2 / 3"), "falls without bound far from the origin"),
        (model("r^2 - 1 / sqrt((x - 1)^2 + y^2 + z^2)"), "without bound towards x = 1, y = 0"),
        (model("1 / (1 + x^2 + y^2 + z^2)"), "no well"),
        (model("r^2 + x * y / abs(x * y)"), "jumps, or is not a finite number"),
        (model("r^2 + sqrt(x + y + 1)"), "jumps, or is not a finite number"),
        (
            model("r^2 + abs(x * y)", path={"action": "fourier", "partial_averaging": True}),
            "kinks, which partial averaging cannot follow",
        ),
        (model({"type": "graphene"}), "kelvin and angstrom"),
        (helium("graphene", {"lengths": 20}), r"periodic: \[x, y\]"),
        (helium(PORE), r"periodic: \[z\]"),
        (helium(PORE, sheet()), r"periodic: \[z\]"),
        (helium({"type": "graphene", "sheets": "many"}), "sheets.*graphite"),
        (
            helium(CORRUGATED, SLAB | {"lengths": 20}),
            "19.6761 or 22.1356 along x, and 17.04 or 21.3 along y",
        ),
        (mixture(("Z", "none")), "'Z' is not among the particles"),
        (mixture(("Y", "none"), ("Y", "none")), "Y is listed twice"),
        (
            mixture(("Y", {"type": "walls", "lengths": 3})),
            r"external_potentials.*all species alike",
        ),
        (model({"type": "grid"}), "file: this key is missing"),
    ],
)
def test_refusal(job, message):
    with pytest.raises(InputError, match=message):
        read_request(job)


def test_a_job_file_may_name_a_species_with_on(tmp_path):
    (tmp_path / "job.yaml").write_text(
        "system:\n"
        "  particles: [{species: H2, count: 1}, {species: D2, count: 1}]\n"
        "  external_potential: graphite\n"
        "  external_potentials: [{on: D2, potential: {type: graphene, epsilon: 32, sigma: 3}}]\n"
        "temperatures: 5\n"
    )
    request = read_request(tmp_path / "job.yaml")
    assert [each["type"] for each in request.job.system.externals] == ["graphite", "graphene"]
    assert stored_job(request.job.to_dict(with_tables=True)) == request.job
    (warning,) = request.folder.warnings
    assert "epsilon and sigma of helium, but acts on H2" in warning


@pytest.mark.parametrize(
    "job",
    [
        helium(CORRUGATED, sheet(6, 3), 12),
        helium("graphite", sheet(6, 3), 60),
        helium("graphene", None, 30),
        helium(PORE, wire(15), 35),
    ],
)
def test_a_start_lies_on_the_substrate_with_no_overlap(job):
    job = read_request(job).job
    points = generated_points(job, None, 1, np.random.default_rng(1))
    assert job.scales.first_overlap(points) is None
    values = job.scales.external.at(points)
    assert np.quantile(values, 0.25) < -25 and values.max() < 100
    if job.system.count == 12:  # the commensurate solid, with each atom over a hexagon
        assert values.max() < -185


def test_a_start_within_a_wall_is_refused(tmp_path):
    (tmp_path / "start.xyz").write_text("2\n\nHe 0 0 3\nHe 4 0 -3\n")
    job = with_keys(helium("graphene", sheet(6, 3), 2), start=str(tmp_path / "start.xyz"))
    with pytest.raises(InputError, match="atom 2 lies within a wall"):
        read_request(job)


@pytest.mark.parametrize("temperature", [3, 40])
def test_only_a_film_that_evaporates_is_warned_of(temperature):
    hot = temperature > 10
    job = for_sweeps(helium("graphene", sheet(4, 3), 4, temperature), 20_000 if hot else 1000, 300)
    assert ("presses-on-confinement" in codes(hpcpimc.run(job))) == hot
    unconfined = hpcpimc.run(with_keys(job, confinement="none"))
    assert "unconfined" in codes(unconfined)
    assert ("a particle escaped" in unconfined.results[0].observables["energy"].problems) == hot


def test_the_tail_of_a_film_makes_up_for_its_cutoff():
    """The same paths are measured with each cutoff, in a film that is thicker than the shorter."""
    job = helium(formula("z^2 / 4"), SLAB | {"lengths": 11}, 12, 4)
    found = []
    for corrected in (True, False):
        job["system"]["box"]["tail_correction"] = corrected
        keys = {"measure": ["profile"], "sampling": {"precision": "single"}}
        found.append(hpcpimc.run(for_sweeps(job, 1500, 300) | keys).results[0])
    tail = np.subtract(*(each.observables["potential_energy"].mean for each in found))
    job, profile = read_request(job).job, found[0].curves["profile"]
    table = film_tail(job.scales.interactions[0, 0], 5.5, (11, 11))
    across, shares = np.abs(profile.x - profile.x[:, None]), profile.mean / profile.mean.sum()
    pairs = (
        shares @ np.interp(across / (across + 5.5), np.linspace(0, 1, len(table)), table) @ shares
    )
    assert tail == pytest.approx(12 * 11 / 2 * pairs + 6 * table[0], rel=0.03)
    assert tail < -5


@pytest.mark.slow
def test_a_droplet_on_a_surface_is_a_flat_cluster():
    """Two atoms, held so tightly that they are a dimer in a plane."""
    wall = {"radius": 5, "strength": 10}
    keys = {
        "measure": ["density", "structure_factor"],
        "histograms": {"bins": 8, "radius": 5.5, "wavenumber": 3, "waves": 6},
    }
    flat = with_keys(helium(None, None, 2, 1, **keys), dimensions=2, confinement=wall)
    tight = {"type": "graphene", "epsilon": 60}
    lying = with_keys(helium(tight, None, 2, 1, **keys), confinement=wall)
    for job in (flat, lying):  # so stiff a well makes exchange slow
        job["system"]["particles"][0]["statistics"] = "boltzmann"
    flat, lying = (hpcpimc.run(for_sweeps(each, 15_000)).results[0] for each in (flat, lying))
    for name, largest in {"mean_square_radius": 0.15, "superfluid_fraction": 0.015}.items():
        a, b = flat.observables[name], lying.observables[name]
        assert abs(a.mean - b.mean) < DEVIATIONS * np.hypot(a.error, b.error) < DEVIATIONS * largest
    for name in keys["measure"]:
        a, b = flat.curves[name], lying.curves[name]
        assert np.all(np.abs(a.mean - b.mean) <= DEVIATIONS * np.hypot(a.error, b.error) + 1e-4)
        assert np.hypot(a.error, b.error).max() < 0.15 * a.mean.max()


def test_a_droplet_gets_a_wall_that_suits_one_layer():
    radii = [
        read_request(helium(each, None, 100)).job.system.confinement.radius
        for each in (None, "graphene")
    ]
    assert np.pi * radii[1] ** 2 > 1.5 * 100 / 0.043 > np.pi * radii[0] ** 2


def test_particles_that_leave_their_grid_are_flagged(tmp_path):
    nodes = np.linspace(-3.5, 3.5, 21)
    grid = archive(tmp_path, lambda x, y: x**2 + y**2, x=nodes, y=nodes)
    for count in (1, 12):
        job = with_keys(model(grid, 2, count=count), pair_potential=formula("40 * exp(-r^2)"))
        energy = hpcpimc.run(for_sweeps(job, 500, 100)).results[0].observables["energy"]
        assert ("particles left the grid" in energy.problems) == (count > 1)


@pytest.mark.slow
def test_a_run_on_a_grid_resumes_and_opens_without_its_file(tmp_path):
    nodes = np.linspace(-5, 5, 21)
    grid = archive(tmp_path, lambda x, z: z**2 + np.cos(np.pi * x), x=np.arange(8) / 4, z=nodes)
    job = model(grid, box=SLAB, count=2, measure=["profile", "planar_density", "paths"])
    job["histograms"] = {"bins": 6}
    whole = hpcpimc.run(for_sweeps(job, 200, 50))
    hpcpimc.run(for_sweeps(job, 100, 50), tmp_path / "run")
    assert (
        numbers(hpcpimc.run(for_sweeps(job, 200, 50), tmp_path / "run"))["results"]
        == numbers(whole)["results"]
    )
    archive(tmp_path, lambda x, z: z**2 + np.sin(np.pi * x), x=np.arange(8) / 4, z=nodes)
    with pytest.raises(InputError, match="checksum"):
        hpcpimc.run(for_sweeps(job, 300, 50), tmp_path / "run")
    (tmp_path / "grid.npz").unlink()
    results = hpcpimc.load(tmp_path / "run")
    assert numbers(results)["results"] == numbers(whole)["results"]
    assert 'pbc="T T F"' in (tmp_path / "run" / "paths.xyz").read_text()
    assert results.plot("profile").axes[0].get_xlabel() == "z"
    assert results.plot("planar_density").axes[0].get_ylim()[0] < -1.5


@pytest.mark.parametrize("own", [[], [{"on": "X", "potential": formula("x^2 / 2")}]])
def test_a_light_species_does_not_hide_that_a_heavy_one_is_stuck(own):
    job = with_keys(model("30 * (x^2 - 1)^2 + x / 2", 1), external_potentials=own)
    job["system"]["particles"] = [
        {"species": "X", "count": 1, "mass": 0.02},
        {"species": "A", "count": 1, "mass": 20},
    ]
    found = hpcpimc.run(for_sweeps(job, 1000, 300)).results[0].observables
    assert "tunnelling too rare" in found["energy"].problems


@pytest.mark.parametrize(
    ("count", "temperature", "frozen"), [(4, 3, False), (11, 3, True), (11, 25, False)]
)
def test_a_first_layer_that_keeps_its_filling_is_flagged(count, temperature, frozen):
    job = for_sweeps(helium("graphite", sheet(3, 2), count, temperature), 600, 600)
    problems = hpcpimc.run(job).results[0].observables["energy"].problems
    assert ("layers exchanged too rarely" in problems) == frozen
