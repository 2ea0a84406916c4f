"""A job in words, with the defaults that it was given."""

from collections.abc import Iterator

from hpcpimc.job.spec import Job
from hpcpimc.simulation.engine import Engine
from hpcpimc.simulation.layout import Layout


def describe_job(engine: Engine, job: Job) -> Iterator[str]:
    system, path, run, temperatures = job.system, job.path, job.run, job.temperatures
    kelvin, angstrom = (" K", " A") if job.units == "physical" else ("", "")
    particles = ", ".join(f"{p.count} {p.species} ({p.statistics})" for p in system.particles)
    potential = system.pair_potential["type"] if system.pair_potential else "none"
    if job.task:
        yield f"Task {job.task.index}: {job.task if job.task.parameters else 'a repeat of the job'}"
    yield f"System: {particles} in {system.dimensions}D, pair potential {potential}"
    if trap := system.external_potential:
        yield f"Trap: harmonic, omega {trap.omega:g}{kelvin}"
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
    yield (
        f"Paths: {path.action} action, {path.slices} slices ({path.layers} beads), time step "
        f"up to {1 / (temperatures[0] * path.slices):.3g}{kelvin.replace('K', '/K')}"
    )
    yield f"Sweeps: {run.equilibration:,} to equilibrate, then {run.sweeps:,}; seed {run.seed}"
    yield f"Kernel: {engine.describe()}"


def describe_layout(layout: Layout) -> str:
    replicas = layout.walkers // layout.temperatures
    most = len(layout.walkers_of(0))
    uneven = f", of which some wait for those with {most}" if layout.walkers % layout.ranks else ""
    return (
        f"Walkers: {layout.walkers} (replicas x temperatures = {replicas} x {layout.temperatures}) "
        f"on {layout.ranks} rank{'s' * (layout.ranks > 1)}{uneven}"
    )
