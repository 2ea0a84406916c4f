"""The keys of the discretisations and updates, and the combinations that have no meaning."""

import pytest

from hpcpimc import InputError
from hpcpimc.reader.requests import stored_job
from tests.systems import on_line, read_request

WELLS = "system.external_potential={type: polynomial, coefficients: [0, 0, -0.5, 0, 0.04]}"
WALLS = "system.external_potential={type: walls, lengths: 2}"
WELL = "system.external_potential={type: square-well, depth: 1, width: 2}"
NOTHING = "system.external_potential=none"
FOURIER, AVERAGED = "path.action=fourier", "path.partial_averaging=true"
LINES = "path.action=line-average"
UMBRELLA = "sampling.multicanonical=true"
TWO, FERMI = "system.particles.0.count=2", "system.particles.0.statistics=fermi"


def read(*assignments):
    return read_request(on_line({"type": "harmonic", "omega": 1}, 0.5, 10), assignments).job


def pair(formula):
    return f"system.pair_potential={{type: expression, formula: '{formula}'}}"


def external(formula):
    return f"system.external_potential={{type: expression, formula: '{formula}'}}"


@pytest.mark.parametrize(
    ("assignments", "modes", "slices"),
    [
        (["path.modes=5"], 5, 20),
        (["path.slices=20"], 5, 20),
        (["path.modes=5", "path.slices=6"], 5, 6),
        (["path.time_step=0.25"], 8, 32),
    ],
)
def test_modes_and_slices_follow_each_other(assignments, modes, slices):
    path = read(FOURIER, *assignments).path
    assert (path.modes, path.slices, path.averaged) == (modes, slices, False)


def test_an_umbrella_spans_the_wells_with_the_highest_barrier():
    job = read("system.dimensions=2", external("(x^2 - 1)^2 + 5 * (y^2 - 4)^2"), UMBRELLA)
    assert job.sampling.multicanonical.axis == "y"
    assert job.sampling.multicanonical.range == pytest.approx((-2, 2), abs=0.01)


@pytest.mark.parametrize(
    "assignments",
    [(FOURIER, AVERAGED, TWO, FERMI), (LINES, WALLS), (WELL,), (WELLS, UMBRELLA)],
)
def test_a_job_reads_back_as_it_was_stored(assignments):
    job = read(*assignments)
    assert stored_job(job.to_dict()) == job


@pytest.mark.parametrize(
    ("assignments", "reason"),
    [
        (["path.modes=4"], "chin action has no modes"),
        (["path.action=primitive", AVERAGED], "choose fourier or line-average"),
        ([FOURIER, "path.modes=8", "path.slices=8"], "must outnumber the 8 modes"),
        ([FOURIER, "path.modes=8", "path.time_step=1"], "either modes or time_step"),
        ([FOURIER, "path.modes=5000"], "exceed 10,000,000 terms"),
        ([FOURIER, WALLS], "which Fourier paths lack"),
        ([FOURIER, "sampling.moves=[staging]"], "staging moves free beads"),
        ([FOURIER, "sampling.moves=[modes]"], "Add shift"),
        ([FOURIER, TWO, FERMI, "sampling.moves=[modes, shift]"], "only the exchange move"),
        ([FOURIER, "measure=[density_matrix]"], "no worm opens Fourier paths"),
        ([FOURIER, "measure=[scattering_function]"], "at one time only"),
        (["sampling.moves=[staging, modes]"], "of Fourier paths only"),
        (["sampling.moves=[shift]"], "A shift keeps a path's shape"),
        ([TWO, FERMI, "sampling.moves=[local]"], "only the worm exchanges"),
        (
            [FOURIER, AVERAGED, TWO, "system.pair_potential={type: hard-sphere, diameter: 1}"],
            "an infinite core has no average",
        ),
        ([LINES, AVERAGED, TWO, pair("exp(-r)"), "system.dimensions=3"], "it has a kink"),
        ([LINES, AVERAGED, TWO, pair("exp(-r)")], "it has a kink"),
        ([LINES, AVERAGED, external("r")], "it has a kink"),
        ([LINES, AVERAGED, external("abs(x) + x^2")], "it has a kink"),
        ([WALLS, "system.external_potential.lengths=[1, 2]"], "give 1 lengths"),
        ([WALLS, "system.box={lengths: 3}"], "not periodic"),
        ([WALLS, "path.action=chin", "measure=[density_matrix]"], "opens paths within a link"),
        ([WELL, "system.dimensions=3"], "too weak to hold a particle"),
        ([WALLS, TWO, FERMI, "path.slices=1"], "a worm would never close. Give at least 2"),
        ([WELL, "path.slices=2"], "too few for the action of its edge"),
        ([UMBRELLA], "no barrier between two wells"),
        ([UMBRELLA, NOTHING], "temper instead"),
        ([WELLS, UMBRELLA, "run.equilibration=0"], "learnt in equilibration"),
        ([WELLS, "sampling.multicanonical={axis: z}"], "1D has no z"),
        (["sampling.multicanonical={range: [1, -1]}"], "the lower one first"),
        ([NOTHING, "measure=[correlation]"], "one free particle"),
        ([NOTHING, "system.box={lengths: 3}", "measure=[correlation]"], "scattering_function"),
    ],
)
def test_a_combination_without_meaning_is_refused(assignments, reason):
    with pytest.raises(InputError, match=reason):
        read(*assignments)


def test_a_smooth_pair_on_a_line_may_be_averaged():
    assert read(LINES, AVERAGED, TWO, pair("exp(-r^2)"), external("r^2 + r^4")).path.averaged


def test_a_start_outside_the_walls_is_refused(tmp_path):
    (tmp_path / "start.xyz").write_text("1\n\nX 1.5 0 0\n")
    with pytest.raises(InputError, match="outside the walls"):
        read(WALLS, f"system.start={tmp_path}/start.xyz")
