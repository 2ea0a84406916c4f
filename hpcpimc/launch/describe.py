"""A job in words, with the defaults that it was given."""

from collections.abc import Iterator
from typing import Any

from hpcpimc.job.spec import Job, Projection
from hpcpimc.model.external.grid import Grid
from hpcpimc.model.far_pairs import far_layers, near_cutoff
from hpcpimc.sampling.engine import Engine
from hpcpimc.sampling.layout import Layout
from hpcpimc.sampling.moves.surrogate import PASSES


def describe_job(engine: Engine, job: Job) -> Iterator[str]:
    system, run, temperatures = job.system, job.run, job.stated_temperatures
    kelvin, angstrom = (" K", " A") if job.units == "physical" else ("", "")
    particles = ", ".join(f"{p.count} {p.species} ({p.statistics})" for p in system.particles)
    if job.task:
        yield f"Task {job.task.index}: {job.task if job.task.parameters else 'a repeat of the job'}"
    names = [group.species for group in system.particles]
    potentials = [
        _potential(each) + f" ({names[b]} with {names[a]})" * (len(names) > 1)
        for (a, b), each in system.pair_potentials.items()
    ]
    yield (
        f"System: {particles} in {system.dimensions}D, "
        f"pair potential {', '.join(potentials) or 'none'}"
    )
    if rotor := system.rotor:
        name = names[system.rotor_kind]
        yield f"Rotor: {name}, linear, B = {rotor.constant:.6g}{kelvin}, {rotor.levels} levels"
    if job.scales.omega:
        yield f"Trap: harmonic, omega {job.scales.omega:g}{kelvin}"
    elif system.external_potential:
        yield f"External potential: {_potential(system.external_potential)}"
    for kind, own in system.external_potentials.items():
        yield f"External potential on {names[kind]}: {_potential(own) if own else 'none'}"
    for grid in (each.coupled for each in job.scales.distinct_externals):
        if isinstance(grid, Grid):
            yield f"Beyond the grid: {grid.beyond}"
    if box := system.box:
        along = f" along {' and '.join('xyz'[n] for n in box.periodic_axes)}" * system.is_film
        yield (
            f"Box: {' x '.join(f'{side:.6g}' for side in job.scales.periods)}{angstrom}{along}, "
            "density "
            f"{system.count / box.volume:.6g}, cutoff {box.cutoff:.6g}{angstrom}, "
            f"{'with' if box.tail_correction else 'without'} tail correction"
        )
    if wall := system.confinement:
        yield (
            f"Confinement: radius {wall.radius:g}{angstrom}, "
            f"strength {wall.strength:g}{kelvin}, power {wall.power}"
        )
    if len(temperatures) == 1:
        yield f"Temperature: {temperatures[0]:g}{kelvin}"
    else:
        yield (
            f"Temperatures: {len(temperatures)} from {temperatures[0]:g} to "
            f"{temperatures[-1]:g}{kelvin}, {'with' if job.tempers else 'without'} tempering"
        )
    yield f"Paths: {_paths(job)}"
    if isinstance(path := job.path, Projection):
        trial = path.trial if isinstance(path.trial, str) else f"exp({path.trial['formula']})"
        per_kelvin = "/K" * bool(kelvin)
        yield f"Ground state: projection {path.projection:g}{per_kelvin}, trial function {trial}"
    if umbrella := job.sampling.multicanonical:
        low, high = umbrella.range
        yield f"Umbrella: flat in the mean {umbrella.axis} from {low:g} to {high:g}{angstrom}"
    if job.sampling.two_states:
        yield f"States: looking for a solid and a liquid one; the start is {system.start}"
    if job.sampling.surrogate:
        yield f"Surrogate: the moves follow a cheap action, for {PASSES} passes a sweep"
    if job.sampling.far_pairs:
        layers = far_layers(job.scales, temperatures[0], job.path.layers)
        yield f"Far pairs: beyond {near_cutoff(job.scales):.3g}{angstrom}, on {layers} slices"
    if job.sampling.triplets:
        yield "Triplets: a weight removes the leading error of pair products"
    targets = ", ".join(f"{name} {error:g}" for name, error in (run.target_error or {}).items())
    length = f"{run.sweeps:,}" + f" at most, to errors of {targets}" * bool(targets)
    yield f"Sweeps: {run.equilibration:,} to equilibrate, then {length}; seed {run.seed}"
    yield f"Kernel: {engine.describe()}"


def _paths(job: Job) -> str:
    path, unit = job.path, "/K" * (job.units == "physical")
    if path.modes:
        text = f"fourier action, {path.modes} modes, summed on {path.slices} slices"
    else:
        text = (
            f"{path.action} action, {path.slices} slices ({path.layers} beads), time step "
            f"up to {1 / (job.temperatures[0] * path.slices):.3g}{unit}"
        )
    if "partial_averaging" not in path.parameters:
        return text
    slow = f"; its bias falls only as 1 / {'modes' if path.modes else 'slices'}"
    return text + (", partially averaged" if path.averaged else slow)


def _potential(description: dict[str, Any]) -> str:
    if description["type"] == "grid":
        return f"grid from {description['file']}"
    if "points" in description:
        first, last = (description["points"][end][0] for end in (0, -1))
        return f"table of {len(description['points'])} points from {first:.4g} to {last:.4g}"
    return str(description.get("formula", description["type"]))


def describe_layout(layout: Layout) -> str:
    replicas = layout.walkers // layout.temperatures
    most = len(layout.walkers_of(0))
    uneven = f", of which some wait for those with {most}" if layout.walkers % layout.ranks else ""
    return (
        f"Walkers: {layout.walkers} (replicas x temperatures = {replicas} x {layout.temperatures}) "
        f"on {layout.ranks} rank{'s' * (layout.ranks > 1)}{uneven}"
    )
